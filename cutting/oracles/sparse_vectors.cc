#include "cutting/oracles/sparse_vectors.h"

#include <algorithm>
#include <numeric>

namespace pierce::internal {
namespace {

constexpr int kSupport = 8;
constexpr int kLargestSparsified = 200;
/// The part's eigenvalue must be this share of the whole's.
constexpr double kLeastDepthShare = 0.25;

}  // namespace

bool has_sparse_cuts(const Lmi& block) {
  const int n = block.order();
  return n >= 2 * kSupport && n <= kLargestSparsified &&
         block.slot_count() - block.first_sparse() > 4 * n &&
         block.data().sparse.entries.size() < 3 * packed_size(n);
}

Matrix sparse_separating_vectors(const Lmi& block, const Vector& y, int most) {
  const int n = block.order();
  const Vector scale = block.metric().cwiseSqrt().cwiseInverse();
  Matrix x(n, n);
  block.sum(y, x);
  x = scale.asDiagonal() * x * scale.asDiagonal();
  Matrix work = x;
  Vector values;
  Matrix vectors;
  if (!lowest_eigenpairs(work, most, values, vectors)) return {};

  Matrix found = Matrix::Zero(n, most);
  int count = 0;
  std::vector<int> rows(n);
  for (int r = 0; r < values.size() && values[r] < 0; ++r) {
    std::iota(rows.begin(), rows.end(), 0);
    std::partial_sort(rows.begin(), rows.begin() + kSupport, rows.end(), [&](int a, int b) {
      return std::abs(vectors(a, r)) > std::abs(vectors(b, r));
    });
    work = Matrix::NullaryExpr(kSupport, kSupport,
                               [&](auto i, auto j) { return x(rows[i], rows[j]); });
    Vector lowest;
    Matrix part;
    if (!lowest_eigenpairs(work, 1, lowest, part) || lowest[0] > kLeastDepthShare * values[r])
      continue;
    for (int i = 0; i < kSupport; ++i) found(rows[i], count) = part(i, 0) * scale[rows[i]];
    ++count;
  }
  return found.leftCols(count);
}

}  // namespace pierce::internal
