// An unbounded relaxation does not make a mixed-integer problem unbounded. That takes a solution,
// and a ray along which the integer variables move in whole steps.
#pragma once

#include <span>
#include <vector>

#include "bnb/forms/side_solves.h"
#include "cutting/core/monitor.h"
#include "model/parts.h"
#include "pierce/problem.h"

namespace pierce::internal {

/// Searches with the objective set to zero.
Result find_any_solution(Problem problem, const Options& options, Parts parts, Monitor& monitor);

/// With each indicator fixed at its value in y, so that a ray need not meet rows that are off.
Problem with_indicators_at(Problem problem, std::span<const double> y);

bool is_integral_improving_ray(const Problem& problem, std::span<const double> ray);

/// An improving ray near this one that is whole in the integer variables; empty if none is found.
std::vector<double> integral_ray(const Problem& problem, std::span<const double> ray);

/// A search that follows a ray loses its digits on the way, and can end with a false bound. So if
/// the solution lies far out, this looks for a ray. With one, the result loses its bound, and is
/// `unbounded` if the ray has whole steps.
void review_far_solution(const Problem& problem, const SideSolves& solves, Result& result);

}  // namespace pierce::internal
