// A problem without an interior, restricted to the face of the cone that holds its feasible points.
//
// slater.h finds vectors V with X(y) V = 0 at every feasible point, and rows that are always tight.
// These linear equations E y + e = 0 replace those rows and, in each block, as many rows and
// columns as V has columns. The variables stay, so a point needs no mapping.
//
// The equations' multipliers act on a block as G V' + V G', which is indefinite. But the exposing
// multipliers V L V' add nothing to the weighted sum, and enough of them make the dual matrix PSD.
// That takes about the reciprocal of the gap, so they are first refined to the last digit.
#pragma once

#include <optional>

#include "bnb/forms/slater.h"

namespace pierce::internal {

class FacialReduction {
 public:
  /// Nothing if the blocks and rows have an interior, or the problem is too large for dense
  /// algebra.
  static std::optional<FacialReduction> of(const Problem& problem, const SideSolves& solves);

  /// It has one more variable at the end, which is fixed at zero.
  const Problem& reduced() const { return reduced_; }
  Dual restore(const Dual& dual) const;

 private:
  FacialReduction(Margin margin, Exposure exposure);

  bool is_equation(std::size_t row) const;
  Matrix equations() const;
  Vector exposing_weights() const;
  bool find_row_space();
  Vector combination(const Vector& sum) const;
  void refine_exposure();
  void build(const Problem& original);
  void add_block(int index);

  Margin margin_;
  Exposure exposure_;
  /// E in the units of the margin, with e as its last column: the entries of X(y) V block by block,
  /// and then the rows.
  Matrix equations_;
  /// The eigenvectors and eigenvalues of E'E that are not zero.
  Matrix basis_;
  Vector eigenvalues_;
  Problem reduced_;
  /// For each block, the rows that stay and those that go.
  std::vector<std::vector<int>> kept_, dropped_;
};

}  // namespace pierce::internal
