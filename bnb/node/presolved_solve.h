// Solves of a node after a presolve of its own, for when the plain ones stall.
#pragma once

#include <optional>

#include "bnb/search/incumbent.h"
#include "cutting/engine/engine.h"

namespace pierce::internal {

/// Fixing variables can hide equations in pairs of inequalities, which no face of a single block
/// shows. The arguments are those of Engine::bound_in_full. The point has no proof, and an
/// infinite bound if presolve finds the node infeasible. Nothing if presolve pairs no rows.
std::optional<NodePoint> solve_presolved(Engine& engine, Parts parts, double gap, double finest_gap,
                                         double cutoff);

/// For a node whose integer variables are fixed: a full solve with their terms added to the
/// constants, where large ones cancel. Offers the point to the incumbent, and returns the bound.
double solve_folded(const Problem& node, const Options& options, Incumbent& incumbent,
                    Monitor& monitor);

}  // namespace pierce::internal
