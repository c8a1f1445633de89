// Decides which heuristic runs when. Each has a share of the work that grows with its success, and
// more while there is no solution. Each leaves the node as it found it.
#pragma once

#include "bnb/heuristics/hyperplanes.h"
#include "bnb/search/budget.h"

namespace pierce::internal {

class Heuristics {
 public:
  Heuristics(WorkerState& context, NodeBounder& bounder);

  /// For a point that is whole or nearly so.
  void finish(const NodeBound& solved);
  void run_at_root(const NodeBound& solved);
  void run_at_node(const NodeBound& solved);
  /// The domain must have the problem's own bounds.
  void run_between_nodes();

 private:
  template <class Run>
  void spend(Part part, Budget& budget, bool is_forced, Run run);
  bool round(const NodeBound& solved, int kind);
  void polish(double most_work);

  WorkerState& context_;
  NodeBounder& bounder_;
  Finisher finisher_;
  Hyperplanes hyperplanes_;
  Budget rounding_budget_{0.01, 0.1};
  Budget hyperplane_budget_{0.01, 0.2};
  Budget diving_budget_{0.005, 0.08};
  Budget local_budget_{0.03, 0.2};
  Budget neighbourhood_budget_{0.005, 0.08};
  int roundings_ = 0;
  /// The incumbent's value at the last local search.
  double polished_ = kInfinity;
  std::vector<double> root_point_, last_point_;
};

}  // namespace pierce::internal
