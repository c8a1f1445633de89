#include "cutting/oracles/cones/cone_barrier.h"

#include <algorithm>
#include <cmath>

namespace pierce::internal {
namespace {

constexpr int kMostNewtonSteps = 60;
constexpr double kConverged = 1e-13;

double log_of(long double x) { return std::log(static_cast<double>(x)); }

}  // namespace

double ConeBarrier::psi(const Triple& s) const {
  if (share_ == 0) return static_cast<double>(s[1] * log_of(s[0] / s[1]) - s[2]);
  return static_cast<double>(s[1] * s[1] * std::exp(2 * share_ * log_of(s[0] / s[1])) -
                             s[2] * s[2]);
}

double ConeBarrier::dual_margin(const Triple& z) const {
  if (share_ == 0) return static_cast<double>(1 - z[1] / z[2] - log_of(-z[2] / z[0]));
  return share_ * log_of(z[0] / share_) + (1 - share_) * log_of(z[1] / (1 - share_)) -
         log_of(std::abs(z[2]));
}

bool ConeBarrier::contains(const Triple& s) const { return s[0] > 0 && s[1] > 0 && psi(s) > 0; }

bool ConeBarrier::dual_contains(const Triple& z) const {
  return z[0] > 0 && (share_ == 0 ? z[2] < 0 : z[1] > 0) && dual_margin(z) > 0;
}

Triple ConeBarrier::centre() const {
  if (share_ == 0) return {1.290928, 0.805102, -0.827838};
  return {std::sqrt(1 + share_), std::sqrt(2 - share_), 0};
}

ConeBarrier::Derivatives ConeBarrier::at(const Triple& s) const {
  const long double value = psi(s);
  const Triple inverse(1 / s[0], 1 / s[1], 0);
  // Both functions psi are linear along s in their first two members, and curve across it.
  const Triple across(inverse[0], -inverse[1], 0);
  Triple gradient;
  TripleMatrix curvature;  // -psi''
  Triple b(1, 1, 0);
  if (share_ == 0) {
    gradient = {s[1] / s[0], (value + s[2]) / s[1] - 1, -1};
    curvature = s[1] * across * across.transpose();
  } else {
    const long double power = value + s[2] * s[2];
    const Triple rates(2 * share_ * inverse[0], 2 * (1 - share_) * inverse[1], 0);
    gradient = power * rates - Triple(0, 0, 2 * s[2]);
    curvature = power * (2 * share_ * (1 - share_) * across * across.transpose() -
                         rates * rates.transpose() / 2);
    curvature(2, 2) = 2;
    b = {1 - share_, share_, 0};
  }
  Derivatives result{gradient / value + b.cwiseProduct(inverse),
                     (gradient * gradient.transpose() / value + curvature) / value};
  result.hessian.diagonal() += b.cwiseProduct(inverse.cwiseAbs2());
  return result;
}

Triple ConeBarrier::shadow_of_dual(const Triple& z) const {
  const double margin = dual_margin(z);
  if (share_ == 0) {
    // With u = psi / s2 the equations come down to  log(1 + u) + u = margin.
    double u = margin / 2;
    for (int step = 0; step < kMostNewtonSteps; ++step) {
      const double change = (margin - std::log1p(u) - u) / (1 + 1 / (1 + u));
      u += change;
      if (change <= kConverged * u) break;
    }
    const long double s1 = (1 + 1 / u) / z[0];
    const long double s2 = -1 / (z[2] * u);
    return {s1, s2, s2 * log_of(s1 / s2) + 1 / z[2]};
  }
  // With p = 1 + s3^2 / psi they come down to  excess(p) = 2 margin,  solved for log(p - 1).
  const double a = share_;
  const double b = 1 - a;
  double more = std::clamp(1 / margin, 1e-30, 1e30);
  for (int step = 0; step < kMostNewtonSteps && margin < 30; ++step) {
    const double p = 1 + more;
    const double excess = std::log1p(1 / more) + 2 * a * std::log1p(b / (2 * a * p)) +
                          2 * b * std::log1p(a / (2 * b * p));
    const double fall = 1 / p + 2 * a * b * more / p * (1 / (2 * a * p + b) + 1 / (2 * b * p + a));
    const double change = std::log(excess / (2 * margin)) * excess / fall;
    more *= std::exp(change);
    if (std::abs(change) <= kConverged) break;
  }
  const long double p = margin < 30 ? 1 + more : 1;
  const Triple head((2 * a * p + b) / z[0], (2 * b * p + a) / z[1], 0);
  return {head[0], head[1], -z[2] * psi(head) / (2 * p)};
}

}  // namespace pierce::internal
