// The last resort for a node that its rounds cannot settle: a full, checked solve of its
// relaxation, with every fallback of the engine. It has a relaxation of its own, without the
// search's cuts.
#pragma once

#include "bnb/propagation/domain.h"
#include "bnb/search/incumbent.h"
#include "bnb/solve/inner_solve.h"

namespace pierce::internal {

class FullSolver {
 public:
  FullSolver(const Structure& structure, const Options& options, Incumbent& incumbent)
      : structure_(structure), options_(options), incumbent_(incumbent) {}

  /// Within the domain, the monitor's limits and the cutoff. Offers the point to the incumbent.
  RelaxationResult solve(const Domain& domain, Monitor& monitor);

 private:
  const Structure& structure_;
  const Options& options_;
  Incumbent& incumbent_;
  std::optional<Relaxation> relaxation_;
};

}  // namespace pierce::internal
