// One continuous solve: runs the stages of the plan, and finds out what is wrong if they fail.
#pragma once

#include "cutting/core/goal.h"
#include "cutting/methods/engine_state.h"

namespace pierce::internal {

/// `found` may come with a feasible point. Nothing here is checked on the user's data but rays.
void run_engine(EngineState& state, const Goal& goal, double bytes_allowed, BestKnown& found);

}  // namespace pierce::internal
