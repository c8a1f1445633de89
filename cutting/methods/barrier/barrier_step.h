// An outer point from the interior-point method: the optimum over the rows, the side oracles' cuts,
// the small blocks, and the subspaces of the large ones.
#pragma once

#include "cutting/lp/box.h"
#include "cutting/policy/plan.h"

namespace pierce::internal {

class BarrierStep {
 public:
  /// Gathers the rows and blocks as they are now.
  BarrierStep(EngineState& state, const Plan& plan, MethodKind means, const Columns& columns,
              const Box& box);

  /// Gives a bound.
  void solve(const BarrierGoal& goal, OuterPoint& result);

  /// Adds the curvature at the inner point (see curvature.h), and gives a better point to shoot at
  /// but no bound. `size` is about how much the objective can still gain. False if the curvature is
  /// not known or the solve fails.
  bool solve_curved(BarrierGoal goal, const Vector& inner, double size, OuterPoint& result);

 private:
  bool is_whole(int block) const;
  void take(const BarrierResult& solved, OuterPoint& result);
  void note_duals(const BarrierResult& solved);

  EngineState& state_;
  const Plan& plan_;
  MethodKind means_;
  const Columns& columns_;
  const Box& box_;
  std::vector<CutPtr> cuts_;
  std::vector<LinearRow> cut_rows_;
  std::vector<const LinearRow*> rows_;
  std::vector<PsdPart*> parts_;
  std::vector<int> blocks_;  // of the parts
};

}  // namespace pierce::internal
