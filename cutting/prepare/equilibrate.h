// Finds the natural size of each column and of each row of each block.
//
// Sweeps in the manner of Sinkhorn and Knopp look for units u and metrics M such that the entries
// u_j F_j(p, q) / sqrt(M_p M_q) have a root mean square of 1 along each diagonal entry and in each
// column, with u = 1 for the constants. A linear row counts as a block of order one. The metrics
// come from the diagonals alone, so rescaling a block's rows changes nothing else.
#pragma once

#include "cutting/core/program.h"

namespace pierce::internal {

/// Sets the units of the columns from `first_column` on, the metrics of the blocks that lack one,
/// and the largest coefficient of every column.
/// Each of `cones` has the terms and the largest constant of a cone that is no block.
void equilibrate(Program& program, std::span<const LinearRow> cones, int first_column);

}  // namespace pierce::internal
