// Improving rays. Whether a direction is one is decided by `Goal::is_ray`, on the user's data.
#pragma once

#include "cutting/methods/engine_state.h"
#include "cutting/proof/best_known.h"

namespace pierce::internal {

/// Tries the direction with ever more of its small components set to zero, since a ray often lies
/// in a face of the cone. On success it is in `best.ray`.
bool find_ray_near(const Vector& direction, const Goal& goal, BestKnown& best);

/// Solves the problem without its constants, within a unit box, by the interior-point method.
bool find_ray(EngineState& state, const Goal& goal, BestKnown& best);

}  // namespace pierce::internal
