// Solves a continuous problem through an equivalent one with far fewer variables, where there is
// one: without its slack copies, or as its dual. The answer is carried back and checked on the
// problem itself.
#pragma once

#include <optional>

#include "pierce/options.h"
#include "pierce/problem.h"
#include "pierce/result.h"

namespace pierce::internal {

/// Nothing if no such form exists. The status is kInaccurate if the answer did not carry back.
/// `start` is a point of the problem that may be feasible, or empty.
std::optional<Result> solve_in_smaller_form(const Problem& problem, const Options& options,
                                            std::span<const double> start);

/// Recomputes every claim on the problem itself, and withdraws those that fail.
void confirm(const Problem& problem, const Options& options, Result& result);

}  // namespace pierce::internal
