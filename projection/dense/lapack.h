// The one adapter for LAPACK. Symmetric matrices are read from their lower triangle.
// Matrix products reach BLAS through Eigen, or in triangular.cc directly. Where a kernel of our own
// is faster than LAPACK's, it stands behind the same declaration: see triangular.cc and
// tridiagonal.cc.
#pragma once

#include <Eigen/Core>

namespace pierce::internal {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using MatrixRef = Eigen::Ref<Matrix>;
using ConstMatrixRef = Eigen::Ref<const Matrix>;
using MatrixMap = Eigen::Map<Matrix>;
using ConstMatrixMap = Eigen::Map<const Matrix>;

/// The largest order of a tridiagonal matrix: its workspaces are on the stack.
inline constexpr int kMaxTridiagonal = 400;

/// Overwrites the lower triangle of A with L, where A = L L'. False if A is not positive definite
/// or not finite; the lower triangle is then spoilt. The upper triangle is left alone.
bool cholesky(MatrixRef a);

/// Overwrites L with the lower triangle of inv(L L').
void invert_from_cholesky(MatrixRef factor);

/// P'AP = L L' for a semidefinite A, up to pivots below `tolerance`, an absolute value. Returns the
/// rank r; L is in the lower trapezoid of the first r columns, and row i of L is row pivots[i] of
/// A.
int pivoted_cholesky(MatrixRef a, double tolerance, Eigen::VectorXi& pivots);

/// The `count` lowest eigenvalues of A, ascending, with orthonormal vectors. A is spoilt.
/// False if LAPACK failed.
bool lowest_eigenpairs(MatrixRef a, int count, Vector& values, Matrix& vectors);

/// An orthonormal basis of the columns of A, by QR with column pivoting. It leaves out directions
/// in which no column is longer than `tolerance`.
Matrix column_basis(Matrix a, double tolerance);

/// Vectors of the tridiagonal matrix for its ascending eigenvalues `values`, by inverse iteration.
/// The order is `vectors.rows()`, at most kMaxTridiagonal. False if one did not converge.
bool inverse_iteration(const double* diagonal, const double* below, const double* values,
                       MatrixRef vectors);

/// Overwrites `diagonal` with all eigenvalues, ascending, by the QL method. `below` is spoilt.
bool ql_iteration(double* diagonal, double* below, MatrixRef vectors);

/// Sets how many threads BLAS uses. This holds for the whole process.
void set_blas_threads(int count);
int blas_threads();
/// Whether its threads are those of OpenMP, and there are several.
bool blas_needs_openmp();

}  // namespace pierce::internal
