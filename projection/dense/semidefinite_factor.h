// The rank and the null space of a semidefinite matrix, by Cholesky's method with pivoting.
//
// The pivots split the rows into a core, on which A is definite, and the rest:
//
//     A = [L1] [L1]'      and the null space is spanned by  Z = [-W']   with W = L2 inv(L1).
//         [L2] [L2]                                             [ I ]
//
// The work is the rank times the square of the order.
#pragma once

#include <vector>

#include "projection/dense/lapack.h"

namespace pierce::internal {

struct SemidefiniteFactor {
  /// False if A is not PSD. The tolerance applies once row and column i are divided by sizes[i].
  bool compute(const ConstMatrixRef& a, const Vector& sizes, double tolerance);

  /// Z'B, for a matrix B with the rows of A.
  Matrix null_rows(const ConstMatrixRef& b) const;

  /// The core part C, padded with zeros, plus Z N: vectors with the rows of A.
  Matrix combine(const ConstMatrixRef& core_part, const ConstMatrixRef& null_part) const;

  int rank() const { return static_cast<int>(core.size()); }
  int nullity() const { return static_cast<int>(rest.size()); }

  std::vector<int> core;
  std::vector<int> rest;
  /// L1, in the lower triangle.
  Matrix factor;
  /// W'.
  Matrix dependence;
  /// The largest entry of the scaled A that the factor leaves out.
  double residual = 0;
};

/// The given rows of A, and its given rows and columns.
Matrix select_rows(const ConstMatrixRef& a, const std::vector<int>& rows);
Matrix select_square(const ConstMatrixRef& a, const std::vector<int>& indices);

}  // namespace pierce::internal
