// A solve by the loop of loop.h, for any method that can give it outer points.
#pragma once

#include "cutting/lp/box.h"
#include "cutting/methods/bounding_method.h"

namespace pierce::internal {

/// What an outer point is sought for.
struct LoopRound {
  const Goal& goal;
  const Box& box;
  /// The loop's measure of how far the objective still has to go.
  double distance;
  BestKnown& best;

  /// Takes the bound of a point that is the optimum of an outer approximation.
  void offer(OuterPoint& point) const {
    best.offer_proof(point.proof);
    point.estimate = goal.columns->cost.dot(point.y);
  }
};

/// Where the loop's outer points and bounds come from.
class OuterSource {
 public:
  virtual ~OuterSource() = default;
  /// Replaces the last point, which is empty at first.
  virtual void next(const LoopRound& round, OuterPoint& point) = 0;
  /// How many hit vectors a projection should find in each block.
  virtual int wanted_hits() const { return 0; }
  /// Takes in the hits of the last projection as they are, and returns how many were new.
  virtual int take_hits() { return 0; }
};

/// Finds an inner point if the goal needs one, near `last_inner` if that is given, and runs the
/// loop.
Outcome solve_by_loop(EngineState& state, const Goal& goal, const Stage& stage, OuterSource& source,
                      BestKnown& best, const Vector* last_inner = nullptr);

/// Of one projection that looks for so many vectors.
Cost projection_cost(const Lmi& block, double vectors);

}  // namespace pierce::internal
