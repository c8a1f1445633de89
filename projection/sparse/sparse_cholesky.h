// The one adapter for CHOLMOD.
#pragma once

#include <memory>
#include <span>

#include "projection/dense/lapack.h"

namespace pierce::internal {

/// Cholesky factorisations of symmetric matrices that share one sparsity pattern.
/// Throws std::bad_alloc when memory runs out.
class SparseCholesky {
 public:
  /// Orders the pattern: a lower triangle by columns, with sorted rows and the whole diagonal.
  SparseCholesky(std::span<const int> starts, std::span<const int> rows);
  SparseCholesky(SparseCholesky&&) noexcept;
  SparseCholesky& operator=(SparseCholesky&&) noexcept;
  ~SparseCholesky();

  /// What one factorisation will cost.
  double flops() const;
  double bytes() const;
  /// The nonzeros of the factor for each one of the pattern.
  double fill() const;

  /// False if the matrix with these values is not positive definite.
  bool factor(std::span<const double> values);

  /// Overwrites B with inv(A) B.
  void solve(MatrixRef b);

  /// With A = K K', where K is the factor with its rows in the order of A: overwrites B with
  /// inv(K) B, and with inv(K') B.
  void solve_factor(MatrixRef b);
  void solve_factor_transposed(MatrixRef b);

  /// Frees the numbers of the factor. The ordering stays.
  void release();

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace pierce::internal
