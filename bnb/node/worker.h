// Deals with one node after another on one warm relaxation. A node that cannot be solved keeps its
// parent's bound and is branched on; none is dropped without a bound that says so.
#pragma once

#include "bnb/branching/branching.h"
#include "bnb/heuristics/heuristics.h"
#include "bnb/node/full_solver.h"
#include "bnb/node/node_presolve.h"

namespace pierce::internal {

/// What became of a node.
struct NodeResult {
  /// The one to go on with comes first.
  std::vector<Node> children{};
  /// The least bound of what was dropped.
  double closed_bound = kInfinity;
  /// Why that is below the cutoff, if it is.
  std::string trouble{};
  /// If the relaxation is unbounded: a ray, and the problem within the node's bounds.
  std::vector<double> ray{};
  std::optional<Problem> unbounded_part{};
};

/// What a worker that joins a search takes over from the first.
struct Experience {
  MethodStatistics statistics;
  std::optional<ProofRow> of_root;
  std::vector<StoredCut> cuts;
};

class Worker {
 public:
  explicit Worker(const SharedState& shared);

  /// Takes the shortest way if the node is a child of the last one. Children get a warm start if
  /// `keeps_warm`.
  NodeResult process(const Node& node, bool keeps_warm);

  /// Without any, it treats its first node like a root.
  bool has_experience() const { return has_experience_; }
  Experience experience() const;
  void adopt(const Experience& experience);

  WorkerState& context() { return context_; }
  /// Has the counts of the domain too.
  Tally tally() const;

 private:
  void deal_with(const Node& node, bool keeps_warm);
  void observe_gain(const Node& node, double bound);
  bool enter(const Node& node);
  NodeBound bound_node(const Node& node, bool is_first);
  void look_for_solutions(const NodeBound& solved, bool is_first);
  bool is_refuted(double bound);
  bool prunes(double bound);
  bool solve_fully(NodeBound& solved);
  void settle_leaf(double bound);
  void branch(const NodeBound& solved, double bound, bool is_first, bool keeps_warm);
  std::shared_ptr<const Parent> make_parent(bool keeps_warm);

  WorkerState context_;
  NodePresolve presolve_;
  NodeBounder bounder_;
  Brancher brancher_;
  Heuristics heuristics_;
  FullSolver full_solver_;
  /// The parent at which the domain and the relaxation stand.
  std::shared_ptr<const Parent> here_;
  NodeResult result_;
  bool has_experience_ = false;
};

}  // namespace pierce::internal
