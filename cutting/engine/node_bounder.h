// Bounds one node by the cheapest means that will do: the LP on the cuts at hand and from the pool,
// rounds of cuts for as long as they gain more than branching would, and a full solve. The policy
// decides, and this carries out. It serves our search and `Request::for_branching` alike.
#pragma once

#include "cutting/engine/engine.h"
#include "cutting/engine/purifier.h"
#include "cutting/policy/method_policy.h"

namespace pierce::internal {

/// What a search brings to its nodes. All but the cutoff may be left out.
struct SearchHooks {
  /// A node whose bound reaches this is of no more interest.
  std::function<double()> cutoff;
  /// Views of the bounds of the current node. Without them, the engine's own bounds hold.
  std::span<const double> lower{}, upper{};
  /// Adds cuts that the last point violates, in place of the engine's own, and returns how many.
  std::function<int(std::span<const double> y, bool after_lp, bool at_root)> cut{};
  /// Whether some of those are sparse, and rely on integrality.
  bool has_combinatorial_cuts = false;
  /// Another way to do Engine::bound_in_full, for nodes at which that stalls.
  std::function<std::optional<NodePoint>(double, double, double)> bound_presolved{};
  /// The variables for which NodeBound::stiffness is wanted.
  std::span<const int> branching_variables{};
  /// Takes a point that may be a solution, and returns the new cutoff.
  std::function<double(std::vector<double>)> offer{};
};

class NodeBounder {
 public:
  NodeBounder(Engine& given, SearchHooks hooks, Method method);
  /// After any edit of the problem but of its bounds. The statistics stay.
  void follow_edits(Method method);

  /// `between` is called after each stage, and may look for solutions.
  NodeBound solve_root(const std::function<void(const NodeBound&)>& between);
  NodeBound solve(double parent_bound);
  /// For heuristics: by the method that is winning, and without a trace in the comparison.
  NodeBound solve_roughly(double parent_bound);
  /// Where no integer variable is free: to the full gap, for a point that may be a solution.
  NodeBound solve_leaf();
  /// For strong branching: the LP's bound, after which its basis is as it was.
  double try_lp(double most_work);

  double fractionality(std::span<const double> y) const {
    return internal::fractionality(integers_, y);
  }
  bool uses_low_rank() const { return engine.node_plan.starts_with_low_rank(); }
  const Purifier& purifier() const { return *purifier_; }

  Engine& engine;
  MethodPolicy policy;
  /// The policy's own method differs where `auto` has chosen the low-rank one.
  Method asked_method = Method::kAuto;
  /// That of the search.
  double gap;

 private:
  NodeBound begin() const;
  /// Runs the LP at the root, and returns whether it has come far enough to go on alone.
  bool lp_serves_small_cones(NodeBound& bound);
  /// Returns whether the root is settled. So does `pause`, which may look for solutions.
  bool run_lp_at_root(NodeBound& bound, double most_work, const std::function<bool()>& pause);
  void run_in_full_at_root(NodeBound& bound, const std::function<bool()>& pause);
  void return_to_lp(NodeBound& bound, const std::function<bool()>& pause);
  void run_low_rank(NodeBound& bound);
  NodeRun execute(const MethodChoice& choice, double parent_bound, NodeBound& bound);
  bool is_settled(const NodeBound& bound) const;
  int cut(std::span<const double> y, bool after_lp, bool at_root);
  void run_lp(NodeBound& bound, double most_work, bool at_root, const RoundRule& goes_on);
  void run_in_full(NodeBound& bound, double parent_bound, const RoundRule& goes_on);
  bool solve_in_full(NodeBound& bound, double parent_bound, double own_gap);
  void find_stiffness(NodeBound& bound);

  SearchHooks hooks_;
  Monitor& monitor_;
  std::vector<int> integers_;
  std::optional<Purifier> purifier_;
  /// That of the last node, which its leaves go by too.
  double parent_bound_ = -kInfinity;
  /// Whether the last point is the engine's own, so that it can be cut off.
  bool is_own_point_ = true;
};

}  // namespace pierce::internal
