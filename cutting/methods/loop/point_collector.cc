#include "cutting/methods/loop/point_collector.h"

#include <algorithm>

namespace pierce::internal {
namespace {

/// A factorisation below this work is always worth a better point.
constexpr double kCheapCertificate = 3e6;
/// The pierce point is singular, so the step stops short by these shares of what it lacks to 1.
constexpr std::array kShortfalls{0.03, 0.5};
constexpr double kLeastLack = 1e-7;

}  // namespace

double PointCollector::violation_per_shift(const Vector& y) const {
  double ratio = 0;
  for (const Lmi& block : state_.program().blocks) {
    ratio = std::max(ratio, block.metric().cwiseQuotient(block.diagonal_sizes(y)).maxCoeff());
  }
  return ratio;
}

double PointCollector::violation_of(const Vector& y) const {
  const Columns& columns = *goal_.columns;
  double worst = std::max(rows_violation(state_.program().rows, y), state_.side_violation(y));
  for (int j = kShift + 1; j < columns.count(); ++j) {
    const double excess = std::max(columns.lower[j] - y[j], y[j] - columns.upper[j]);
    worst = std::max(worst, excess / std::max(1.0, std::abs(y[j])));
  }
  if (goal_.seeks_interior() || y[kShift] <= 0) return worst;
  return std::max(worst, y[kShift] * violation_per_shift(y));
}

bool PointCollector::is_worth_certifying(const Vector& y) const {
  return objective(y) <= std::max(worthwhile_, goal_.good_enough) ||
         goal_.is_met(objective(y), best_.proof.bound) ||
         state_.every_block(
             [](BlockOracle& block) { return block.certificate_work() < kCheapCertificate; });
}

void PointCollector::offer(const Vector& y, double block_violation) {
  best_.offer_point(y, objective(y), std::max(block_violation, violation_of(y)));
}

// The outer point often lies on the boundary, so it is tested with ever larger slight shifts.
void PointCollector::try_outer_point(const Vector& outer) {
  if (!is_worth_certifying(outer)) return;
  const double ratio = violation_per_shift(outer);
  const double others = violation_of(outer);
  const double loose = state_.options.feasibility / 2;
  Vector shifted = outer;
  for (const double allowed : {1e-4 * kStrictViolation, kStrictViolation, loose / 30, loose}) {
    if (!best_.would_improve(objective(outer), std::max(others, allowed))) return;
    shifted[kShift] = outer[kShift] + allowed / ratio;
    if (state_.every_block([&](BlockOracle& block) { return block.is_definite(shifted); })) {
      return offer(outer, allowed);
    }
  }
}

void PointCollector::try_pierce_point(const Vector& inner, const Vector& outer, double step) {
  const double reach = std::min(step, 1.0);
  for (const double shortfall : kShortfalls) {
    const double share = reach * (1 - shortfall * std::max(1 - reach, kLeastLack));
    const Vector y = inner + share * (outer - inner);
    if (!is_worth_certifying(y)) break;
    const double violation = violation_of(y);
    if (violation > state_.options.feasibility || !best_.would_improve(objective(y), violation))
      break;
    if (state_.every_block([&](BlockOracle& block) { return block.is_definite_at(share); })) {
      best_.offer_point(y, objective(y), violation);
      break;
    }
  }
  if (state_.every_block([](BlockOracle& block) { return block.certifies(); })) offer(inner, 0);
}

}  // namespace pierce::internal
