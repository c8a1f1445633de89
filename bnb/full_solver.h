// The last resort for a node that the ladder cannot settle: a full, checked solve of its
// relaxation, with every fallback of the engine. It has a relaxation of its own, without the
// search's cuts.
#pragma once

#include <optional>

#include "bnb/context.h"
#include "pierce/relaxation.h"

namespace pierce::internal {

class FullSolver {
 public:
  explicit FullSolver(Context& context) : context_(context) {}

  /// Within the domain, the search's limits and its cutoff. Offers the point to the incumbent.
  RelaxationResult solve();

 private:
  RelaxationResult attempt(Request request);

  Context& context_;
  std::optional<Relaxation> relaxation_;
};

/// Infinite if the node is infeasible, and -infinity if nothing is known.
inline double bound_of(const Result& result) {
  return result.status == Status::kInfeasible ? kInfinity : result.bound.value_or(-kInfinity);
}

}  // namespace pierce::internal
