// The interior-point method of barrier.h on the engine's state: the rows, the cones, the blocks,
// and those cuts that no block implies. A solve starts near the last solution, and then from cold
// starts that lie further and further inside.
//
// A round at a node is solved on the node's face, and keeps the cuts that are nearly tight. Where a
// constraint is known only through its cuts, any other solve gives outer points to the loop.
#pragma once

#include "cutting/faces/face.h"
#include "cutting/methods/loop/loop_solve.h"

namespace pierce::internal {

class BarrierMethod : public BoundingMethod, OuterSource {
 public:
  explicit BarrierMethod(EngineState& state) : state_(state) {}

  Estimate estimate(const Columns& columns) const override;
  Outcome solve(const Goal& goal, const Stage& stage, BestKnown& best) override;
  bool add_cut(const CutPtr& cut) override;
  std::any save(std::size_t& bytes) const override;
  void restore(const std::any& saved) override;
  void take_over(const BoundingMethod& old, const Renumbering& numbers) override;

  /// As in Barrier, for the last round at a node; empty unless that reached its goal.
  Vector flexibility(std::vector<int> columns);
  /// Null if there is none.
  const WarmStart* last_solution() const { return warm_.solution.get(); }

  // These also serve subspace steps, which put smaller blocks in place of the large ones.

  /// A block's share of one iteration, and that of the Schur matrix.
  static Cost iteration_cost(const Lmi& block);
  static Cost schur_cost(const Program& program, double free_columns);
  /// The accuracy that a round of the loop deserves after the point `last`.
  static BarrierGoal aim_of(const LoopRound& round, const OuterPoint& last,
                            double roughest_gap = 1e-2);
  /// The problem within these bounds, with the LP's side cuts. Valid until the next solve.
  BarrierProblem problem_within(const Columns& columns, std::span<PsdPart* const> blocks);
  /// Finds that problem's optimum, and what it proves without the box. False without multipliers.
  bool solve_boxed(const BarrierProblem& boxed, const Columns& columns, const BarrierGoal& aim,
                   bool is_warm, OuterPoint& point);

 private:
  /// What a solve leaves for the next one.
  struct Warm {
    std::shared_ptr<const WarmStart> solution;
    /// Each with its last multiplier.
    std::vector<std::pair<CutPtr, double>> cuts;
  };

  void next(const LoopRound& round, OuterPoint& point) override;
  Outcome solve_node(const Goal& goal, bool on_face, BestKnown& best);
  Outcome solve_with_restarts(const BarrierProblem& problem, const Goal& goal, double spare_bytes,
                              BestKnown& best);
  Outcome attempt(const BarrierProblem& problem, const Goal& goal, const BarrierGoal& aim,
                  bool is_warm, BestKnown& best);
  BarrierProblem gather(const Columns& columns, std::span<PsdPart* const> blocks);
  const BarrierResult& run(const BarrierProblem& problem, BarrierGoal aim, bool is_warm);
  void keep(const Vector& y, const Proof& proof, const Columns& columns);

  EngineState& state_;
  Warm warm_;
  std::vector<LinearRow> cut_rows_;
  std::vector<const LinearRow*> rows_;
  std::optional<Face> face_;
  bool is_on_face_ = false;
  bool has_reached_ = false;
};

}  // namespace pierce::internal
