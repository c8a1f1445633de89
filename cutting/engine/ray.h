// Improving rays. Whether a direction is one is decided by `Goal::is_ray`, on the user's data.
#pragma once

#include "cutting/core/task.h"
#include "cutting/methods/warm_state.h"

namespace pierce::internal {

/// Tries the direction with ever more of its small components set to zero, since a ray often lies
/// in a face of the cone. On success it is in `found.ray`.
bool find_ray_near(const Vector& direction, const Goal& goal, Findings& found);

/// Solves the problem without its constants, within a unit box, by the interior-point method.
bool find_ray(WarmState& state, const Goal& goal, Findings& found);

}  // namespace pierce::internal
