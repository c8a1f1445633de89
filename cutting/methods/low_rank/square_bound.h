// A bound for objectives that are a sum of a few squares of whole linear forms, as in least squares
// with a whole matrix or in number partitioning. No cut on a few rows helps there.
//
// Let the rows hold signs x, with 1 for the anchor. If some diagonal gives the cost a low rank, the
// objective is |L'x + h|^2 plus a constant. If the rows of L also generate a lattice, then L'x lies
// in a coset of twice that lattice, and the square is at least that of the coset's nearest point.
// Enumeration finds it (Schnorr and Euchner). What rounding leaves of the cost, the proof pays for.
#pragma once

#include "cutting/methods/low_rank/lifted_node.h"

namespace pierce::internal {

/// <matrix, X> >= least at every solution.
struct SquareBound {
  Matrix matrix;
  double least;
};

/// Nothing if the cost is not of that kind. All rows of the node must hold signs.
std::optional<SquareBound> find_square_bound(const LiftedNode& node, double& work);

}  // namespace pierce::internal
