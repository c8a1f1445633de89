// The loop of loop/loop.h with a small SDP as its outer approximation: the rows, the side cuts, the
// small blocks, and the subspaces of the large ones. Where the curvature is known (curvature.h),
// most rounds add it, and get a better point to shoot at but no bound.
#pragma once

#include "cutting/methods/barrier/barrier_method.h"
#include "cutting/methods/subspace/subspace.h"

namespace pierce::internal {

class SubspaceMethod : public BoundingMethod, OuterSource {
 public:
  SubspaceMethod(EngineState& state, BarrierMethod& barrier) : state_(state), barrier_(barrier) {}

  Estimate estimate(const Columns& columns) const override;
  Outcome solve(const Goal& goal, const Stage& stage, BestKnown& best) override;
  std::any save(std::size_t& /*bytes*/) const override { return last_inner_; }
  void restore(const std::any& saved) override;
  void take_over(const BoundingMethod& old, const Renumbering& numbers) override;
  bool is_warm() const;

 private:
  void next(const LoopRound& round, OuterPoint& point) override;
  int wanted_hits() const override { return size_.fresh; }
  int take_hits() override;

  bool is_large(int block) const { return size_.is_worth_it(state_.program().blocks[block]); }
  bool meets_goal_in_old_subspaces(const Goal& goal, BestKnown& best);
  std::vector<PsdPart*> gather_blocks();
  void note_duals(std::vector<Matrix>& factors);
  bool solve_curved(const BarrierProblem& boxed, BarrierGoal aim, double room, OuterPoint& point);

  EngineState& state_;
  BarrierMethod& barrier_;
  std::deque<Subspace> subspaces_;
  /// The inner point at the end of the last solve, or null.
  std::shared_ptr<const Vector> last_inner_;
  SubspaceSize size_{};
  std::vector<int> gathered_;  // the blocks of the small SDP
  int rounds_without_bound_ = 0;
};

}  // namespace pierce::internal
