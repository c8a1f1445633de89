// A solve by the interior-point method alone: from the last solution if there is one, and then from
// cold starts that lie further and further inside.
#pragma once

#include "cutting/core/goal.h"
#include "cutting/methods/engine_state.h"

namespace pierce::internal {

/// `spare_bytes` is the memory that an endgame may take.
Ending solve_whole(EngineState& state, const BarrierProblem& problem, const Goal& goal,
                   double spare_bytes, BestKnown& found);

}  // namespace pierce::internal
