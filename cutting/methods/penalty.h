// The penalty problem: minimise the shift s that makes every X(y) + s M PSD. It has an interior
// whatever the blocks are like. A point with s < 0 lies inside them, and a positive bound proves
// that there is no feasible point.
#pragma once

#include <utility>

#include "cutting/proof/best_known.h"

namespace pierce::internal {

/// The least depth in the metric that the penalty problem tells from zero.
inline constexpr double kShallowest = 1e-8;

inline Columns penalty_columns(Columns columns) {
  constexpr double kDeepest = 1;
  columns.cost = Vector::Unit(columns.count(), kShift);
  columns.lower[kShift] = -kDeepest;
  columns.upper[kShift] = kInfinity;
  return columns;
}

/// Takes what a solve of the penalty problem has found: its point if that needs no shift, and its
/// proof if that shows the goal's problem infeasible. Returns the latter.
inline bool take_penalty_result(Vector y, double violation, Proof proof, const Goal& goal,
                                BestKnown& best) {
  if (violation <= kStrictViolation && std::exchange(y[kShift], 0) <= 0)
    best.offer_point(y, goal.columns->cost.dot(y), violation);
  if (proof.bound > -kInfinity)
    proof.bound = ProvenBound::by_contradiction(proof.sum, *goal.columns);
  best.offer_proof(proof);
  return proof.is_infeasible();
}

}  // namespace pierce::internal
