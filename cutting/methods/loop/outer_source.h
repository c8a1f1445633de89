// Where the loop's outer points and bounds come from: the LP, or interior-point steps.
#pragma once

#include "cutting/lp/box.h"
#include "cutting/methods/inner_point.h"
#include "cutting/policy/plan.h"

namespace pierce::internal {

class OuterSource {
 public:
  OuterSource(EngineState& state, const Goal& goal, const Plan& plan, const Box& box,
              BestKnown& found)
      : state_(state), goal_(goal), plan_(plan), box_(box), found_(found) {}

  /// Finds the next point and offers its bound to the findings. `distance` is the loop's measure
  /// of how far the objective still has to go.
  void next(MethodKind means, const InnerPoint& inner, double distance);
  const OuterPoint& point() const { return point_; }

 private:
  void solve_lp();
  void take_barrier_step(MethodKind means, const InnerPoint& inner, double distance);
  void offer_bound();

  EngineState& state_;
  const Goal& goal_;
  const Plan& plan_;
  const Box& box_;
  BestKnown& found_;
  OuterPoint point_;
  int rounds_without_bound_ = 0;
};

}  // namespace pierce::internal
