#include "cutting/prepare/low_rank.h"

#include <algorithm>
#include <optional>

#include "projection/dense/lapack.h"

namespace pierce::internal {
namespace {

constexpr int kHighestRank = 6;
/// Below order / rank = this, dense storage is as fast.
constexpr int kLeastOrderPerRank = 6;
/// The error allowed in an entry, relative to the products that it is made of.
constexpr double kEntryError = 2e-14;
/// A copy of fewer numbers than this is never a concern.
constexpr std::size_t kSmallCopy = std::size_t(1) << 22;

struct Factors {
  Matrix vectors;
  Vector weights;
};

bool reproduces(const Factors& factors, const double* packed) {
  const int n = factors.vectors.rows();
  const Vector sizes = (factors.vectors.cwiseAbs2() * factors.weights.cwiseAbs()).cwiseSqrt();
  Vector column(n);
  for (int j = 0; j < n; ++j) {
    auto error = column.tail(n - j);
    error = Eigen::Map<const Vector>(packed + packed_index(n, j, j), n - j);
    for (int r = 0; r < factors.weights.size(); ++r) {
      error -= factors.weights[r] * factors.vectors(j, r) * factors.vectors.col(r).tail(n - j);
    }
    if ((error.cwiseAbs() - kEntryError * sizes[j] * sizes.tail(n - j)).maxCoeff() > 0)
      return false;
  }
  return true;
}

/// Pivots on the diagonal. A matrix of high rank is given up after reading a few columns.
std::optional<Factors> factorise(const double* packed, int n) {
  const int most = std::min(kHighestRank, n / kLeastOrderPerRank);
  Vector rest(n);
  for (int i = 0; i < n; ++i) rest[i] = packed[packed_index(n, i, i)];
  Vector noise = kEntryError * rest.cwiseAbs();
  Factors factors{Matrix(n, most), Vector(most)};
  for (int rank = 0; rank <= most; ++rank) {
    int pivot = 0;
    if ((rest.cwiseAbs().array() > noise.array()).select(rest.cwiseAbs(), 0).maxCoeff(&pivot) ==
        0) {
      factors = {factors.vectors.leftCols(rank).eval(), factors.weights.head(rank).eval()};
      return rank > 0 && reproduces(factors, packed) ? std::optional(factors) : std::nullopt;
    }
    if (rank == most) break;
    auto u = factors.vectors.col(rank);
    for (int i = 0; i < n; ++i)
      u[i] = packed[packed_index(n, std::max(i, pivot), std::min(i, pivot))];
    for (int r = 0; r < rank; ++r) {
      u -= factors.weights[r] * factors.vectors(pivot, r) * factors.vectors.col(r);
    }
    factors.weights[rank] = rest[pivot] > 0 ? 1 : -1;
    u /= std::sqrt(std::abs(rest[pivot]));
    rest -= factors.weights[rank] * u.cwiseAbs2();
    noise += kEntryError * u.cwiseAbs2();
  }
  return std::nullopt;
}

}  // namespace

void factor_low_rank(BlockData& block) {
  LowRankMatrices low = block.low_rank;
  std::vector<std::size_t> remaining;
  for (std::size_t m = 0; m < block.dense.variables.size(); ++m) {
    const std::optional<Factors> factors = factorise(block.packed(m), block.order);
    if (!factors) {
      remaining.push_back(m);
      continue;
    }
    const auto vectors = factors->vectors.reshaped();
    low.variables.push_back(block.dense.variables[m]);
    low.factors.insert(low.factors.end(), vectors.begin(), vectors.end());
    low.weights.insert(low.weights.end(), factors->weights.begin(), factors->weights.end());
    low.starts.push_back(static_cast<int>(low.weights.size()));
  }
  const std::size_t length = packed_size(block.order);
  const std::size_t count = block.dense.variables.size();
  if (remaining.size() == count) return;
  if (remaining.size() * length > kSmallCopy && 4 * remaining.size() > count) return;

  const std::shared_ptr<double[]> values(new double[remaining.size() * length]);
  std::vector<int> variables;
  for (const std::size_t m : remaining) {
    std::copy_n(block.packed(m), length, values.get() + variables.size() * length);
    variables.push_back(block.dense.variables[m]);
  }
  block.dense = {std::move(variables), values};
  block.low_rank = std::move(low);
}

}  // namespace pierce::internal
