// Turns what the engine has found into the user's result. Nothing is claimed that fails the check.
#pragma once

#include "cutting/engine/engine.h"
#include "pierce/relaxation.h"

namespace pierce::internal {

RelaxationResult build_result(Engine& engine, const Goal& goal, const BestKnown& best);

/// Recomputes on the problem what a result's point (if it has an objective) and multipliers show,
/// and withdraws what fails, with the reason. The bound pays for its residuals at `near`, or else
/// at the point. It is left as they prove it, and the status as it was.
void check_answer(const Problem& problem, double feasibility, std::span<const double> near,
                  Result& result);

/// Sets the gap. A point that is feasible only within the tolerance may lie slightly beyond the
/// bound, which then moves to it.
void close_gap(Sense sense, Result& result);

}  // namespace pierce::internal
