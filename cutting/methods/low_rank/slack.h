// The bound that multipliers of a lifted node prove, in double precision.
//
// Let S = C - (the constraints, weighted) - Diag(z). Any multipliers will do: if S + s I has a
// Cholesky factor, then <S + s I, X> >= 0 is one more constraint, and the shift s costs s times the
// trace of X. Where X Q = 0, S may be changed by Q M' + M Q' for any M, which frees it on the
// kernel. All of these are added up over the entries of X and handed to ProvenBound.
#pragma once

#include "cutting/methods/low_rank/active_set.h"
#include "cutting/proof/proof.h"

namespace pierce::internal {

class Slack {
 public:
  /// The node and the set must outlive this. `diagonal` is z.
  Slack(const LiftedNode& node, const ActiveSet& set, Vector diagonal, double& work);

  /// The bound if no shift were needed.
  double value() const { return value_; }
  /// The least shift that makes S definite, with a margin. `directions` gets the lowest
  /// eigenvectors, which are those that the factor lacks if the shift is large.
  double least_shift(Matrix& directions) const;
  /// The shift that leaves just this bound.
  double shift_for(double bound) const;

  /// Nothing is proven if the shift is too small.
  ProvenBound prove(double shift) const;
  /// The same in the program's own terms, for a node without merged rows, cuts or a kernel.
  Proof prove_for(const Program& program, const Columns& columns, const Vector& y,
                  double shift) const;

 private:
  bool factor(double shift, Matrix& lower) const;

  const LiftedNode& node_;
  const ActiveSet& set_;
  Vector diagonal_;
  double& work_;
  Matrix matrix_;
  Matrix on_kernel_;  // Q M' + M Q', or empty
  double value_ = 0;
};

/// The bound that a single inequality <matrix, X> >= least proves.
ProvenBound prove_by_inequality(const LiftedNode& node, const Matrix& matrix, double least);

}  // namespace pierce::internal
