// Second-order and rotated cones as blocks of order two, which every means of the engine handles.
//
// Both have the form  a b >= |x|^2  with a, b >= 0. With one x that is the block [a x; x b]. A
// longer cone is disaggregated (Vielma, Dunning, Huchette and Lubin): new columns s_i, the blocks
// [a x_i; x_i s_i] and the row  sum s_i <= b.  Few cuts on each small block then stand for
// exponentially many on the cone. A long sum goes by groups, each with a column for its total, so
// that the Schur matrix can stay sparse.
//
// Modelling tools write t >= |x|^2 as t + 1 >= |(t - 1, 2x)|. Where a variable cancels like that,
// a and b are the sum and the difference of the two members, so that no digits are lost to it.
#pragma once

#include <vector>

#include "cutting/core/program.h"

namespace pierce::internal {

class QuadraticCone {
 public:
  /// Appends the cone's columns, blocks and rows to the program. The new columns are free and cost
  /// nothing. `members` are terms on the engine's columns.
  QuadraticCone(ConeKind kind, std::vector<std::vector<Term>> members, Program& program);

  /// Sets the cone's own columns to suit the others.
  void complete(Vector& y) const;

  /// The multiplier of the cone, given the dual matrices of all blocks of order two and the
  /// multipliers of all rows.
  std::vector<double> multiplier(const std::vector<Eigen::Matrix2d>& duals,
                                 const std::vector<double>& rows) const;

 private:
  std::vector<Term> terms_of(const Eigen::Vector2d& leading) const;
  int x_count() const { return static_cast<int>(members_.size()) - first_x_; }
  int group_count() const { return group_size_ > 0 ? (x_count() - 1) / group_size_ + 1 : 0; }
  static void add_row(const std::vector<Term>& terms, Program& program);

  std::vector<std::vector<Term>> members_;
  int partner_ = 0;  // the member that has changed places with the second, if a and b use that one
  int first_x_;      // the member that is x_1
  Eigen::Vector2d a_, b_;  // as combinations of the first two members
  int group_size_ = 0;     // 0 without groups
  int first_column_ = 0;
  int first_block_ = 0;
  int first_row_ = 0;
};

}  // namespace pierce::internal
