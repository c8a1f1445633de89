// Checks bounds and proofs of infeasibility.
//
// With g(y) = g0 + g'y >= 0 on the feasible set and the reduced costs r = c - g,
//     c'y >= r'y - g0 >= -g0 + the sum of min(r_j lower_j, r_j upper_j).
// In floating point the r_j of a free variable is never exactly zero. It is accepted only if it is
// tiny, and the bound pays for it at the size of the point.
#include <algorithm>
#include <cmath>

#include "model/check/aggregate.h"
#include "model/check/near_point.h"
#include "model/check/terms.h"

namespace pierce {
namespace {

using internal::Aggregate;
using internal::CombinedTerm;

/// A residual is accepted if it is this share of its own terms, or this share of the data while the
/// point's objective is this near to the bound.
constexpr double kCancelled = 1e-8;
constexpr double kResidualTolerance = 1e-6;
constexpr double kNear = 1e-2;
/// Huge multipliers make any residual look cancelled, so it may never pass this share of the costs.
constexpr double kCostShare = 1e-5;
/// Only this share of its terms is spared that, on a tiny variable without a cost.
constexpr double kRoundingShare = 1e-12;
/// Where the optimum is approached only at infinity, a residual moves the dual value by twice what
/// it amounts to at the point. The bound pays more than that.
constexpr double kUnpaidWeight = 3;
/// However small a cost is beside the others, leaving it unpaid is a residual above 1 / this.
constexpr double kCostRange = 1e4;
constexpr double kMultiplierRange = 1e3;
/// With the tolerance above, a coefficient below 1e-13 of its variable's largest counts as noise.
constexpr double kNoiseShare = 1e-7;
/// A contradiction must be at least this share of the terms that it is made of.
constexpr double kLeastContradiction = 1e-11;
/// A free variable may stay in a contradiction only as what cancellation left of its terms, or if
/// escaping along it would take a value this many times larger than the data suggests.
constexpr double kCancellation = 1e-8;
constexpr double kEscape = 1e11;

/// The bound of the variable at which `reduced_cost` costs least.
double cheapest_side(const Variable& variable, double reduced_cost) {
  return reduced_cost > 0 ? variable.lower : reduced_cost < 0 ? variable.upper : 0;
}

/// The size that multipliers have when they balance the costs. One variable with tiny coefficients
/// cannot raise it far above what the multipliers are.
double typical_multiplier(const Problem& problem, const Aggregate& sum) {
  double size = 0;
  double actual = 0;
  double cost = 0;
  double data = 0;
  for (int j = 0; j < problem.variable_count(); ++j) {
    const CombinedTerm& own = sum.linear[j];
    if (own.data == 0) continue;
    size = std::max(size, std::abs(problem.variables()[j].cost) / own.data);
    actual = std::max(actual, own.terms / own.data);
    cost = std::max(cost, std::abs(problem.variables()[j].cost));
    data = std::max(data, own.data);
  }
  return size > 0 ? std::min(size, kMultiplierRange * std::max(actual, cost / data)) : 0;
}

// A residual may come from multipliers that should be zero, but not from a small coefficient under
// a multiplier that counts. So the coefficients' size is their mean, weighted by the multipliers.
double residual_scale(double cost, const CombinedTerm& coefficient, double multiplier) {
  const double mean = coefficient.weight > 0 ? coefficient.terms / coefficient.weight : kInfinity;
  const double typical =
      multiplier * std::clamp(mean, kNoiseShare * coefficient.used, coefficient.used);
  return std::abs(cost) + coefficient.terms +
         (cost == 0 ? typical : std::min(typical, kCostRange * std::abs(cost)));
}

/// Beside a tiny diagonal entry, another must be huge to keep the block PSD. So where a block's
/// rows differ much in size, the data suggests values that are larger by that much.
double largest_diagonal_spread(const Problem& problem) {
  constexpr double kUsualSpread = 1e6;
  double spread = kUsualSpread;
  for (const Block& block : problem.blocks()) {
    std::vector<double> sizes(block.order());
    internal::for_each_diagonal_entry(block.data(), [&](int /*variable*/, int i, double value) {
      sizes[i] = std::max(sizes[i], std::abs(value));
    });
    std::erase(sizes, 0.0);
    if (!sizes.empty())
      spread = std::max(spread, std::ranges::max(sizes) / std::ranges::min(sizes));
  }
  return spread / kUsualSpread;
}

}  // namespace

DualCheck check_dual(const Problem& problem, const Dual& dual, std::span<const double> y) {
  return internal::check_dual_near(problem, dual, y,
                                   y.empty() ? Violations() : check_point(problem, y, true));
}

DualCheck internal::check_dual_near(const Problem& problem, const Dual& dual,
                                    std::span<const double> y, const Violations& of_y) {
  const double sign = problem.sense() == Sense::kMaximize ? -1 : 1;
  const bool has_point = !y.empty() || problem.variable_count() == 0;
  DualCheck check{-sign * kInfinity, kInfinity};
  const std::optional<Aggregate> sum = internal::aggregate(problem, dual);
  if (!sum) return check;

  const double multiplier = typical_multiplier(problem, *sum);
  double value = -sum->constant.value;  // the dual objective
  double unpaid = 0;                    // what the loose reduced costs amount to at y
  double loose_squares = 0;
  double largest_cost = 0;
  bool all_cancelled = true;
  bool all_small = true;
  check.residual = 0;
  for (int j = 0; j < problem.variable_count(); ++j) {
    const Variable& variable = problem.variables()[j];
    const double reduced = sign * variable.cost - sum->linear[j].value;
    check.reduced_costs.push_back(reduced);
    largest_cost = std::max(largest_cost, std::abs(variable.cost));
    if (const double side = cheapest_side(variable, reduced); std::isfinite(side)) {
      value += reduced * side;
      continue;
    }
    const double scale = residual_scale(variable.cost, sum->linear[j], multiplier);
    check.residual = std::max(check.residual, std::abs(reduced) / scale);
    all_cancelled &=
        std::abs(reduced) <= kCancelled * (std::abs(variable.cost) + sum->linear[j].terms);
    const bool is_rounding = variable.cost == 0 && has_point && y[j] != 0 &&
                             std::abs(reduced) <= kRoundingShare * sum->linear[j].terms &&
                             std::abs(reduced * y[j]) <= kCancelled;
    all_small &= multiplier == 0 || is_rounding ||
                 std::abs(reduced) <=
                     kCostShare * (std::abs(variable.cost) + multiplier * sum->linear[j].data);
    loose_squares += reduced * reduced;
    if (has_point) unpaid += reduced * y[j];
  }
  const double bound = sign * (value - kUnpaidWeight * std::abs(unpaid)) + problem.offset();
  const bool is_near =
      has_point && std::abs(problem.objective(y) - bound) <= kNear * std::max(1.0, std::abs(bound));
  const bool has_run_away = std::abs(unpaid) > kNear * std::max(1.0, std::abs(bound));
  if (all_small && !has_run_away &&
      (all_cancelled || (is_near && check.residual <= kResidualTolerance)))
    check.bound = bound;
  if (has_point) {
    const double primal = sign * (problem.objective(y) - problem.offset());
    const double size = 1 + std::abs(primal) + std::abs(value);
    // The dual matrix is PSD and the slack matrix is F(y) by construction: errors 2 and 3 vanish.
    check.dimacs = {std::sqrt(loose_squares) / (1 + largest_cost),
                    0,
                    0,
                    of_y.absolute / (1 + sum->constant.data),
                    (primal - value) / size,
                    (primal - value - unpaid) / size};
  }
  return check;
}

bool proves_infeasible(const Problem& problem, const Dual& dual) {
  for (const Variable& variable : problem.variables()) {
    if (variable.lower > variable.upper) return true;
  }
  for (const Row& row : problem.rows()) {
    const bool binds = row.indicator < 0 || problem.variables()[row.indicator].lower > 0;
    if (binds && row.lower > row.upper) return true;
  }
  const std::optional<Aggregate> sum = internal::aggregate(problem, dual);
  if (!sum) return false;

  double contradiction = -sum->constant.value;
  double terms = sum->constant.terms;
  std::vector<CombinedTerm> loose;
  for (int j = 0; j < problem.variable_count(); ++j) {
    const CombinedTerm& coefficient = sum->linear[j];
    if (const double side = cheapest_side(problem.variables()[j], -coefficient.value);
        std::isfinite(side)) {
      contradiction -= coefficient.value * side;
      terms += std::abs(coefficient.value * side);
    } else {
      loose.push_back(coefficient);
    }
  }
  if (!(contradiction > kLeastContradiction * terms)) return false;
  const double constant_size = std::max(1.0, sum->constant.data) * largest_diagonal_spread(problem);
  return std::all_of(loose.begin(), loose.end(), [&](const CombinedTerm& c) {
    return std::abs(c.value) <= kCancellation * c.terms * contradiction / terms +
                                    contradiction * c.used / (kEscape * constant_size);
  });
}

}  // namespace pierce
