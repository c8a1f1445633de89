// The paper's own method: the loop of loop/loop.h with the LP as its outer approximation.
//
// At a node of a search the caller runs the rounds itself, so that it can add cuts of its own and
// stop when branching is the better buy.
#pragma once

#include "cutting/methods/loop/loop_solve.h"
#include "cutting/methods/projective/node_cutter.h"

namespace pierce::internal {

class ProjectiveMethod : public BoundingMethod, OuterSource {
 public:
  explicit ProjectiveMethod(EngineState& state) : cutter(state), state_(state) {}

  Estimate estimate(const Columns& columns) const override;
  Outcome solve(const Goal& goal, const Stage& stage, BestKnown& best) override;
  std::any save(std::size_t& bytes) const override;
  void restore(const std::any& saved) override;
  void take_over(const BoundingMethod& old, const Renumbering& numbers) override;

  // The rest is for after a round at a node.

  /// The LP's bound for the current bounds. The basis and the round's point stay as they were.
  double try_bounds(double cutoff, double most_work);
  /// As NodeCutter::cut.
  int cut_blocks(bool projects) { return cutter.cut(point_.y, projects); }
  /// The LP's optimum.
  const Vector& point() const { return point_.y; }
  bool add_if_violated(Cut cut) { return state_.outer.add_if_violated(std::move(cut), point_.y); }
  /// Widens the artificial box if the point lies on it.
  bool widen_box();
  /// Where the last projection left the blocks; empty if there was none at this node.
  Vector pierce_point() const;
  /// The cuts that have a multiplier.
  const std::vector<std::pair<CutPtr, double>>& tight_cuts() const {
    return point_.proof.multipliers.cuts;
  }

  NodeCutter cutter;

 private:
  void next(const LoopRound& round, OuterPoint& point) override;
  int wanted_hits() const override { return static_cast<int>(state_.options.cuts_per_round); }

  void solve_lp(const Goal& goal, const Box& box, int pool_rounds, double end, OuterPoint& point);
  const Box& node_box();

  EngineState& state_;
  std::optional<Box> box_;
  OuterPoint point_, trial_;
};

}  // namespace pierce::internal
