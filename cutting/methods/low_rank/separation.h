// Finds the constraints of a lifted node that X violates, and adds the deepest to the active set.
//
// A lattice cut is b'X b >= least_lattice_form for a vector b of signs on a few whole rows. Those
// with three rows, the triangle inequalities, are enumerated. Longer ones are grown from active
// cuts by local search.
#pragma once

#include <random>

#include "cutting/methods/low_rank/active_set.h"

namespace pierce::internal {

/// Each returns how many it has added. A side must be violated by more than `tolerance`.
int separate_sides(const LiftedNode& node, const Matrix& x, double tolerance, ActiveSet& set,
                   double& work);
int separate_products(const LiftedNode& node, const Matrix& x, ActiveSet& set, double& work);
int separate_lattice_cuts(const LiftedNode& node, const Matrix& x, std::minstd_rand& random,
                          ActiveSet& set, double& work);

}  // namespace pierce::internal
