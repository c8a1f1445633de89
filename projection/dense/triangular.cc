// The Cholesky factor, its inverse and solves with it. Each kernel halves its triangle until that
// fits a leaf, so that nearly all arithmetic is GEMM; the triangular routines of OpenBLAS run at
// half that rate or less.
#include "projection/dense/triangular.h"

#include <cblas.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "projection/dense/chunks.h"
#include "projection/dense/panel_update.h"

namespace pierce::internal {
namespace {

using Output = Strided<double>;
using Input = Strided<const double>;

constexpr int kLeaf = 32;
constexpr int kSolveLeaf = 16;
// From this order on, the factorisation goes by panels.
constexpr int kPanelOrder = 192;
// A solve with a triangle up to this order takes so many rows at a time, to stay in the cache.
constexpr int kCachedOrder = 128;
constexpr int kCachedRows = 96;

/// About half of n, and a whole number of vector registers.
int split(int n) { return (n + 15) / 16 * 8; }

/// y = (y - A x) * scale, where the entries of x are `step` apart.
inline void subtract_columns(int rows, int columns, Input a, const double* x, std::ptrdiff_t step,
                             double scale, double* y) {
  for_each_chunk(rows, [&]<int kRows>(int row) {
    Chunk<kRows> sum = Chunk<kRows>::Map(y + row);
    for (int k = 0; k < columns; ++k) sum -= Chunk<kRows>::Map(&a(row, k)) * x[k * step];
    Chunk<kRows>::Map(y + row) = sum * scale;
  });
}

/// C = keep * C - op(A) op(B), with C of size m by n.
void subtract_product(CBLAS_TRANSPOSE op_a, CBLAS_TRANSPOSE op_b, int m, int n, int depth, Input a,
                      Input b, Output c, double keep = 1) {
  cblas_dgemm(CblasColMajor, op_a, op_b, m, n, depth, -1, a.data, a.stride, b.data, b.stride, keep,
              c.data, c.stride);
}

/// Subtracts A B' from the lower triangle of C, or A'B if `kInner`.
template <bool kInner>
void subtract_from_lower(int n, int depth, Input a, Input b, Output c) {
  constexpr CBLAS_TRANSPOSE kOpA = kInner ? CblasTrans : CblasNoTrans;
  constexpr CBLAS_TRANSPOSE kOpB = kInner ? CblasNoTrans : CblasTrans;
  if (n <= kLeaf) {
    alignas(64) std::array<double, std::size_t{kLeaf} * kLeaf> storage;
    const Output square{storage.data(), kLeaf};
    subtract_product(kOpA, kOpB, n, n, depth, a, b, square, 0);
    for (int j = 0; j < n; ++j) {
#pragma omp simd
      for (int i = j; i < n; ++i) c(i, j) += square(i, j);
    }
    return;
  }
  const int half = split(n);
  const auto rest = [half](Input m) { return kInner ? m.from(0, half) : m.from(half, 0); };
  subtract_from_lower<kInner>(half, depth, a, b, c);
  subtract_product(kOpA, kOpB, n - half, half, depth, rest(a), b, c.from(half, 0));
  subtract_from_lower<kInner>(n - half, depth, rest(a), rest(b), c.from(half, half));
}

/// Overwrites B with B inv(L') if `kTransposed`, and else with B inv(L).
template <bool kTransposed>
void solve_from_right(int rows, int n, Input l, Output b) {
  if (n <= kCachedOrder && rows > kCachedRows) {
    for (int row = 0; row < rows; row += kCachedRows) {
      solve_from_right<kTransposed>(std::min(kCachedRows, rows - row), n, l, b.from(row, 0));
    }
    return;
  }
  if (n <= kSolveLeaf) {
    for (int done = 0; done < n; ++done) {
      const int j = kTransposed ? done : n - 1 - done;
      const int first = kTransposed || done == 0 ? 0 : j + 1;
      subtract_columns(rows, done, b.from(0, first), kTransposed ? &l(j, 0) : &l(first, j),
                       kTransposed ? l.stride : 1, 1 / l(j, j), &b(0, j));
    }
    return;
  }
  const int half = split(n);
  const Output right = b.from(0, half);
  if constexpr (kTransposed) {
    solve_from_right<true>(rows, half, l, b);
    subtract_product(CblasNoTrans, CblasTrans, rows, n - half, half, b, l.from(half, 0), right);
    solve_from_right<true>(rows, n - half, l.from(half, half), right);
  } else {
    solve_from_right<false>(rows, n - half, l.from(half, half), right);
    subtract_product(CblasNoTrans, CblasNoTrans, rows, half, n - half, right, l.from(half, 0), b);
    solve_from_right<false>(rows, half, l, b);
  }
}

bool factor_leaf(int n, Output a) {
  for (int j = 0; j < n; ++j) {
    double pivot = a(j, j);
    for (int k = 0; k < j; ++k) pivot -= a(j, k) * a(j, k);
    // An entry that is not finite reaches the pivot of its row.
    if (!(pivot > 0 && std::isfinite(pivot))) return false;
    a(j, j) = std::sqrt(pivot);
    subtract_columns(n - j - 1, j, a.from(j + 1, 0), &a(j, 0), a.stride, 1 / a(j, j), &a(j + 1, j));
  }
  return true;
}

bool factor_recursively(int n, Output a) {
  if (n <= kLeaf) return factor_leaf(n, a);
  const int half = split(n);
  if (!factor_recursively(half, a)) return false;
  const Output below = a.from(half, 0);
  solve_from_right<true>(n - half, half, a, below);
  subtract_from_lower<false>(n - half, half, below, below, a.from(half, half));
  return factor_recursively(n - half, a.from(half, half));
}

bool factor_by_panels(int n, Output a) {
  // Wide panels pass over the matrix less often, but leave more to the slower diagonal blocks.
  const int width = std::clamp(n / 160, 2, 8) * kStripRows;
  Workspace<double> workspace;
  for (; n > width; n -= width, a = a.from(width, width)) {
    if (!factor_recursively(width, a)) return false;
    eliminate_panel(n, width, a, workspace);
  }
  return factor_recursively(n, a);
}

/// The recurrence of `invert_recursively`, one column at a time from the last.
void invert_leaf(int n, Output l) {
  alignas(64) std::array<double, std::size_t{kLeaf} * kLeaf> storage;
  const Output inverse{storage.data(), kLeaf};
  for (int j = n - 1; j >= 0; --j) {
    const int rest = n - j - 1;
    const double scale = 1 / l(j, j);
    double corner = scale;
    if (rest > 0) {
      std::fill_n(&inverse(j + 1, j), rest, 0.0);
      subtract_columns(rest, rest, inverse.from(j + 1, j + 1), &l(j + 1, j), 1, scale,
                       &inverse(j + 1, j));
    }
    for (int i = j + 1; i < n; ++i) {
      corner -= l(i, j) * inverse(i, j);
      l(i, j) = inverse(j, i) = inverse(i, j);
    }
    l(j, j) = inverse(j, j) = corner * scale;
  }
}

/// With W = L21 inv(L11), the inverse S has S22 = inv(L22 L22'), S21 = -S22 W and
/// S11 = inv(L11 L11') - W'S21. `scratch` holds 2 split(n)^2 numbers.
void invert_recursively(int n, Output l, double* scratch) {
  if (n <= kLeaf) return invert_leaf(n, l);
  const int half = split(n);
  const int rest = n - half;
  const Output below = l.from(half, 0);
  solve_from_right<false>(rest, half, l, below);
  invert_recursively(half, l, scratch);
  invert_recursively(rest, l.from(half, half), scratch);

  using View = Eigen::Map<const Matrix, 0, Eigen::OuterStride<>>;
  MatrixMap w(scratch, rest, half);
  MatrixMap corner(scratch + w.size(), rest, rest);
  w = View(below.data, rest, half, l.stride);
  corner = View(&l(half, half), rest, rest, l.stride);
  fill_upper(corner);
  subtract_product(CblasNoTrans, CblasNoTrans, rest, half, rest, {corner.data(), rest},
                   {w.data(), rest}, below, 0);
  subtract_from_lower<true>(half, rest, {w.data(), rest}, below, l);
}

void solve_from_left(CBLAS_TRANSPOSE op, const ConstMatrixRef& l, MatrixRef& b) {
  const int n = l.rows();
  if (b.size() == 0) return;
  if (b.cols() == 1) {
    cblas_dtrsv(CblasColMajor, CblasLower, op, CblasNonUnit, n, l.data(), l.outerStride(), b.data(),
                1);
  } else {
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, op, CblasNonUnit, n, b.cols(), 1, l.data(),
                l.outerStride(), b.data(), b.outerStride());
  }
}

/// Visits the entries below the diagonal in tiles, so that their mirror images stay in the cache.
template <class Visit>
void for_each_below_diagonal(int n, const Visit& visit) {
  for (int left = 0; left < n; left += kLeaf) {
    for (int top = left; top < n; top += kLeaf) {
      for (int j = left; j < std::min(n, left + kLeaf); ++j) {
        for (int i = std::max(top, j + 1); i < std::min(n, top + kLeaf); ++i) visit(i, j);
      }
    }
  }
}

}  // namespace

