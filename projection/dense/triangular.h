// Kernels on dense lower triangles. A Cholesky factor L is read from the lower triangle of
// `factor`.
#pragma once

#include "projection/dense/lapack.h"

namespace pierce::internal {

/// Overwrites B with inv(L) B.
void solve_factor(const ConstMatrixRef& factor, MatrixRef b);

/// Overwrites B with inv(L') B.
void solve_factor_transposed(const ConstMatrixRef& factor, MatrixRef b);

/// Sets both triangles of `reduced` to inv(L) D inv(L'), from the lower triangle of D.
void reduce_pencil(const ConstMatrixRef& factor, const ConstMatrixRef& d, MatrixRef reduced);

/// Sets `out` to A times `in`, from the lower triangle of A.
void multiply_symmetric(const ConstMatrixRef& a, const ConstMatrixRef& in, MatrixRef out);

/// Copies the lower triangle into the upper one.
void fill_upper(MatrixRef a);

}  // namespace pierce::internal
