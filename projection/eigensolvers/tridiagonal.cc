#include "projection/eigensolvers/tridiagonal.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "projection/dense/chunks.h"

namespace pierce::internal {
namespace {

using Column = std::array<double, kMaxTridiagonal>;

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
// A square below this is zero beside entries of size one, and its reciprocal does not overflow.
constexpr double kNegligibleSquare = 1e-200;
// The shifts that one pass over T tries, in vector registers.
constexpr int kShifts = 8;
using Shifts = Chunk<kShifts>;

/// Overwrites x with v, such that I - v v' takes x to a multiple of the first axis. Returns that.
double make_reflection(Eigen::Map<Vector> x) {
  const double head = x[0];
  const double tail = x.tail(x.size() - 1).squaredNorm();
  if (tail < kNegligibleSquare) {
    x.setZero();
    return head;
  }
  const double image = -std::copysign(std::sqrt(head * head + tail), head);
  x[0] = head - image;
  x *= 1 / std::sqrt(image * (image - head));
  return image;
}

/// A -= v w' + w v' and then product = A next, in one pass over A.
void update_and_multiply(int n, Strided<double> a, const double* v, const double* w,
                         const double* next, double* product) {
  for_each_chunk(n, [&]<int kRows>(int row) {
    const Chunk<kRows> v_rows = Chunk<kRows>::Map(v + row);
    const Chunk<kRows> w_rows = Chunk<kRows>::Map(w + row);
    Chunk<kRows> sum = Chunk<kRows>::Zero();
    for (int j = 0; j < n; ++j) {
      const Chunk<kRows> entries = Chunk<kRows>::Map(&a(row, j)) - v_rows * w[j] - w_rows * v[j];
      sum += entries * next[j];
      Chunk<kRows>::Map(&a(row, j)) = entries;
    }
    Chunk<kRows>::Map(product + row) = sum;
  });
}

/// Sets `unit` to T divided by a bound on its norm, and returns the bound.
double normalize(const Tridiagonal& t, Tridiagonal& unit) {
  double norm = std::numeric_limits<double>::min();
  double above = 0;
  for (int i = 0; i < t.order; ++i) {
    const double below = i + 1 < t.order ? std::abs(t.below[i]) : 0;
    norm = std::max(norm, above + std::abs(t.diagonal[i]) + below);
    above = below;
  }
  unit.order = t.order;
  const double scale = 1 / norm;
  for (int i = 0; i < t.order; ++i) {
    unit.diagonal[i] = t.diagonal[i] * scale;
    unit.below[i] = i + 1 < t.order ? t.below[i] * scale : 0;
  }
  return norm;
}

/// How many eigenvalues lie below each shift. A zero pivot needs no care: the next is -infinity.
Shifts count_below(const Tridiagonal& t, const Shifts& shifts) {
  Shifts counts = Shifts::Zero();
  Shifts pivots = Shifts::Ones();
  double square = 0;
  for (int i = 0; i < t.order; ++i) {
#pragma omp simd
    for (int k = 0; k < kShifts; ++k) {
      const double pivot = t.diagonal[i] - shifts.data()[k] - square / pivots.data()[k];
      counts.data()[k] += std::copysign(0.5, -pivot) + 0.5;
      pivots.data()[k] = pivot;
    }
    square = std::max(t.below[i] * t.below[i], kNegligibleSquare);
  }
  return counts;
}

/// Brackets the eigenvalues from number `first` on, of a T with norm at most one. They share the
/// shifts of each pass, so that a single one gains three bits a pass.
void bracket_group(const Tridiagonal& unit, int first, double relative, std::span<double> lows) {
  const int size = static_cast<int>(lows.size());
  const int share = kShifts / size;
  const double spacing = 1.0 / (share + 1);
  Shifts highs = Shifts::Ones();
  Shifts shifts = Shifts::Zero();
  std::ranges::fill(lows, -1.0);
  for (bool open = true; open;) {
    for (int e = 0; e < size; ++e) {
      const double width = (highs[e] - lows[e]) * spacing;
      for (int k = 0; k < share; ++k) shifts[e * share + k] = lows[e] + (k + 1) * width;
    }
    const Shifts counts = count_below(unit, shifts);
    open = false;
    for (int e = 0; e < size; ++e) {
      int passed = 0;
      for (int k = 0; k < share; ++k) passed += counts[e * share + k] <= first + e ? 1 : 0;
      if (passed > 0) lows[e] = shifts[e * share + passed - 1];
      if (passed < share) highs[e] = shifts[e * share + passed];
      open |= highs[e] - lows[e] > kEpsilon + relative * std::abs(lows[e]);
    }
  }
}

void bracket(const Tridiagonal& unit, double relative, std::span<double> lows) {
  const int count = static_cast<int>(lows.size());
  for (int first = 0; first < count; first += kShifts) {
    bracket_group(unit, first, relative, lows.subspan(first, std::min(kShifts, count - first)));
  }
  std::ranges::sort(lows);
}

/// Finds all pairs and keeps the lowest. T is spoilt.
bool eigenpairs_by_ql(Tridiagonal& t, std::span<double> values, MatrixRef& vectors) {
  constexpr std::size_t kStackOrder = 64;
  const int n = t.order;
  alignas(64) std::array<double, kStackOrder * kStackOrder> stack;
  Vector heap(n > kStackOrder ? n * n : 0);
  MatrixMap all(n > kStackOrder ? heap.data() : stack.data(), n, n);
  if (!ql_iteration(t.diagonal.data(), t.below.data(), all)) return false;
  std::copy_n(t.diagonal.begin(), values.size(), values.begin());
  vectors = all.leftCols(vectors.cols());
  return true;
}

}  // namespace

bool tridiagonalize(MatrixRef a, Tridiagonal& t) {
  const int n = t.order = a.rows();
  if (!std::isfinite(a.sum())) return false;
  // Entries of size one can be squared safely.
  const double size = std::max(a.cwiseAbs().maxCoeff(), std::numeric_limits<double>::min());
  a *= 1 / size;

  // The update by the reflection v of one step is put off until the pass of the next step.
  Column w;
  Column product;
  std::fill_n(w.begin(), n, 0.0);
  const double* v = w.data();
  for (int j = 0; j < n; ++j) {
    double* column = &a(0, j);
    for (int i = j; i < n; ++i) column[i] -= v[i] * w[j] + w[i] * v[j];
    t.diagonal[j] = size * column[j];
    const int first = j + 1;
    if (first == n) break;
    const Eigen::Map<Vector> reflection(column + first, n - first);
    t.below[j] = size * make_reflection(reflection);
    update_and_multiply(n - first, {&a(first, first), a.outerStride()}, v + first, &w[first],
                        column + first, product.data());
    const Eigen::Map<Vector> image(product.data(), n - first);
    Vector::Map(&w[first], n - first) = image - image.dot(reflection) / 2 * reflection;
    v = column;
  }
  return true;
}

void apply_reflections(const ConstMatrixRef& reflections, MatrixRef z) {
  const int n = reflections.rows();
  for (int j = n - 3; j >= 0; --j) {
    const auto v = reflections.col(j).tail(n - j - 1);
    for (int k = 0; k < z.cols(); ++k) {
      auto tail = z.col(k).tail(n - j - 1);
      tail -= v.dot(tail) * v;
    }
  }
}

void bound_eigenvalues(const Tridiagonal& t, double relative, std::span<double> values) {
  Tridiagonal unit;
  const double norm = normalize(t, unit);
  bracket(unit, relative, values);
  for (double& value : values) value *= norm;
}

bool tridiagonal_eigenpairs(const Tridiagonal& t, std::span<double> values, MatrixRef vectors) {
  // QL is the faster for tiny orders, and when more than this share of the pairs is wanted.
  constexpr int kTinyOrder = 4;
  constexpr double kQlShare = 0.5;
  Tridiagonal unit;
  const double norm = normalize(t, unit);
  bool found = false;
  if (t.order > kTinyOrder && values.size() <= kQlShare * t.order) {
    bracket(unit, 0, values);
    found = inverse_iteration(unit.diagonal.data(), unit.below.data(), values.data(), vectors);
  }
  if (!found && !eigenpairs_by_ql(unit, values, vectors)) return false;
  for (double& value : values) value *= norm;
  return true;
}

}  // namespace pierce::internal
