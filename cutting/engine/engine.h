// The one warm relaxation, under `Relaxation` and under each worker of a search. It holds the
// problem and the methods. It minimises, and checks nothing on the user's data but rays.
#pragma once

#include "cutting/engine/node_point.h"
#include "cutting/methods/low_rank/low_rank_method.h"
#include "cutting/methods/projective/projective_method.h"
#include "cutting/methods/subspace/subspace_method.h"

namespace pierce::internal {

/// The warm state, without the bounds. It suits any engine of the same problem.
struct Snapshot {
  std::array<std::any, kMethodCount> of_methods;
  std::shared_ptr<const Vector> centre;
  std::size_t bytes = sizeof(Snapshot);
};

class Engine {
 public:
  /// The options must outlive this. `switches` are as in Formulation.
  Engine(Problem given, const Options& options, std::vector<Switch> switches = {});
  /// A new engine for the old one's problem, after edits that `catch_up` cannot take in. It has
  /// what fits of the old warm state. Cuts are made anew from their vectors.
  Engine(const Engine& old, const Options& options);
  Engine(const Engine&) = delete;

  /// Takes in what was added to `problem`, and a change of the options.
  void catch_up();
  void follow_options();
  void set_variable(int index, const Variable& variable);
  void set_bounds(std::span<const double> lower, std::span<const double> upper);
  const Columns& columns() const { return formulation.program().columns; }

  /// Runs the stages of the plan, and finds out what is wrong if they fail. `best` may come with a
  /// feasible point.
  void solve(const Goal& goal, BestKnown& best);

  /// The LP's basis is left out unless `with_basis`.
  std::shared_ptr<const Snapshot> snapshot(bool with_basis = true) const;
  void restore(const Snapshot& snapshot);
  void forget_warmth();

  // Nodes are solved one round at a time, with nothing spent on certificates. Each result is valid
  // until the next, and may stop short once its bound passes `cutoff`.

  /// Makes `node_plan`. It must come first, and again after any edit but of the bounds.
  void prepare_for_nodes(Method method);
  /// The dual simplex method on the cuts at hand and from the pool.
  const NodePoint& bound_by_lp(double cutoff, double most_work);
  /// The gap shrinks to `finest_gap` near the cutoff; if the two are equal, the point is feasible.
  const NodePoint& bound_in_full(double gap, double finest_gap, double cutoff);
  /// All rounds of a node at once. `offer` is as in Goal, in the problem's own variables.
  const NodePoint& bound_by_low_rank(double cutoff,
                                     const std::function<double(std::vector<double>)>& offer);
  /// Takes the cut if the last point violates it. Returns whether the next round will differ.
  bool add_cut(Cut cut);
  /// Cuts the last point off by constraints other than blocks, and after a full solve by the pool.
  int cut_others();

  /// Shared, so that references to the problem outlive a change of engines.
  const std::shared_ptr<Problem> owner;
  Problem& problem = *owner;
  Formulation formulation;
  EngineState state;
  ProjectiveMethod projective{state};
  BarrierMethod barrier{state};
  SubspaceMethod subspace{state, barrier};
  LowRankMethod low_rank{state, formulation};
  Plan node_plan;

 private:
  BoundingMethod& method(MethodKind kind) { return *methods_[static_cast<int>(kind)]; }
  Plan make_plan(const Goal& goal);
  BoundingMethod& node_method();
  Outcome run_stages(const Plan& plan, const Goal& goal, BestKnown& best);
  Outcome settle_feasibility(const Goal& goal, BestKnown& best);
  const NodePoint& describe(const BestKnown& best);

  /// In the order of MethodKind.
  const std::array<BoundingMethod*, kMethodCount> methods_{&projective, &subspace, &low_rank,
                                                           &barrier};
  double bytes_allowed_ = 0;
  Method node_method_ = Method::kAuto;
  bool last_was_lp_ = false;
  Vector last_y_;
  NodePoint point_;
};

}  // namespace pierce::internal
