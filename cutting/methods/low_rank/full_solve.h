// Solves the lifted relaxation to the gap, in double precision. The penalty grows while the
// violation does not fall, and the rank while the slack has a negative direction.
#pragma once

#include "cutting/methods/low_rank/node_solve.h"

namespace pierce::internal {

Outcome solve_lifted(const Lift& lift, const Goal& goal, double most_work, LowRankContext& context,
                     BestKnown& best);

}  // namespace pierce::internal
