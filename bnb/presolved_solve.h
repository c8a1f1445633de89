// An interior-point solve of a node after a presolve of its own. Fixing variables can hide
// equations in pairs of inequalities, which no face of a single block shows, and the plain solve
// then stalls.
#pragma once

#include <optional>

#include "bnb/context.h"

namespace pierce::internal {

/// The arguments are those of NodeRelaxation::solve_barrier. The point has no proof, and an
/// infinite bound if presolve finds the node infeasible. Nothing if presolve pairs no rows.
std::optional<NodePoint> solve_presolved(Context& context, double gap, double finest_gap,
                                         double cutoff);

}  // namespace pierce::internal
