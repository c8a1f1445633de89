#include "projection/dense/lapack.h"

#include <cblas.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "projection/dense/triangular.h"
#include "projection/eigensolvers/tridiagonal.h"

// Fortran takes the length of each character argument at the end.
extern "C" {
void dpstrf_(const char* triangle, const int* n, double* a, const int* stride, int* pivots,
             int* rank, const double* tolerance, double* work, int* info, std::size_t);
void dsyevr_(const char* job, const char* range, const char* triangle, const int* n, double* a,
             const int* stride, const double* from, const double* to, const int* first,
             const int* last, const double* tolerance, int* found, double* values, double* vectors,
             const int* vector_stride, int* support, double* work, const int* work_size,
             int* index_work, const int* index_size, int* info, std::size_t, std::size_t,
             std::size_t);
void dstein_(const int* n, const double* diagonal, const double* below, const int* count,
             const double* values, const int* blocks, const int* block_ends, double* vectors,
             const int* stride, double* work, int* index_work, int* failed, int* info);
void dsteqr_(const char* job, const int* n, double* diagonal, double* below, double* vectors,
             const int* stride, double* work, int* info, std::size_t);
void dgeqp3_(const int* rows, const int* columns, double* a, const int* stride, int* pivots,
             double* scales, double* work, const int* work_size, int* info);
void dorgqr_(const int* rows, const int* columns, const int* reflections, double* a,
             const int* stride, const double* scales, double* work, const int* work_size,
             int* info);
}

namespace pierce::internal {
namespace {

// Workspace for each row or column, enough for LAPACK's blocked code.
constexpr int kWorkPerRow = 72;

/// Whether tridiagonal.h is faster than syevr, which gains on it with many vectors.
bool is_small_eigenproblem(int n, int count) { return n <= 64 || (n <= 256 && 2 * count <= n); }

bool syevr(MatrixRef& a, Vector& values, Matrix& vectors) {
  const int n = a.rows();
  for (int j = 0; j < n; ++j) {
    if (!std::isfinite(a.col(j).tail(n - j).sum())) return false;
  }
  const int stride = a.outerStride();
  const int count = values.size();
  const int first = 1;
  const int work_size = kWorkPerRow * n;
  const int index_size = 10 * n;
  const double zero = 0;
  Vector all_values(n);
  Vector work(work_size);
  std::vector<int> index_work(index_size);
  std::vector<int> support(std::size_t{2} * n);
  int found = 0;
  int info = 0;
  dsyevr_("V", "I", "L", &n, a.data(), &stride, &zero, &zero, &first, &count, &zero, &found,
          all_values.data(), vectors.data(), &n, support.data(), work.data(), &work_size,
          index_work.data(), &index_size, &info, 1, 1, 1);
  values = all_values.head(count);
  return info == 0 && found == count;
}

}  // namespace

int pivoted_cholesky(MatrixRef a, double tolerance, Eigen::VectorXi& pivots) {
  const int n = a.rows();
  pivots.setLinSpaced(n, 0, n - 1);
  // LAPACK does not hold the first pivot to the tolerance.
  if (n == 0 || !(a.diagonal().maxCoeff() > tolerance)) return 0;
  const int stride = a.outerStride();
  Vector work(2 * n);
  int rank = 0;
  int info = 0;
  dpstrf_("L", &n, a.data(), &stride, pivots.data(), &rank, &tolerance, work.data(), &info, 1);
  pivots.array() -= 1;
  return rank;
}

bool lowest_eigenpairs(MatrixRef a, int count, Vector& values, Matrix& vectors) {
  const int n = a.rows();
  count = std::clamp(count, 0, n);
  values.resize(count);
  vectors.resize(n, count);
  if (count == 0) return true;
  if (!is_small_eigenproblem(n, count)) return syevr(a, values, vectors);
  fill_upper(a);
  Tridiagonal t;
  if (!tridiagonalize(a, t)) return false;
  if (!tridiagonal_eigenpairs(t, std::span(values.data(), count), vectors)) return false;
  apply_reflections(a, vectors);
  return true;
}

Matrix column_basis(Matrix a, double tolerance) {
  const int rows = a.rows();
  const int columns = a.cols();
  if (a.size() == 0) return Matrix::Zero(rows, 0);
  const int work_size = kWorkPerRow * (columns + 1);
  Vector work(work_size);
  Vector scales(std::min(rows, columns));
  std::vector<int> pivots(columns, 0);
  int info = 0;
  dgeqp3_(&rows, &columns, a.data(), &rows, pivots.data(), scales.data(), work.data(), &work_size,
          &info);
  int rank = 0;
  while (rank < scales.size() && std::abs(a(rank, rank)) > tolerance) ++rank;
  dorgqr_(&rows, &rank, &rank, a.data(), &rows, scales.data(), work.data(), &work_size, &info);
  return a.leftCols(rank);
}

bool inverse_iteration(const double* diagonal, const double* below, const double* values,
                       MatrixRef vectors) {
  const int n = vectors.rows();
  const int count = vectors.cols();
  const int stride = vectors.outerStride();
  std::array<double, std::size_t{5} * kMaxTridiagonal> work;
  std::array<int, kMaxTridiagonal> blocks;
  std::array<int, kMaxTridiagonal> index_work;
  std::array<int, kMaxTridiagonal> failed;
  std::fill_n(blocks.begin(), count, 1);
  int info = 0;
  dstein_(&n, diagonal, below, &count, values, blocks.data(), &n, vectors.data(), &stride,
          work.data(), index_work.data(), failed.data(), &info);
  return info == 0 && std::isfinite(vectors.sum());
}

bool ql_iteration(double* diagonal, double* below, MatrixRef vectors) {
  const int n = vectors.rows();
  const int stride = vectors.outerStride();
  std::array<double, std::size_t{2} * kMaxTridiagonal> work;
  int info = 0;
  dsteqr_("I", &n, diagonal, below, vectors.data(), &stride, work.data(), &info, 1);
  return info == 0;
}

void set_blas_threads(int count) { openblas_set_num_threads(count); }

bool blas_needs_openmp() {
  return openblas_get_parallel() == OPENBLAS_OPENMP && blas_threads() > 1;
}

int blas_threads() { return openblas_get_num_threads(); }

}  // namespace pierce::internal
