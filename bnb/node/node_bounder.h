// Bounds one node by the cheapest means that will do: the LP on the cuts at hand and from the pool,
// rounds of cuts for as long as they gain more than branching would, and an interior-point solve.
//
// Under Method::kAuto the last rung has to earn its place. Where both rungs run, the LP lags behind
// the full relaxation by some amount; if one level of branching gains g, then doing without the
// last rung makes the tree about 2^(lag / g) times larger. The rung that is expected to lose is
// still run now and then, on a small share of the work, so that the estimate follows the search.
#pragma once

#include <functional>
#include <optional>

#include "bnb/cuts/separator.h"
#include "bnb/node/method_statistics.h"
#include "bnb/node/purifier.h"

namespace pierce::internal {

class NodeBounder {
 public:
  explicit NodeBounder(WorkerState& context)
      : context_(context), separator_(context), purifier_(context.problem()) {}

  /// `between` is called after each stage, and may look for solutions.
  NodeBound solve_root(const std::function<void(const NodeBound&)>& between);
  NodeBound solve(double parent_bound);
  /// For heuristics: by the rung that is winning, and without a trace in the statistics.
  NodeBound solve_roughly(double parent_bound);
  /// Where no integer variable is free: to the full gap, for a point that may be a solution.
  NodeBound solve_leaf();
  /// The parent's answer, if a child can take it over by moving one variable; else null.
  std::shared_ptr<const NodeBound> inherit(const NodeBound& parent, const Branch& branch) const;

  bool prefers_lp() const { return lp_alone_wins() || trial_nodes_left_ > 0; }
  /// What a node costs, about.
  double node_work() const {
    return (prefers_lp() ? statistics.lp : statistics.barrier).work.mean();
  }

  /// Strong branching is part of what a node costs on the LP.
  void note_branching(const NodeBound& solved, double work) {
    if (solved.of_lp) lp_branching_work_.add(work);
  }

  MethodStatistics statistics;

 private:
  /// Tells from the bound after each round whether there should be another.
  using Patience = std::function<bool(int round, double gain, double bound)>;

  void take(const NodePoint& point, NodeBound& bound) const;
  bool is_settled(const NodeBound& bound) const;
  void run_lp(NodeBound& bound, double most_work, bool is_root, const Patience& goes_on);
  void run_barrier(NodeBound& bound, const Patience& goes_on);
  bool take_barrier(NodeBound& bound, double gap);
  void solve_by_barrier(NodeBound& bound, double from);
  void find_stiffness(NodeBound& bound);
  Patience at_node(RoundStatistics& rung, double share);
  Patience at_root(int idle_rounds) const;
  double lag_in_levels() const;
  bool is_time_to_explore(bool lp_wins) const;
  bool lp_alone_wins() const;
  void compare(double of_lp, double full);

  WorkerState& context_;
  Separator separator_;
  Purifier purifier_;
  MovingAverage lp_branching_work_;
  double exploring_work_ = 0;
  int trial_nodes_left_ = 0;
  double parent_bound_ = -kInfinity;
  /// Whether the last point is the relaxation's own, so that it can be cut off.
  bool is_own_point_ = true;
};

}  // namespace pierce::internal
