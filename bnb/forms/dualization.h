// Turns a continuous problem in primal form,
//     minimise c'x  subject to  a_i'x >= b_i or = b_i,  where x holds PSD matrices and scalars,
// into its dual, which has one variable w_i for each side of a row:
//     maximise b'w + x0'r  with  r = c - sum_i w_i a_i.
// x0 is the apex of each variable's cone. The r of a matrix's entries form a PSD matrix, and that
// of a scalar is >= 0, <= 0 or = 0 as the scalar has a lower bound, an upper one or none.
// Points of one problem are the multipliers of the other.
#pragma once

#include "bnb/forms/sole_entries.h"
#include "pierce/result.h"

namespace pierce::internal {

class Dualization {
 public:
  /// Nothing unless every entry of every block is a variable of its own, and there are only plain
  /// rows besides. Integrality is ignored. The problem must outlive this.
  static std::optional<Dualization> of(const Problem& problem);

  int variable_count() const { return static_cast<int>(sides_.size()); }
  /// It has the opposite sense and the same optimal value.
  Problem dual() const;

  std::vector<double> point_from(const Dual& multipliers) const;
  /// `cost_weight` is 1 for a point w of the dual and 0 for a ray.
  Dual multipliers_from(std::span<const double> w, double cost_weight) const;

 private:
  /// terms >= value, <= value or = value, as `sign` is 1, -1 or 0.
  struct Side {
    std::vector<Term> terms;
    double value;
    int sign;
    int row;  // -1 for a bound
  };

  Dualization(const Problem& problem, std::vector<SoleEntry> sole);
  void add_sides(const std::vector<Term>& terms, double lower, double upper, int row);
  double cost(int variable) const;
  /// What the reduced cost of a matrix's variable is divided by to give its entry.
  double entry_scale(int variable) const;

  const Problem* problem_;
  std::vector<SoleEntry> sole_;
  std::vector<Side> sides_;
  std::vector<double> apex_;
  std::vector<int> scalars_;
};

}  // namespace pierce::internal
