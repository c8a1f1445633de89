// The step to the boundary of the cone for a caller that holds the Cholesky factor itself and
// needs only a digit or two: an interior-point method.
#pragma once

#include <memory>

#include "projection/dense/lapack.h"

namespace pierce::internal {

/// Keeps its workspaces between calls, for matrices of any order.
class StepLength {
 public:
  StepLength();
  StepLength(StepLength&&) noexcept;
  StepLength& operator=(StepLength&&) noexcept;
  ~StepLength();

  /// min(limit, the largest t for which L L' + t D is PSD), to about 1% and leaning to the short
  /// side. It is not certified: the caller factors the new point anyway. `factor` has L in its
  /// lower triangle and anything above; `direction` has both triangles.
  double operator()(const ConstMatrixRef& factor, const ConstMatrixRef& direction, double limit);

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace pierce::internal
