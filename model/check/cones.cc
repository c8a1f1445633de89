#include "model/check/cones.h"

#include <cmath>
#include <numeric>
#include <vector>

namespace pierce::internal {
namespace {

// No product or quotient of members is formed here, since it could overflow.

double norm(std::span<const double> x) {
  return std::accumulate(x.begin(), x.end(), 0.0,
                         [](double a, double b) { return std::hypot(a, b); });
}

bool in_exponential_cone(double x1, double x2, double x3) {
  if (x1 < 0 || x2 < 0) return false;
  return x2 == 0 ? x3 <= 0 : x3 <= x2 * (std::log(x1) - std::log(x2));
}

bool in_power_cone(std::span<const double> weights, std::span<const double> x, bool dual) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  double mean = 1;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (x[i] < 0) return false;
    const double share = weights[i] / total;
    mean *= std::pow(dual ? x[i] / share : x[i], share);
  }
  return mean >= norm(x.subspan(weights.size()));
}

bool in_cone(ConeKind kind, std::span<const double> weights, std::span<const double> x) {
  switch (kind) {
    case ConeKind::kSecondOrder:
      return x[0] >= norm(x.subspan(1));
    case ConeKind::kRotated:
      return x[0] >= 0 && x[1] >= 0 && std::sqrt(2 * x[0]) * std::sqrt(x[1]) >= norm(x.subspan(2));
    case ConeKind::kExponential:
      return in_exponential_cone(x[0], x[1], x[2]);
    case ConeKind::kDualExponential:
      return in_exponential_cone(x[0], -x[2], x[2] - x[1]);
    case ConeKind::kPower:
    case ConeKind::kDualPower:
      return in_power_cone(weights, x, kind == ConeKind::kDualPower);
  }
  return false;
}

}  // namespace

double inwards(ConeKind kind, std::size_t weight_count, std::size_t i) {
  if (kind == ConeKind::kExponential || kind == ConeKind::kDualExponential) return i < 2 ? 1 : -1;
  const std::size_t leading = kind == ConeKind::kSecondOrder ? 1
                              : kind == ConeKind::kRotated   ? 2
                                                             : weight_count;
  return i < leading ? 1 : 0;
}

ConeKind dual_kind(ConeKind kind) {
  switch (kind) {
    case ConeKind::kExponential:
      return ConeKind::kDualExponential;
    case ConeKind::kDualExponential:
      return ConeKind::kExponential;
    case ConeKind::kPower:
      return ConeKind::kDualPower;
    case ConeKind::kDualPower:
      return ConeKind::kPower;
    default:
      return kind;
  }
}

double shift_into_cone(ConeKind kind, std::span<const double> weights, std::span<const double> x,
                       std::span<const double> sizes) {
  std::vector<double> moved(x.size());
  const auto inside = [&](double shift) {
    for (std::size_t i = 0; i < x.size(); ++i) {
      moved[i] = x[i] + shift * sizes[i] * inwards(kind, weights.size(), i);
    }
    return in_cone(kind, weights, moved);
  };
  double low = 1e-14;
  double high = 1e14;
  if (inside(0) || inside(low)) return 0;
  if (!inside(high)) return kInfinity;
  for (int step = 0; step < 32; ++step) {
    const double middle = std::sqrt(low * high);
    (inside(middle) ? high : low) = middle;
  }
  return high;
}

}  // namespace pierce::internal
