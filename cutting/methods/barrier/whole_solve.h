// A solve by the interior-point method alone: from the last solution if there is one, and then from
// cold starts that lie further and further inside.
#pragma once

#include "cutting/core/task.h"
#include "cutting/methods/warm_state.h"

namespace pierce::internal {

/// `spare_bytes` is the memory that an endgame may take.
Ending solve_whole(WarmState& state, const BarrierProblem& problem, const Goal& goal,
                   double spare_bytes, Findings& found);

}  // namespace pierce::internal
