// What is tried when a continuous solve ends as `inaccurate`. Each attempt solves an equivalent
// problem, and its answer is checked on the given one.
//
// 1. Tiny arguments of logarithms get units of their own, as in logarithm_scaling.h.
// 2. The origin moves to the last point. Tolerances are relative to terms, so this sharpens them
//    where large terms cancel, as in data far from the origin.
// 3. The problem is restricted to its face, as in facial_reduction.h. That is repeated while the
//    face has no interior either.
// 4. If there is still no bound, a ray is sought on the face of the recession cone.
#pragma once

#include "bnb/forms/side_solves.h"

namespace pierce::internal {

/// An improving ray; empty if none is found. A ray on the boundary of the cone is exact only on its
/// face, so the search is made there.
std::vector<double> find_ray_on_face(const Problem& problem, const SideSolves& solves);

/// Whether it is inaccurate, or optimal after little work with a point that owes something to its
/// violations.
bool deserves_second_attempt(const Result& result, double work, const Options& options);

/// The better of `first` and those attempts. `near` is a point to move to; it may be empty.
Result solve_again(const Problem& problem, Result first, std::span<const double> near,
                   const SideSolves& solves);

}  // namespace pierce::internal
