// Deals with one node after another on one warm relaxation. A node that cannot be solved keeps its
// parent's bound and is branched on; none is dropped without a bound that says so.
#pragma once

#include "bnb/branching/branching.h"
#include "bnb/cuts/separator.h"
#include "bnb/enumeration/support_enumeration.h"
#include "bnb/heuristics/heuristics.h"
#include "bnb/node/full_solver.h"
#include "bnb/node/node_presolve.h"

namespace pierce::internal {

/// What all workers share. Values are for minimisation.
struct SharedState {
  const Structure& structure;
  const Options& options;
  Parts parts;
  Incumbent& incumbent;
  PseudoCosts& pseudo_costs;
  std::span<const double> debug_solution;
};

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

  void seed(std::uint64_t value) { heuristics_.seed(value); }

  Engine engine;
  Monitor& monitor = engine.state.monitor;
  Audit audit;

 private:
  SearchHooks make_hooks();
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
  std::shared_ptr<const NodeBound> inherit(const NodeBound& parent, const Branch& branch) const;
  std::shared_ptr<const Parent> make_parent(bool keeps_warm);

  const SharedState shared_;
  const Structure& structure_ = shared_.structure;
  Incumbent& incumbent_ = shared_.incumbent;
  Propagator domain_;
  Separator separator_;
  NodeBounder bounder_{engine, make_hooks(), shared_.options.method};
  NodePresolve presolve_{structure_, incumbent_, domain_, audit, shared_.parts, engine.state.tally};
  Brancher brancher_{structure_, incumbent_, shared_.pseudo_costs, domain_, bounder_};
  Heuristics heuristics_{structure_, incumbent_, domain_, bounder_};
  SupportEnumeration enumeration_{structure_, incumbent_, domain_, bounder_};
  FullSolver full_solver_{structure_, shared_.options, incumbent_};
  /// The parent at which the domain and the engine stand.
  std::shared_ptr<const Parent> here_;
  NodeResult result_;
  bool has_experience_ = false;
};

}  // namespace pierce::internal
