#include "bnb/solve/unbounded.h"

#include <cmath>

#include "bnb/presolve/presolve.h"
#include "bnb/solve/mixed_integer.h"
#include "pierce/check.h"

namespace pierce::internal {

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

}  // namespace pierce::internal
