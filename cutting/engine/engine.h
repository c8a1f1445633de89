// One continuous solve: runs the stages of the plan, and finds out what is wrong if they fail.
#pragma once

#include "cutting/core/task.h"
#include "cutting/methods/warm_state.h"

namespace pierce::internal {

/// `found` may come with a feasible point. Nothing here is checked on the user's data but rays.
void run_engine(WarmState& state, const Goal& goal, double bytes_allowed, Findings& found);

}  // namespace pierce::internal
