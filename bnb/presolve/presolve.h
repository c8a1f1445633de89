// Runs the rules until none applies. The result has the same optimal value, and its solutions map
// back to solutions, but some of those that are not better than the others may be lost.
#pragma once

#include <string>

#include "bnb/presolve/postsolve.h"
#include "bnb/structure/structure.h"
#include "cutting/core/monitor.h"
#include "model/parts.h"

namespace pierce::internal {

struct Presolved {
  Reduced reduced;
  Postsolve postsolve;
  bool is_infeasible = false;
  /// The debug solution in the reduced problem's variables, and the rule that lost it if one did.
  std::vector<double> witness{};
  std::string lost_by{};
};

/// The problem that minimises the objective times this factor.
Problem to_minimisation(Problem problem, double factor);

/// A problem with constraints of the user's own is left as it is, since they see every variable.
/// One that `method` will solve by the low-rank method is only shrunk.
Presolved presolve(const Problem& problem, Parts parts, std::span<const double> debug_solution,
                   Monitor& monitor, Tally& tally, Method method = Method::kBarrier);

}  // namespace pierce::internal
