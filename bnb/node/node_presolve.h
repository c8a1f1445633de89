// Tightens a node's bounds before and after its solve. What is not paying runs ever more rarely.
#pragma once

#include "bnb/propagation/conflicts.h"
#include "bnb/propagation/corner.h"
#include "bnb/search/audit.h"
#include "bnb/search/budget.h"
#include "model/parts.h"

namespace pierce::internal {

class NodePresolve {
 public:
  NodePresolve(const Structure& structure, const Incumbent& incumbent, Propagator& domain,
               Audit& audit, Parts parts, Tally& tally);

  // Both are false if the node has no solution below the cutoff.
  bool before_solve();
  bool after_solve(const NodePoint& point);

  /// Keeps the proof of a solve that has pruned its node, or of the root's.
  void learn(const NodePoint& point, bool at_root);
  /// Whether anything may have been dropped for no other reason than the cutoff.
  bool has_used_cutoff() const;

  std::optional<ProofRow> of_root;

 private:
  bool follow_up(Part part, std::size_t trail_size, bool holds);
  bool tighten_by_objective();
  bool tighten_by_corners();
  void govern_minors();

  const Incumbent& incumbent_;
  Propagator& domain_;
  Audit& audit_;
  Parts parts_;
  Tally& tally_;
  ProofRow objective_;
  Conflicts conflicts_;
  std::vector<Corner> corners_;
  /// The only variable that has a cost, if there is one such: the cutoff is a bound on it.
  int costly_ = -1;
  std::vector<double> lower_, upper_;
  Budget conflict_budget_{0.01, 0.3};
  Budget corner_budget_{0.005, 0.25};
  Budget minor_budget_{0.01, 2};
  double minor_work_ = 0;
  std::int64_t by_minors_ = 0;
};

}  // namespace pierce::internal
