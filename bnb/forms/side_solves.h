// Solves of related continuous problems, which share the limits of the solve that they serve.
#pragma once

#include "bnb/solve/inner_solve.h"

namespace pierce::internal {

class SideSolves {
 public:
  /// Both must outlive this. The monitor has the limits, and is charged with the effort.
  SideSolves(const Options& given, Monitor& shared) : options(given), monitor(shared) {}

  /// Ends as `inaccurate` at once if a limit was reached.
  RelaxationResult solve(Problem problem, double gap) const {
    constexpr std::int64_t kMostIterations = 2000;
    if (monitor.halted()) return {};
    Options own = for_inner_solve(options);
    own.threads = options.threads;
    Relaxation relaxation(std::move(problem), own);
    return solve_within(monitor, relaxation,
                        {.method = Method::kAuto, .gap = gap, .iteration_limit = kMostIterations});
  }

  const Options& options;
  Monitor& monitor;
};

}  // namespace pierce::internal
