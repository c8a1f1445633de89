// Solutions of a lifted node whose rows all hold signs x, so that X = x x'.
//
// A random hyperplane rounds the factor (Goemans and Williamson). Tabu search then flips one sign
// at a time. Violated sides cost a penalty, which grows while there are any and shrinks otherwise,
// so the search crosses between feasible points.
#pragma once

#include <random>

#include "cutting/methods/low_rank/lifted_node.h"

namespace pierce::internal {

class SignSearch {
 public:
  /// The node must outlive this.
  explicit SignSearch(const LiftedNode& node);

  /// The best feasible signs that so many flips find, if their objective is below `cutoff`; else
  /// empty.
  Vector run(const Matrix& factor, int flips, double cutoff, std::minstd_rand& random,
             double& work);

 private:
  /// How one side depends on one sign: a flip changes it by -2 x field.
  struct Slot {
    int side;
    double field = 0;
  };
  /// A term of a side, as seen from one of its two signs.
  struct Link {
    int own_slot, other_slot, other;
    double coefficient;
  };

  void start_at(const Vector& signs);
  double violation_of(int side, double value) const;
  double violation_change(int row) const;
  void flip(int row);

  const LiftedNode& node_;
  std::vector<Slot> slots_;
  std::vector<std::vector<int>> slots_of_;
  std::vector<std::vector<Link>> links_of_;
  std::vector<double> constants_;

  Vector signs_, fields_;  // the fields are C x, without the diagonal
  std::vector<double> values_, violations_;
  double objective_ = 0;
  int violated_ = 0;
};

}  // namespace pierce::internal
