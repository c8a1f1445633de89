// The paper's own method: the loop of loop/loop.h with the LP as its outer approximation.
//
// At a node of a search the caller runs the rounds itself, so that it can add cuts of its own and
// stop when branching is the better buy. Projections then start from the node's most feasible
// corner.
#pragma once

#include "cutting/methods/loop/loop_solve.h"

namespace pierce::internal {

class ProjectiveMethod : public BoundingMethod, OuterSource {
 public:
  explicit ProjectiveMethod(EngineState& state) : state_(state) {}

  Estimate estimate(const Columns& columns) const override;
  Outcome solve(const Goal& goal, const Stage& stage, BestKnown& best) override;
  std::any save(std::size_t& bytes) const override;
  void restore(const std::any& saved) override;

  // The rest is for after a round at a node.

  /// The LP's bound for the current bounds. The basis and the round's point stay as they were.
  double try_bounds(double cutoff, double most_work);
  /// Adds cuts of the blocks that the point violates, and returns how many: sparse ones where there
  /// are any, and else those of a projection or, without `projects`, of eigenvectors.
  int cut_blocks(bool projects);
  bool add_if_violated(Cut cut) { return state_.outer.add_if_violated(std::move(cut), point_.y); }
  /// Widens the artificial box if the point lies on it.
  bool widen_box();
  /// Where the last projection left the blocks; empty if there was none at this node.
  Vector pierce_point() const;
  /// The cuts that have a multiplier.
  const std::vector<std::pair<CutPtr, double>>& tight_cuts() const {
    return point_.proof.multipliers.cuts;
  }

  /// Hears of every cut that `cut_blocks` adds.
  std::function<void(const Cut&)> watcher;

 private:
  void next(const LoopRound& round, OuterPoint& point) override;
  int wanted_hits() const override { return static_cast<int>(state_.options.cuts_per_round); }

  void solve_lp(const Goal& goal, const Box& box, int pool_rounds, double end, OuterPoint& point);
  const Box& node_box();
  bool set_origin();
  int cut_densely(bool projects);
  int accept(std::vector<Cut>& cuts);

  EngineState& state_;
  std::optional<Box> box_;
  OuterPoint point_, trial_;
  double step_ = 0;
};

}  // namespace pierce::internal
