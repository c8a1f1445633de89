// Picks the method for a node. It sees plain numbers and no problem.
//
// At a node the LP is the cheap alternative. Where both run, it lags behind the full relaxation by
// some amount; if one level of branching gains g, then the LP alone makes the tree about
// 2^(lag / g) times larger. Whichever is expected to lose still runs now and then, on a small share
// of the work, so that the estimate follows the search.
#pragma once

#include <cmath>
#include <functional>

#include "cutting/policy/far_off.h"
#include "cutting/policy/method_statistics.h"
#include "pierce/options.h"

namespace pierce::internal {

/// How to bound one node. It is solved in full if the LP does not run, or if the two are compared.
struct MethodChoice {
  bool runs_lp = false;
  double most_lp_work = kInfinity;
  bool compares = false;
  /// Whether the LP runs although it is expected to lose.
  bool is_trial = false;
};

/// What came of that choice.
struct NodeRun {
  double parent_bound = -kInfinity;
  /// The node's bound, or the cutoff if that is less.
  double reached = -kInfinity;
  double lp_bound = -kInfinity;
  bool lp_has_point = false;
  double lp_work = 0;
  std::optional<double> full_work{};
  /// Whether the node is pruned or the search is stopping.
  bool is_settled = false;
};

/// The state of a node after one of its rounds. `work` is the total of the search.
struct CutRound {
  int number;
  double gain, bound, cutoff, work;
};
/// Tells whether there should be another round.
using RoundRule = std::function<bool(const CutRound&)>;

class MethodPolicy {
 public:
  explicit MethodPolicy(Method wanted) : method(wanted) {}

  /// `work` is the total of the search so far.
  MethodChoice choose(double work) const;
  void record(const MethodChoice& choice, const NodeRun& run);
  /// Until the comparisons say otherwise, the LP serves the nodes. A full solve is expected to take
  /// this much work.
  void presume_lp_wins(double full_work);
  /// Strong branching is part of what a node costs on the LP.
  void record_lp_branching(double work) { lp_branching_work_.add(work); }

  bool uses_lp_alone() const {
    return method != Method::kAuto && method != Method::kBarrier && method != Method::kLowRank;
  }
  bool prefers_lp() const { return lp_alone_wins() || trial_nodes_left_ > 0; }
  /// What a node costs, about.
  double node_work() const { return (prefers_lp() ? statistics.lp : statistics.full).work.mean(); }
  /// The gap that does for a node that is only branched on.
  double rough_gap(double parent_bound, double bound) const;
  /// For the rounds of one node, which begins at this work.
  RoundRule rounds_at_node(bool of_lp, double work);
  static RoundRule rounds_at_root(bool of_lp);

  Method method;
  MethodStatistics statistics;

 private:
  double lag_in_levels() const;
  bool lp_alone_wins() const;
  bool is_time_to_explore(bool lp_wins, double work) const;

  MovingAverage lp_branching_work_;
  double exploring_work_ = 0;
  int trial_nodes_left_ = 0;
  bool lp_has_won_ = false;
};

}  // namespace pierce::internal
