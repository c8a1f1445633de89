// The interior-point solves of a search: on the node's face, from the last solution, and with those
// cuts of the search that were nearly tight there.
#pragma once

#include "cutting/core/goal.h"
#include "cutting/faces/face.h"
#include "cutting/methods/engine_state.h"

namespace pierce::internal {

class NodeBarrier {
 public:
  /// What a solve leaves for the next one.
  struct Start {
    std::shared_ptr<const WarmStart> solution;
    /// Each with its last multiplier.
    std::vector<std::pair<CutPtr, double>> cuts;
  };

  NodeBarrier(EngineState& state, bool uses_faces) : state_(state), uses_faces_(uses_faces) {}

  /// Returns the columns that the proof in `found` refers to. Those of a face are valid until the
  /// next solve.
  const Columns& solve(const Goal& goal, BestKnown& found);
  /// How many rows of the blocks the last solve did without.
  int rows_removed() const { return rows_removed_; }

  /// As in Barrier, for the last solve; empty unless that reached its goal.
  Vector flexibility(std::vector<int> columns);

  void add(const CutPtr& cut);

  Start start;

 private:
  const Columns& attempt(Goal goal, bool on_face, BestKnown& found);
  BarrierProblem problem_with_cuts(const Columns& columns);
  void set_warm_start();
  void keep_solution(const Columns& columns, BestKnown& found);

  EngineState& state_;
  bool uses_faces_;
  std::optional<Face> face_;
  int rows_removed_ = 0;
  bool has_succeeded_ = false;
  std::vector<LinearRow> cut_rows_;
  std::vector<const LinearRow*> rows_;
};

}  // namespace pierce::internal
