#include "bnb/forms/box_solves.h"

#include <algorithm>

#include "bnb/forms/margin.h"
#include "bnb/forms/smaller_form.h"
#include "cutting/proof/proof.h"
#include "model/check/feasible.h"

namespace pierce::internal {
namespace {

/// How far the point must be free to move, and the width of the box, in multiples of its size. A
/// wider box finds smaller slopes, and costs digits.
constexpr double kFreeMove = 1e2;
constexpr double kProbeWidth = 1e7;
/// A solve in so wide a box can take a hundred times as long as the first, so only small problems
/// get one.
constexpr int kLargestProbed = 80;
constexpr double kProbeWork = 3e9;
/// The residuals give the direction only roughly.
constexpr double kMoveTolerance = 1e-3;

/// Against the reduced costs that no bound takes up, and at a right angle to the costs. Its largest
/// entry is 1. Empty if there is no such direction.
std::vector<double> loose_descent(const Problem& problem, std::span<const double> reduced_costs) {
  std::vector<double> descent(reduced_costs.size());
  std::vector<double> costs(descent.size());
  double along = 0;
  double squares = 0;
  for (int j = 0; j < descent.size(); ++j) {
    const Variable& variable = problem.variables()[j];
    if (std::isfinite(reduced_costs[j] > 0 ? variable.lower : variable.upper)) continue;
    descent[j] = -reduced_costs[j];
    costs[j] = variable.cost;
    along += costs[j] * descent[j];
    squares += costs[j] * costs[j];
  }
  double largest = 0;
  for (int j = 0; j < descent.size(); ++j) {
    descent[j] -= squares > 0 ? along / squares * costs[j] : 0;
    largest = std::max(largest, std::abs(descent[j]));
  }
  if (!(largest > 0)) return {};
  for (double& entry : descent) entry /= largest;
  return descent;
}

Problem in_box(Problem problem, double width, std::span<const double> units) {
  for (int j = 0; j < problem.variable_count(); ++j) {
    const auto [cost, lower, upper, integer] = problem.variables()[j];
    problem.set_variable(j, {cost, std::isinf(lower) ? -width * units[j] : lower,
                             std::isinf(upper) ? width * units[j] : upper, integer});
  }
  return problem;
}

bool has_lost_digits(const Problem& problem, const Result& result, double gap) {
  constexpr double kSumError = 2e-16;
  double terms = 0;
  for (int j = 0; j < result.y.size(); ++j)
    terms += std::abs(problem.variables()[j].cost * result.y[j]);
  return kSumError * terms > std::max(gap, 1e-6) * std::max(1.0, std::abs(*result.objective));
}

}  // namespace

void replace_far_point(const Problem& problem, const SideSolves& solves, Result& result) {
  if (result.status != Status::kOptimal || !has_lost_digits(problem, result, solves.options.gap))
    return;
  const std::vector<double> units = typical_magnitudes(problem, {}, 1);
  for (const double width : {1e3, 1e6}) {
    Result nearer = result;
    nearer.y = solves.solve(in_box(problem, width, units), solves.options.gap / 4).y;
    confirm(problem, solves.options, nearer);
    if (nearer.status != Status::kOptimal || has_lost_digits(problem, nearer, solves.options.gap))
      continue;
    result = std::move(nearer);
    return;
  }
  result.status = Status::kInaccurate;
  result.gap.reset();
  result.reason = "the point lies so far out that its objective is lost in rounding";
}

void probe_residuals(const Problem& problem, const SideSolves& solves, Result& result) {
  if (!result.objective || !result.bound || !problem.constraints().empty()) return;
  if (std::ranges::any_of(problem.blocks(),
                          [](const Block& b) { return b.order() > kLargestProbed; }))
    return;
  std::vector<double> moved = loose_descent(problem, result.reduced_costs);
  if (moved.empty()) return;
  double size = 1;
  for (const double value : result.y) size = std::max(size, std::abs(value));
  for (int j = 0; j < moved.size(); ++j) moved[j] = result.y[j] + kFreeMove * size * moved[j];
  if (!is_feasible(problem, moved, kMoveTolerance, true)) return;

  const std::vector<double> sizes(moved.size(), size);
  const Result far = SideSolves(solves.options, solves.monitor, kProbeWork)
                         .solve(in_box(problem, kProbeWidth, sizes), solves.options.gap);
  const double sign = problem.sense() == Sense::kMaximize ? -1 : 1;
  if (!far.objective || far.max_violation > 0 ||
      !refutes(sign * *far.objective, sign * *result.bound))
    return;
  result = {.reason = "the objective goes on improving far out, too slowly to prove a bound"};
  result.objective = far.objective;
  result.y = far.y;
  result.max_violation = far.max_violation;
}

}  // namespace pierce::internal
