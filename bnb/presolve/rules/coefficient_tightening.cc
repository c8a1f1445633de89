// Let a'y <= b be exceeded by at most e within the bounds. An integer variable with a coefficient
// above e makes the row redundant as soon as it leaves its worst bound, so that coefficient can be
// e instead (Savelsbergh). And the sides of a row that takes whole multiples of a number only are
// rounded to such.
#include <algorithm>

#include "bnb/presolve/rules.h"

namespace pierce::internal {
namespace {

constexpr double kLeastShrinkage = 1e-4;

int shrink_coefficients(const Model& model, Row& row) {
  if (std::isfinite(row.lower) == std::isfinite(row.upper)) return 0;
  const double sign = std::isfinite(row.upper) ? 1 : -1;
  double& side = sign > 0 ? row.upper : row.lower;
  const Reach reach = reach_of(row.terms, model.variables);
  const double excess = sign * ((sign > 0 ? reach.most : reach.least) - side);
  if (!(excess > kLeastShrinkage * reach.size)) return 0;
  int count = 0;
  for (auto& [j, a] : row.terms) {
    const Variable& variable = model.variables[j];
    if (!variable.integer || std::abs(a) < excess * (1 + kLeastShrinkage)) continue;
    const double shrunk = std::copysign(excess, a);
    const double shift = (a - shrunk) * (sign * a > 0 ? variable.upper : variable.lower);
    side = std::abs(side - shift) <= kCancelledShare * std::abs(shift) ? 0 : side - shift;
    a = shrunk;
    ++count;
  }
  return count;
}

int round_sides(Model& model, Row& row) {
  constexpr double kLargestMultiple = 1e4;
  std::vector<double> coefficients;
  for (const auto& [j, a] : row.terms) {
    if (!model.variables[j].integer) return 0;
    coefficients.push_back(a);
  }
  const double step = common_divisor(coefficients, kLargestMultiple);
  if (step == 0) return 0;
  const double lower = step * whole_above(row.lower / step);
  const double upper = step * whole_below(row.upper / step);
  if (!(lower - row.lower > kLeastShrinkage * step || row.upper - upper > kLeastShrinkage * step))
    return 0;
  model.is_infeasible |= lower > upper;
  row.lower = lower;
  row.upper = upper;
  return 1;
}

}  // namespace

int tighten_coefficients(Model& model) {
  int count = 0;
  for (Row& row : model.rows) {
    count += round_sides(model, row);
    count += shrink_coefficients(model, row);
  }
  return count;
}

}  // namespace pierce::internal
