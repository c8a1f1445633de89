// Picks the method, for a continuous solve and for a node. It sees plain numbers and no problem.
//
// A continuous solve runs the methods in the order of their estimates, and hands over to the next
// when one has used its work or its progress tails off. The first of them solves the nodes in full.
//
// At a node the LP is the cheap alternative. Where both run, it lags behind the full relaxation by
// some amount; if one level of branching gains g, then the LP alone makes the tree about
// 2^(lag / g) times larger. Whichever is expected to lose still runs now and then, on a small share
// of the work, so that the estimate follows the search.
#pragma once

#include <cmath>
#include <functional>

#include "cutting/policy/method_statistics.h"
#include "pierce/options.h"

namespace pierce::internal {

enum class MethodKind { kProjective, kSubspace, kLowRank, kBarrier };
inline constexpr int kMethodCount = int(MethodKind::kBarrier) + 1;

/// Of one round or iteration.
struct Cost {
  double work = 0;
  double bytes = 0;

  Cost& operator+=(const Cost& other) { return *this = {work + other.work, bytes + other.bytes}; }
};

/// What a method expects of a whole solve. The LP cannot tell, and gives its best case.
struct Estimate {
  double work = 0;
  double bytes = 0;
  bool applies = true;
  /// Whether it factors sparse blocks, which `bytes` leaves out.
  bool projects = false;
  /// Whether it takes Goal::is_one_round, and then bounds a node as well as any method can.
  bool serves_nodes = false;
  /// What it takes to bound a node of a search, if it does that with cuts of its own.
  double node_work = kInfinity;
};

/// All that a plan depends on.
struct PlanFacts {
  std::array<Estimate, kMethodCount> estimates{};
  double data_bytes = 0;  ///< of the dense matrices
  double bytes_allowed = kInfinity;
  bool has_blocks = true;
  bool has_smooth_cones = false;
  bool bound_only = false;
  bool is_for_nodes = false;
};

struct Stage {
  MethodKind method;
  /// After this much work the next stage takes over.
  double work = kInfinity;
  /// What the method leaves of the memory.
  double spare_bytes = 0;
};

struct Plan {
  /// Empty if nothing fits into the memory; `refusal` then says so.
  std::vector<Stage> stages;
  std::string refusal;
  /// Of a solve by the fastest method other than the LP.
  double expected_work = kInfinity;
  /// Whether a node is solved in full by rounds of the first stage, rather than by the whole plan.
  bool nodes_take_rounds = false;

  /// The LP then never runs, and the barrier solves only small leaves.
  bool starts_with_low_rank() const {
    return !stages.empty() && stages.front().method == MethodKind::kLowRank;
  }
};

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

inline constexpr double kFarOff = 1e3;
/// Whether a bound is unknown, or so far from an earlier one that the node is all but infeasible.
inline bool is_implausible(double bound, double earlier) {
  return !(std::abs(bound - earlier) < kFarOff * (1 + std::abs(earlier)));
}

class MethodPolicy {
 public:
  explicit MethodPolicy(Method wanted) : method(wanted) {}

  Plan plan(const PlanFacts& facts) const;

  /// `work` is the total of the search so far.
  MethodChoice choose(double work) const;
  void record(const MethodChoice& choice, const NodeRun& run);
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
};

}  // namespace pierce::internal
