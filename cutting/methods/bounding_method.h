// A way to bound the problem. To add one, implement this in a folder beside the others, give the
// engine an instance, and name it in the policy (policy/plan.h).
#pragma once

#include <any>

#include "cutting/methods/engine_state.h"
#include "cutting/methods/renumbering.h"
#include "cutting/policy/plan.h"
#include "cutting/proof/best_known.h"

namespace pierce::internal {

class BoundingMethod {
 public:
  virtual ~BoundingMethod() = default;

  /// What a solve within these bounds would take.
  virtual Estimate estimate(const Columns& columns) const = 0;
  /// Offers its points and proofs to `best`. Ends as kStalled when the stage has used its work or
  /// makes no more progress.
  virtual Outcome solve(const Goal& goal, const Stage& stage, BestKnown& best) = 0;
  /// Offers the next round at a node a cut that no block implies. False if it changes nothing.
  virtual bool add_cut(const CutPtr& /*cut*/) { return false; }

  /// The warm state, which suits any engine of the same problem. Adds its size to `bytes`.
  virtual std::any save(std::size_t& bytes) const = 0;
  /// With an empty state, the next solve starts cold.
  virtual void restore(const std::any& saved) = 0;
  /// Takes what fits of the warm state of the same method, in the engine of a similar problem.
  virtual void take_over(const BoundingMethod& /*old*/, const Renumbering& /*numbers*/) {}
};

}  // namespace pierce::internal
