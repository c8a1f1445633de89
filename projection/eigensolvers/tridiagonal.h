// Eigenpairs of small symmetric matrices, without allocation. Householder reflections give
// A = Q T Q' with T tridiagonal. The number of negative pivots of T - s I is the number of
// eigenvalues below s (Sturm), which brackets each of them; inverse iteration gives the vectors.
#pragma once

#include <array>
#include <span>

#include "projection/dense/lapack.h"

namespace pierce::internal {

struct Tridiagonal {
  int order = 0;
  std::array<double, kMaxTridiagonal> diagonal;
  /// below[i] joins rows i and i + 1.
  std::array<double, kMaxTridiagonal> below;
};

/// Reduces A, which has both triangles, and leaves the reflections in it. False if A is not finite.
bool tridiagonalize(MatrixRef a, Tridiagonal& t);

/// Overwrites Z with Q Z, for the reflections that `tridiagonalize` left.
void apply_reflections(const ConstMatrixRef& reflections, MatrixRef z);

/// Lower bounds on the lowest eigenvalues, ascending. Each is off by at most `relative` of itself
/// plus the rounding error of the norm of T.
void bound_eigenvalues(const Tridiagonal& t, double relative, std::span<double> values);

/// The lowest eigenpairs, as many as `values` holds. False if LAPACK failed.
bool tridiagonal_eigenpairs(const Tridiagonal& t, std::span<double> values, MatrixRef vectors);

}  // namespace pierce::internal
