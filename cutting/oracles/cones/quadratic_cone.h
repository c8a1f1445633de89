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
//
// In a search, let a be constant and a binary z = 0 force x = x0. The block then loses (1 - z)
// times its value [a x0; x0 x0^2 / a] there. But for rounding, that changes nothing at z = 0 or 1,
// and gives the convex hull in between: the perspective of Frangioni and Gentile, and of Günlük and
// Linderoth.
#pragma once

#include <functional>
#include <vector>

#include "cutting/core/program.h"
#include "cutting/oracles/cones/switch.h"

namespace pierce::internal {

class QuadraticCone {
 public:
  /// Of a column, with a column as its binary. Empty outside a search.
  using SwitchOf = std::function<Switch(int)>;

  /// Appends the cone's columns, blocks and rows to the program. The new columns cost nothing.
  /// `members` are terms on the engine's columns.
  QuadraticCone(ConeKind kind, std::vector<std::vector<Term>> members, Program& program,
                const SwitchOf& switch_of = {});

  const std::vector<Term>& a() const { return a_terms_; }
  const std::vector<Term>& b() const { return b_terms_; }
  std::span<const std::vector<Term>> x() const { return std::span(members_).subspan(first_x_); }
  /// There is a block for each x.
  int first_block() const { return first_block_; }
  /// What the s_i leave of b, for a cone with several x.
  double spare(const Vector& y) const {
    return activity(b_terms_, y) - y.segment(first_column_, x_count()).sum();
  }
  /// How many blocks are perspectives.
  int switched_count() const { return switched_count_; }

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
  std::vector<Term> a_terms_, b_terms_;
  int switched_count_ = 0;
  int group_size_ = 0;  // 0 without groups
  int first_column_ = 0;
  int first_block_ = 0;
  int first_row_ = 0;
};

}  // namespace pierce::internal