bool cholesky(MatrixRef a) {
  const auto factor =
      kPanelUpdatePays && a.rows() >= kPanelOrder ? factor_by_panels : factor_recursively;
  return factor(a.rows(), {a.data(), a.outerStride()});
}

void invert_from_cholesky(MatrixRef factor) {
  constexpr std::size_t kStackHalf = 48;
  const int n = factor.rows();
  const std::size_t half = split(n + 1);
  alignas(64) std::array<double, 2 * kStackHalf * kStackHalf> stack;
  Vector heap(half > kStackHalf ? 2 * half * half : 0);
  invert_recursively(n, {factor.data(), factor.outerStride()},
                     half > kStackHalf ? heap.data() : stack.data());
}

void solve_factor(const ConstMatrixRef& factor, MatrixRef b) {
  solve_from_left(CblasNoTrans, factor, b);
}

void solve_factor_transposed(const ConstMatrixRef& factor, MatrixRef b) {
  solve_from_left(CblasTrans, factor, b);
}

void reduce_pencil(const ConstMatrixRef& factor, const ConstMatrixRef& d, MatrixRef reduced) {
  const int n = factor.rows();
  const Input l{factor.data(), factor.outerStride()};
  const Output c{reduced.data(), reduced.outerStride()};
  for (int j = 0; j < n; ++j) c(j, j) = d(j, j);
  for_each_below_diagonal(n, [&](int i, int j) { c(i, j) = c(j, i) = d(i, j); });
  solve_from_right<true>(n, n, l, c);
  for_each_below_diagonal(n, [c](int i, int j) { std::swap(c(i, j), c(j, i)); });
  solve_from_right<true>(n, n, l, c);
}

void multiply_symmetric(const ConstMatrixRef& a, const ConstMatrixRef& in, MatrixRef out) {
  const int n = a.rows();
  if (in.size() == 0) return;
  if (in.cols() == 1) {
    cblas_dsymv(CblasColMajor, CblasLower, n, 1, a.data(), a.outerStride(), in.data(), 1, 0,
                out.data(), 1);
  } else {
    cblas_dsymm(CblasColMajor, CblasLeft, CblasLower, n, in.cols(), 1, a.data(), a.outerStride(),
                in.data(), in.outerStride(), 0, out.data(), out.outerStride());
  }
}

void fill_upper(MatrixRef a) {
  for_each_below_diagonal(a.rows(), [&a](int i, int j) { a(j, i) = a(i, j); });
}

}  // namespace pierce::internal
