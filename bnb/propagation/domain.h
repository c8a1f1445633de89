// The variables' bounds, with a trail of their changes that can be undone.
#pragma once

#include <span>
#include <vector>

#include "cutting/core/affine.h"

namespace pierce::internal {

class Domain {
 public:
  /// The effort is added to `*counter`, if that is given.
  explicit Domain(std::span<const Variable> variables, double* counter = nullptr);
  Domain(const Domain&) = delete;

  int size() const { return static_cast<int>(lower_.size()); }
  double lower(int j) const { return lower_[j]; }
  double upper(int j) const { return upper_[j]; }
  std::span<const double> lower() const { return lower_; }
  std::span<const double> upper() const { return upper_; }
  bool is_integer(int j) const { return integer_[j] != 0; }
  bool is_fixed(int j) const { return lower_[j] == upper_[j]; }
  bool are_fixed(std::span<const int> variables) const;
  bool is_point() const { return lower_ == upper_; }
  /// Whether y is within the bounds, roughly.
  bool contains(std::span<const double> y) const;

  // Each of these returns false if nothing is left.

  /// Intersects the bounds with these, which are rounded inwards for an integer variable.
  bool tighten(int j, double lower, double upper);
  /// Tightens what it can so that  sign * (the sum of the terms) <= side. The side may be off by
  /// the rounding error of `side_size`.
  bool confine(std::span<const Term> terms, double sign, double side, double side_size = 0);
  /// Whether that inequality can hold.
  bool admits(std::span<const Term> terms, double sign, double side) const;
  /// Like `tighten` for one side, but passes over a small gain for a continuous variable.
  bool improve(int j, double bound, bool is_upper);

  struct Change {
    int variable;
    bool is_upper;
    double old_value;
  };
  std::span<const Change> trail() const { return trail_; }
  void undo(std::size_t trail_size);

  /// The effort so far, in the unit of Monitor::work.
  double& work;

 private:
  struct Slack {
    double value;
    double size;
    double widest;  // of the ranges of the terms
    int unbounded;
    bool is_violated;
  };
  Slack slack_of(std::span<const Term> terms, double sign, double side, double side_size) const;

  double own_work_ = 0;
  std::vector<double> lower_, upper_;
  std::vector<char> integer_;
  std::vector<Change> trail_;
};

}  // namespace pierce::internal
