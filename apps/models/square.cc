#include "apps/models/square.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "projection/dense/lapack.h"

namespace pierce::internal {
namespace {

// On a unit diagonal, a smaller pivot is rounding noise.
constexpr double kLeastPivot = 1e-12;
// The share of b that may lie outside the range.
constexpr double kRangeTolerance = 1e-6;

MatrixMap as_matrix(Square& square) { return {&square(0, 0), square.order(), square.order()}; }

// Overwrites the first `rank` values with inv(L) times them, and the rest with what is left over.
void substitute_forward(const Square& factor, int rank, std::span<double> values) {
  for (int j = 0; j < rank; ++j) {
    values[j] /= factor(j, j);
    for (int i = j + 1; i < std::ssize(values); ++i) values[i] -= factor(i, j) * values[j];
  }
}

}  // namespace

SemidefiniteSystem::SemidefiniteSystem(const Square& matrix) : factor_(matrix) {
  const int order = matrix.order();
  if (order == 0) return;
  for (int i = 0; i < order; ++i) scales_.push_back(matrix(i, i) > 0 ? std::sqrt(matrix(i, i)) : 1);
  for (int j = 0; j < order; ++j) {
    for (int i = 0; i < order; ++i) factor_(i, j) /= scales_[i] * scales_[j];
  }
  Eigen::VectorXi pivots;
  rank_ = pivoted_cholesky(as_matrix(factor_), kLeastPivot, pivots);
  pivots_.assign(pivots.data(), pivots.data() + order);
}

std::optional<std::vector<double>> SemidefiniteSystem::solve(std::span<const double> b,
                                                             double size) const {
  const int order = factor_.order();
  std::vector<double> values;
  for (const int row : pivots_) {
    values.push_back(b[row] / scales_[row]);
    size = std::max(size, std::abs(b[row]));
  }
  substitute_forward(factor_, rank_, values);
  for (int i = rank_; i < order; ++i) {
    if (std::abs(values[i]) * scales_[pivots_[i]] > kRangeTolerance * size) return std::nullopt;
  }
  std::vector<double> x(order);
  for (int j = rank_ - 1; j >= 0; --j) {
    for (int i = j + 1; i < rank_; ++i) values[j] -= factor_(i, j) * values[i];
    values[j] /= factor_(j, j);
    x[pivots_[j]] = values[j] / scales_[pivots_[j]];
  }
  return x;
}

// The pivots' rows span a complement of the null space, so the ratio can be found on them alone.
double SemidefiniteSystem::largest_ratio(const Square& b) const {
  if (rank_ == 0) return 0;
  Square reduced(rank_);
  for (int j = 0; j < rank_; ++j) {
    for (int i = 0; i < rank_; ++i) {
      reduced(i, j) = b(pivots_[i], pivots_[j]) / (scales_[pivots_[i]] * scales_[pivots_[j]]);
    }
  }
  for (int side = 0; side < 2; ++side) {
    for (int j = 0; j < rank_; ++j) {
      substitute_forward(factor_, rank_, std::span(&reduced(0, j), rank_));
    }
    for (int j = 0; j < rank_; ++j) {
      for (int i = 0; i < j; ++i) std::swap(reduced(i, j), reduced(j, i));
    }
  }
  return extreme_eigenpair(reduced, false).value;
}

Eigenpair extreme_eigenpair(const Square& matrix, bool lowest) {
  const int order = matrix.order();
  const double sign = lowest ? 1 : -1;
  Square work(order);
  for (int j = 0; j < order; ++j) {
    for (int i = 0; i < order; ++i) work(i, j) = sign * matrix(i, j);
  }
  Vector values;
  Matrix vectors;
  if (!lowest_eigenpairs(as_matrix(work), 1, values, vectors)) {
    throw std::runtime_error("an eigenvalue did not converge");
  }
  Eigenpair pair{sign * values[0], {vectors.data(), vectors.data() + order}};
  const auto [least, most] = std::minmax_element(pair.vector.begin(), pair.vector.end());
  if (-*least > *most) {
    for (double& value : pair.vector) value = -value;
  }
  return pair;
}

}  // namespace pierce::internal
