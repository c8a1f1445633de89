#include "model/verify/membership.h"

#include <Eigen/Cholesky>

#include <algorithm>
#include <numeric>
#include <vector>

namespace pierce::internal {
namespace {

constexpr double kUnitRoundoff = 0x1p-53;
/// Elimination is cubic and slow, and the minors of a larger matrix rarely fit in a double.
constexpr int kLargestEliminated = 600;
/// The relative error that is allowed for in a short formula with exp or log.
constexpr long double kFunctionError = 4e-15;

bool passes_shifted_cholesky(const Eigen::MatrixXd& middle, const Eigen::MatrixXd& radius,
                             std::span<const int> rows) {
  const auto order = static_cast<int>(rows.size());
  Eigen::VectorXd scale(order);
  for (int i = 0; i < order; ++i) scale[i] = exact_reciprocal(std::sqrt(middle(rows[i], rows[i])));
  Eigen::MatrixXd scaled(order, order);
  Eigen::VectorXd spread = Eigen::VectorXd::Zero(order);
  for (int j = 0; j < order; ++j) {
    for (int i = j; i < order; ++i) {
      scaled(i, j) = middle(rows[i], rows[j]) * (scale[i] * scale[j]);
      const double doubt = radius.size() > 0 ? radius(rows[i], rows[j]) * (scale[i] * scale[j]) : 0;
      spread[i] += doubt;
      spread[j] += i != j ? doubt : 0;
    }
  }
  // BLAS may multiply by a rounded reciprocal where the theorem divides.
  const double rounding = (order + 4) * kUnitRoundoff * scaled.trace() + 1e-200;
  for (int i = 0; i < order; ++i) {
    scaled(i, i) = Ball{scaled(i, i), inflated(rounding + spread[i])}.lowest();
    if (!(scaled(i, i) > 0 && scaled(i, i) < 1e100)) return false;
  }
  const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> factor(scaled);
  return factor.info() == Eigen::Success && scaled.diagonal().allFinite();
}

// Bareiss's method: each entry becomes a minor, so whole numbers stay whole.
bool passes_exact_elimination(Eigen::MatrixXd a) {
  double last_pivot = 1;
  for (int k = 0; k < a.rows(); ++k) {
    const double pivot = a(k, k);
    if ((a.col(k).tail(a.rows() - k).array() == 0).all()) continue;
    if (!(pivot > 0)) return false;
    for (int j = k + 1; j < a.rows(); ++j) {
      for (int i = j; i < a.rows(); ++i) {
        ExactSum minor;
        minor.add(pivot, a(i, j));
        minor.add(-a(i, k), a(j, k));
        a(i, j) = minor.value() / last_pivot;
        minor.add(-last_pivot, a(i, j));
        if (!minor.ball().is_zero()) return false;
      }
    }
    last_pivot = pivot;
  }
  return true;
}

bool covers_squares(double a, double b, double factor, std::span<const Ball> rest) {
  ExactSum sum;
  sum.add(factor * a, b);
  for (const Ball member : rest) sum.add(-member.magnitude(), member.magnitude());
  return a >= 0 && b >= 0 && sum.ball().lowest() >= 0;
}

// The right side of  head >= t exp(top / t + offset)  is convex in t, so its ends decide.
bool covers_exponential(double head, Ball t, double top, double offset) {
  const auto holds_at = [&](long double base) {
    if (!(base > 0)) return base == 0 && head >= 0 && top <= 0;
    if (top == 0 && offset == 0) return head >= base;
    const long double ratio = top / base;
    const long double error = kFunctionError * (2 + std::abs(ratio));
    return head > 0 && std::log(head / base) >= ratio + offset + error;
  };
  return holds_at(t.lowest()) && holds_at(t.highest());
}

bool covers_norm(std::span<const double> weights, std::span<const Ball> x, bool is_dual) {
  long double squares = 0;
  for (const Ball member : x.subspan(weights.size()))
    squares += std::pow(static_cast<long double>(member.magnitude()), 2);
  const long double total = std::accumulate(weights.begin(), weights.end(), 0.0L);
  long double excess = -std::log(squares) / 2;
  long double size = std::abs(excess) + x.size();
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (!(x[i].lowest() >= 0)) return false;
    const long double share = weights[i] / total;
    const long double term = share * std::log(x[i].lowest() / (is_dual ? share : 1));
    excess += term;
    size += std::abs(term);
  }
  return squares == 0 || (std::isfinite(size) && excess >= kFunctionError * size * x.size());
}

}  // namespace

double exact_reciprocal(double size) {
  constexpr int kFurthest = 150;
  return std::ldexp(1, -std::clamp(std::ilogb(size), -kFurthest, kFurthest));
}

bool is_proven_psd(const Eigen::MatrixXd& middle, const Eigen::MatrixXd& radius) {
  std::vector<bool> is_used(middle.rows());
  bool is_exact = true;
  for (int j = 0; j < middle.rows(); ++j) {
    for (int i = j; i < middle.rows(); ++i) {
      const bool has_radius = radius.size() > 0 && radius(i, j) != 0;
      is_exact &= !has_radius;
      if (has_radius || middle(i, j) != 0) is_used[i] = is_used[j] = true;
    }
  }
  std::vector<int> rows;
  for (int i = 0; i < middle.rows(); ++i) {
    if (is_used[i] && !(middle(i, i) > 0)) return false;
    if (is_used[i]) rows.push_back(i);
  }
  return rows.empty() || passes_shifted_cholesky(middle, radius, rows) ||
         (is_exact && rows.size() <= kLargestEliminated &&
          passes_exact_elimination(middle(rows, rows)));
}

bool is_proven_member(ConeKind kind, std::span<const double> weights, std::span<const Ball> x) {
  switch (kind) {
    case ConeKind::kSecondOrder:
      return covers_squares(x[0].lowest(), x[0].lowest(), 1, x.subspan(1));
    case ConeKind::kRotated:
      return covers_squares(x[0].lowest(), x[1].lowest(), 2, x.subspan(2));
    case ConeKind::kExponential:
      return covers_exponential(x[0].lowest(), x[1], x[2].highest(), 0);
    case ConeKind::kDualExponential:
      return covers_exponential(x[0].lowest(), {-x[2].middle, x[2].radius}, -x[1].lowest(), -1);
    case ConeKind::kPower:
    case ConeKind::kDualPower:
      return covers_norm(weights, x, kind == ConeKind::kDualPower);
  }
  return false;
}

}  // namespace pierce::internal
