// The lowest eigenpair of a symmetric operator C by the method of Lanczos. An orthonormal basis Q
// of q, Cq, C^2 q, ... makes Q'CQ tridiagonal. The lowest eigenpair (value, z) of that matrix gives
// the Ritz vector Qz, whose residual is the last entry of z times the next entry below the
// diagonal. The value is never below the eigenvalue.
#pragma once

#include "projection/dense/workspace.h"
#include "projection/eigensolvers/krylov.h"
#include "projection/eigensolvers/tridiagonal.h"

namespace pierce::internal {

struct LanczosGoal {
  /// The relative error allowed in the eigenvalue.
  double tolerance;
  /// An eigenvalue that is clearly above this is of no interest.
  double ceiling = std::numeric_limits<double>::infinity();
  int max_steps = kMaxTridiagonal;
};

struct RitzValue {
  double value = 0;
  /// An estimate of how much lower the eigenvalue is.
  double error = 0;
  bool converged = false;
};

template <class Scalar>
class Lanczos {
 public:
  /// Starts from the sum of the columns of `guesses`, if any, and some noise.
  RitzValue run(SymmetricOperator<Scalar>& c, const MatrixOf<Scalar>& guesses,
                const LanczosGoal& goal);

  /// The Ritz vector of the last run.
  void ritz_vector(MatrixOf<Scalar>& vector);

 private:
  void start(const MatrixOf<Scalar>& guesses);
  void extend(SymmetricOperator<Scalar>& c);
  RitzValue estimate(const LanczosGoal& goal);

  /// The basis so far and its next column.
  auto basis() { return basis_.shaped(order_, t_.order + 1); }

  int order_ = 0;
  double norm_ = 0;
  Workspace<Scalar> basis_;
  Tridiagonal t_;
  std::array<double, kMaxTridiagonal> coordinates_;
};

}  // namespace pierce::internal
