// Blocks that bound a determinant. Modelling tools write log det M as the sum of log u_k, with
//
//     [ Diag(u)  Z' ]
//     [ Z        M  ]  PSD,   Z triangular with the diagonal u.
//
// An error of 1e-8 in u or in M would give a singular M a finite value. So u is judged at its own
// size, and M must be definite by more than its rounding errors.
#pragma once

#include "model/check/definite.h"
#include "pierce/problem.h"

namespace pierce::internal {

/// The variables u, ascending.
std::vector<int> find_determinant_factors(const Problem& problem);

/// The rows of M. Empty if the block has none of these variables on its diagonal.
std::vector<int> find_regular_rows(const BlockData& block, std::span<const int> factors);

/// Takes a margin off the diagonal in these rows, and all but removes their tolerance.
void demand_regularity(std::span<const int> rows, Symmetric& x, std::span<double> sizes);

}  // namespace pierce::internal
