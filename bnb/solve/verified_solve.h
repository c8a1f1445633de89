// Finds a point and multipliers that the verifier can prove.
//
// An optimal point lies on the boundary of the cone, and rounding may put it on either side. So
// where a proof fails, a rough second solve gives a point well inside, and a small step towards it
// is tried. Multipliers are treated alike (Jansson, Chaykin and Keil, 2007). Nothing here is
// trusted: it only proposes.
#pragma once

#include "bnb/forms/side_solves.h"

namespace pierce::internal {

/// Sets `result.verified`. The result takes the proven point and multipliers in place of its own,
/// unless that would reopen its gap.
void add_verification(const Problem& problem, const SideSolves& solves, Result& result);

}  // namespace pierce::internal
