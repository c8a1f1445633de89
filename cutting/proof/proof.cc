#include "cutting/proof/proof.h"

#include <algorithm>
#include <cmath>

namespace pierce::internal {
namespace {

// Each of these is at least as strict as its counterpart in the answer check.
constexpr double kCancelled = 5e-9;
constexpr double kResidualTolerance = 5e-7;
constexpr double kNear = 5e-3;
constexpr double kCostShare = 5e-6;
constexpr double kCostRange = 1e4;
constexpr double kMultiplierRange = 5e2;
constexpr double kLeastContradiction = 1e-10;
constexpr double kCancellation = 1e-9;
constexpr double kEscape = 1e12;
constexpr double kUnpaidWeight = 3;
constexpr double kNoiseShare = 1e-7;
/// A point is on the box within this share of its width.
constexpr double kBoxRim = 0.05;

/// The relative error of a long sum.
constexpr double kRounding = 4e-16;

}  // namespace

void ConstraintSum::reset(int column_count) {
  values_.setZero(column_count);
  sizes_.setZero(column_count);
  weights_.setZero(column_count);
}

void ConstraintSum::add(const LinearRow& row, double multiplier) {
  if (multiplier == 0) return;
  const double constant = -multiplier * (multiplier > 0 ? row.lower : row.upper);
  add(kOne, constant, std::abs(constant));
  for (const auto& [j, coefficient] : row.terms) {
    add(j, multiplier * coefficient, std::abs(multiplier * coefficient), std::abs(multiplier));
  }
}

void ConstraintSum::add(const Cut& cut, double multiplier) {
  sizes_[kOne] += multiplier * cut.size;
  for (const auto& [j, coefficient] : cut.terms) {
    add(j, multiplier * coefficient, std::abs(multiplier * coefficient));
  }
}

ConstraintSum::Looseness ConstraintSum::looseness(const Columns& columns, const Vector& y,
                                                  const Columns* boxed) const {
  double multiplier = 0;
  double actual = 0;
  for (int j = kShift; j < columns.count(); ++j) {
    if (columns.largest[j] == 0) continue;
    multiplier = std::max(multiplier, std::abs(columns.cost[j]) / columns.largest[j]);
    actual = std::max(actual, std::abs(values_[j]) / columns.largest[j]);
  }
  if (multiplier > 0) {
    const Eigen::Index count = columns.count() - kShift;
    const double overall =
        columns.cost.tail(count).cwiseAbs().maxCoeff() / columns.largest.tail(count).maxCoeff();
    multiplier = std::min(multiplier, kMultiplierRange * std::max(actual, overall));
  }
  Looseness worst;
  for (int j = kShift; j < columns.count(); ++j) {
    const double cost = std::abs(columns.cost[j]);
    const double reduced = columns.cost[j] - values_[j];
    if (std::isfinite(columns.cheapest_side(j, reduced))) continue;
    const double typical = multiplier * columns.largest[j];
    const double most = cost == 0 ? typical : std::min(typical, kCostRange * cost);
    const bool is_on_box = boxed != nullptr && std::abs(y[j] - boxed->cheapest_side(j, reduced)) <=
                                                   kBoxRim * (boxed->upper[j] - boxed->lower[j]);
    // A small coefficient under a multiplier that counts is no residual.
    const double mean = weights_[j] > 0 ? sizes_[j] / weights_[j] : columns.largest[j];
    const double floor = std::clamp(is_on_box ? 0 : multiplier * mean, kNoiseShare * most, most);
    worst.to_terms = std::max(worst.to_terms, std::abs(reduced) / (cost + sizes_[j]));
    if (multiplier > 0)
      worst.to_costs = std::max(worst.to_costs, std::abs(reduced) / (cost + typical));
    worst.to_data = std::max(worst.to_data, std::abs(reduced) / (cost + sizes_[j] + floor));
  }
  return worst;
}

double ConstraintSum::fitting_factor(const Columns& columns) const {
  double least = 0;
  double most = kInfinity;
  for (int j = kShift; j < columns.count(); ++j) {
    const double cost = columns.cost[j];
    if (cost == 0) continue;
    // The reduced cost has the sign of the cost up to this factor, and the other sign beyond it.
    const double turn = cost * values_[j] > 0 ? cost / values_[j] : kInfinity;
    if (std::isinf(columns.cheapest_side(j, cost))) least = std::max(least, turn);
    if (std::isinf(columns.cheapest_side(j, -cost))) most = std::min(most, turn);
  }
  return least <= most && least < kInfinity ? std::clamp(1.0, least, most) : 1;
}

bool ConstraintSum::cancels(const Columns& columns) const {
  return looseness(columns, {}, nullptr).to_terms <= kCancelled;
}

ProvenBound ProvenBound::on_objective(const ConstraintSum& sum, const Columns& columns,
                                      const Vector& y, const Columns* boxed) {
  double value = 0;
  double unpaid = 0;
  bool is_loose = false;
  for (int j = 0; j < columns.count(); ++j) {
    const double reduced = columns.cost[j] - sum.values_[j];
    if (const double side = columns.cheapest_side(j, reduced); std::isfinite(side)) {
      value += reduced * side - kRounding * sum.sizes_[j] * std::abs(side);
    } else {
      unpaid += reduced * y[j];
      is_loose = true;
    }
  }
  value -= kUnpaidWeight * std::abs(unpaid);
  if (!std::isfinite(value)) return {};
  if (!is_loose) return ProvenBound(value);
  const ConstraintSum::Looseness loose = sum.looseness(columns, y, boxed);
  const double objective = columns.cost.dot(y);
  const bool is_near = std::abs(objective - value) <= kNear * std::max(1.0, std::abs(objective));
  const bool has_run_away = std::abs(unpaid) > kNear * std::max(1.0, std::abs(value));
  const bool holds =
      !has_run_away && loose.to_costs <= kCostShare &&
      (loose.to_terms <= kCancelled || (is_near && loose.to_data <= kResidualTolerance));
  return holds ? ProvenBound(value) : ProvenBound();
}

double ConstraintSum::contradiction(const Columns& columns) const {
  double sum = 0;
  for (int j = 0; j < columns.count(); ++j) {
    if (const double side = columns.cheapest_side(j, -values_[j]); std::isfinite(side))
      sum -= values_[j] * side;
  }
  return sum;
}

ProvenBound ProvenBound::by_contradiction(const ConstraintSum& sum, const Columns& columns) {
  const double contradiction = sum.contradiction(columns);
  double size = 0;
  for (int j = 0; j < columns.count(); ++j) {
    if (const double side = columns.cheapest_side(j, -sum.values_[j]); std::isfinite(side)) {
      size += std::max(sum.sizes_[j], std::abs(sum.values_[j])) * std::abs(side);
    }
  }
  if (!(contradiction > kLeastContradiction * size)) return {};
  const double constant_size = std::max(1.0, columns.largest[kOne]);
  for (int j = kShift; j < columns.count(); ++j) {
    if (std::isfinite(columns.cheapest_side(j, -sum.values_[j]))) continue;
    const double allowed =
        kCancellation * sum.sizes_[j] / size +
        std::min(columns.largest[j] / constant_size, 1 / columns.unit[j]) / kEscape;
    if (std::abs(sum.values_[j]) > allowed * contradiction) return {};
  }
  return ProvenBound(kInfinity);
}

}  // namespace pierce::internal
