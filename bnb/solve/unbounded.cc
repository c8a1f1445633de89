#include "bnb/solve/unbounded.h"

#include <cmath>

#include "bnb/forms/margin.h"
#include "bnb/forms/second_attempts.h"
#include "bnb/presolve/presolve.h"
#include "bnb/solve/mixed_integer.h"
#include "pierce/check.h"

namespace pierce::internal {
namespace {

/// In natural units. A lower value costs more solves a search for a ray that is not there.
constexpr double kFarSolution = 1e3;
/// So far out, a constraint's constant is lost in the rounding of its terms.
constexpr double kBeyondDigits = 1e12;

/// How many units y lies out, on the sides where it has no bound.
double distance_out(const Problem& problem, std::span<const double> y,
                    std::span<const double> units) {
  double distance = 0;
  for (int j = 0; j < problem.variable_count(); ++j) {
    const Variable& variable = problem.variables()[j];
    if (std::isinf(y[j] > 0 ? variable.upper : variable.lower))
      distance = std::max(distance, std::abs(y[j]) / units[j]);
  }
  return distance;
}

}  // namespace

Result find_any_solution(Problem problem, const Options& options, Parts parts, Monitor& monitor) {
  Carried nothing;
  return solve_mixed_integer(to_minimisation(std::move(problem), 0), for_inner_solve(options),
                             parts, monitor, nothing);
}

Problem with_indicators_at(Problem problem, std::span<const double> y) {
  for (const Row& row : problem.rows()) {
    if (row.indicator < 0) continue;
    Variable indicator = problem.variables()[row.indicator];
    indicator.lower = indicator.upper = std::round(y[row.indicator]);
    problem.set_variable(row.indicator, indicator);
  }
  return problem;
}

bool is_integral_improving_ray(const Problem& problem, std::span<const double> ray) {
  for (int j = 0; j < problem.variable_count(); ++j) {
    if (problem.variables()[j].integer && ray[j] != std::round(ray[j])) return false;
  }
  return is_improving_ray(problem, ray);
}

std::vector<double> integral_ray(const Problem& problem, std::span<const double> ray) {
  double largest = 0;
  for (int j = 0; j < problem.variable_count(); ++j) {
    if (problem.variables()[j].integer) largest = std::max(largest, std::abs(ray[j]));
  }
  if (largest == 0) return {ray.begin(), ray.end()};
  // Small multiples find a rational ray on the boundary, and large ones any ray in the interior.
  constexpr std::int64_t kEveryMultiple = 64;
  for (std::int64_t steps = 1; steps < 1'000'000'000;
       steps += steps < kEveryMultiple ? 1 : 14 * steps) {
    std::vector<double> scaled;
    for (int j = 0; j < problem.variable_count(); ++j) {
      const double value = ray[j] / largest * static_cast<double>(steps);
      scaled.push_back(problem.variables()[j].integer ? std::round(value) : value);
    }
    if (is_improving_ray(problem, scaled)) return scaled;
  }
  return {};
}

void review_far_solution(const Problem& problem, const SideSolves& solves, Result& result) {
  if (!result.objective || result.status == Status::kUnbounded) return;
  const std::vector<double> ones(problem.variable_count(), 1);
  if (distance_out(problem, result.y, ones) < kFarSolution) return;
  const double distance = distance_out(problem, result.y, typical_magnitudes(problem, {}, 1));
  if (distance < kFarSolution) return;

  const Problem switched = with_indicators_at(problem, result.y);
  std::vector<double> ray = integral_ray(switched, result.y);
  if (!ray.empty() && !is_improving_ray(switched, ray)) ray.clear();
  if (ray.empty()) ray = solves.solve(switched, solves.options.gap).ray;
  if (ray.empty()) ray = find_ray_on_face(switched, solves);
  if (ray.empty() && distance < kBeyondDigits) return;

  result.bound = result.gap = std::nullopt;
  result.ray = ray.empty() ? ray : integral_ray(switched, ray);
  result.status = result.ray.empty() ? Status::kInaccurate : Status::kUnbounded;
  result.reason = !result.ray.empty() ? ""
                  : ray.empty()
                      ? "the solution lies too far out for a bound to be trusted"
                      : "the relaxation is unbounded, but no ray of whole steps was found";
}

}  // namespace pierce::internal
