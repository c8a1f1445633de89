// The last resort for a node that the ladder cannot settle: a full, checked solve of its
// relaxation, with every fallback of the engine. It has a relaxation of its own, without the
// search's cuts.
#pragma once

#include <optional>

#include "bnb/node/worker_state.h"
#include "bnb/solve/inner_solve.h"

namespace pierce::internal {

class FullSolver {
 public:
  explicit FullSolver(WorkerState& context) : context_(context) {}

  /// Within the domain, the search's limits and its cutoff. Offers the point to the incumbent.
  RelaxationResult solve();

 private:
  RelaxationResult attempt(Request request);

  WorkerState& context_;
  std::optional<Relaxation> relaxation_;
};

}  // namespace pierce::internal
