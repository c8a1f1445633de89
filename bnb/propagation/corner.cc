#include "bnb/propagation/corner.h"

#include <algorithm>
#include <utility>

#include "projection/dense/triangular.h"

namespace pierce::internal {
namespace {

constexpr int kLargestCorner = 300;
constexpr double kCornerMargin = 1e-8;
constexpr double kReachMargin = 1e-6;
/// The matrix is summed anew after so many updates, before their errors reach the margin.
constexpr int kMostCornerUpdates = 2000;

/// A lower bound on the largest eigenvalue of G'G, by the power method from the longest column.
double largest_eigenvalue(const ConstMatrixMap& g) {
  constexpr int kPowerSteps = 4;
  Eigen::Index longest = 0;
  double value = g.colwise().squaredNorm().maxCoeff(&longest);
  if (g.cols() == 1 || !(value > 0)) return value;
  Vector image = g.col(longest);
  for (int step = 0; step < kPowerSteps; ++step) {
    image = g * (g.transpose() * image).normalized();
    value = std::max(value, image.squaredNorm());
  }
  return value;
}

/// A factor is far fewer numbers to read.
bool is_added_by_factor(const Signature& matrix, int order) {
  return matrix.rows.size() == order && matrix.factor.size() == order;
}

/// Adds to the lower triangle, and returns the work.
double add_matrix(double weight, const Signature& matrix, MatrixMap sum) {
  const auto n = sum.rows();
  const auto count = static_cast<double>(matrix.coefficients.size());
  if (!is_added_by_factor(matrix, static_cast<int>(n))) {
    for (const Coefficient& c : matrix.coefficients) sum(c.row, c.column) += weight * c.value;
    return 40 * count;
  }
  const Eigen::Map<const Vector> u(matrix.factor.data(), n);
  for (int j = 0; j < n; ++j) sum.col(j).tail(n - j) += weight * matrix.sign * u[j] * u.tail(n - j);
  return 10 * count;
}

}  // namespace

std::optional<Corner> Corner::of(const Pencil& pencil, std::span<const Variable> variables) {
  if (pencil.order() > kLargestCorner) return std::nullopt;
  std::vector<double> margin(pencil.order(), 1e-100);
  for (const Coefficient& c : pencil.matrix(kConstant)) {
    if (c.row == c.column) margin[c.row] += kCornerMargin * std::abs(c.value);
  }
  for (const Signature& matrix : pencil.signatures()) {
    const Variable& variable = variables[matrix.variable];
    const double range = variable.upper - variable.lower;
    if (range > 0 && (matrix.sign == 0 || (!matrix.is_exact && std::isinf(range))))
      return std::nullopt;
    const double size = std::isinf(range) ? 1 : std::max(-variable.lower, variable.upper);
    const double reach = range + (is_added_by_factor(matrix, pencil.order()) ? size : 0);
    for (std::size_t i = 0; i < matrix.excess.size(); ++i)
      margin[matrix.rows[i]] += reach * matrix.excess[i];
    for (const Coefficient& c : matrix.coefficients) {
      if (c.row == c.column) margin[c.row] += kCornerMargin * size * std::abs(c.value);
    }
  }
  return Corner(pencil, std::move(margin));
}

// False if the corner lies at infinity.
bool Corner::move_to(Domain& domain, std::span<const double> lower, std::span<const double> upper) {
  const std::span<const Signature> matrices = pencil_->signatures();
  const auto best = [&](const Signature& matrix) {
    return (matrix.sign > 0 ? upper : lower)[matrix.variable];
  };
  if (!std::all_of(matrices.begin(), matrices.end(),
                   [&](const Signature& m) { return std::isfinite(best(m)); }))
    return false;
  for (std::size_t m = 0; m < point_.size(); ++m) {
    // The way back from a far value would leave its rounding errors behind.
    if (std::abs(point_[m]) > 100 * (1 + std::abs(best(matrices[m])))) updates_left_ = 0;
  }
  if (updates_left_-- == 0) {
    updates_left_ = kMostCornerUpdates;
    matrix_ = to_square(pencil_->order(), pencil_->matrix(kConstant));
    point_.assign(matrices.size(), 0);
  }
  const int n = pencil_->order();
  for (std::size_t m = 0; m < matrices.size(); ++m) {
    const double change = best(matrices[m]) - std::exchange(point_[m], best(matrices[m]));
    if (change != 0)
      domain.work += add_matrix(change, matrices[m], MatrixMap(matrix_.data(), n, n));
  }
  return true;
}

bool Corner::tighten(Domain& domain, std::span<const double> lower, std::span<const double> upper) {
  if (!move_to(domain, lower, upper)) return true;
  const int n = pencil_->order();
  factor_ = matrix_;
  MatrixMap factor(factor_.data(), n, n);
  for (int i = 0; i < n; ++i) factor(i, i) += margin_[i] + kCornerMargin * std::abs(factor(i, i));
  domain.work += (n + 150.0) * n * n + 1e4;
  if (!cholesky(factor)) return !ConstMatrixMap(matrix_.data(), n, n).allFinite();

  const std::span<const Signature> matrices = pencil_->signatures();
  const auto rank_of = [&](const Signature& matrix) {
    return domain.is_fixed(matrix.variable) || matrix.rows.empty()
               ? 0
               : int(matrix.factor.size() / matrix.rows.size());
  };
  images_.clear();
  for (const Signature& matrix : matrices) {
    const double* u = matrix.factor.data();
    for (int r = rank_of(matrix); r > 0; --r) {
      images_.resize(images_.size() + n);
      for (const int row : matrix.rows) images_.end()[row - n] = *u++;
    }
  }
  if (images_.empty()) return true;
  solve_factor(factor, MatrixMap(images_.data(), n, std::ssize(images_) / n));
  domain.work += (2.0 * n + 100) * static_cast<double>(images_.size());

  const double* image = images_.data();
  for (std::size_t m = 0; m < matrices.size(); ++m) {
    const int rank = rank_of(matrices[m]);
    if (rank == 0) continue;
    const double reach = (1 + kReachMargin) / largest_eigenvalue({image, n, rank});
    image += std::ptrdiff_t(rank) * n;
    if (!domain.improve(matrices[m].variable, point_[m] - matrices[m].sign * reach,
                        matrices[m].sign < 0))
      return false;
  }
  return true;
}

}  // namespace pierce::internal
