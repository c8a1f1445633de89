// The curvature that a subspace does not see, as a quadratic term in the objective.
//
// Let X = L L' at the inner point, and complete V to a basis (V, U) with U'XU = I and U'XV = 0.
// After a move dy the block is PSD if  V'X(y)V - B' inv(U'X(y)U) B  is, where B = U'X(dy)V. The
// subspace drops the second term, so its optimum slides too far along the face. Weighted with the
// last dual matrix W W', that term is  |B W|^2 = dy' H dy  to second order, where
//     H_ij = <inv(L) F_i V W, inv(L) F_j V W> - (the same within the subspace).
// With it the outer point is a Newton step, and the hit vectors on the way there are the ones that
// the subspace lacks. Such a solve gives no bound.
#pragma once

#include <optional>

#include "cutting/methods/barrier/psd_part.h"

namespace pierce::internal {

/// The term dy' H dy as a new column t of cost 1 and the block  [t, (R dy)'; R dy, I],  H = R'R.
class QuadraticTerm {
 public:
  /// `hessian` is over the columns, and `size` the expected order of magnitude of the term.
  QuadraticTerm(const Columns& columns, Matrix hessian, const Vector& centre, double size);

  const Columns& columns() const { return columns_; }
  PsdPart& part() { return *part_; }

 private:
  Columns columns_;
  std::optional<Lmi> block_;
  std::unique_ptr<PsdPart> part_;
};

}  // namespace pierce::internal
