// Solves of related continuous problems, which share the limits of the solve that they serve.
#pragma once

#include "bnb/solve/inner_solve.h"

namespace pierce::internal {

class SideSolves {
 public:
  /// Both must outlive this. The monitor has the limits, and is charged with the effort.
  SideSolves(const Options& given, Monitor& shared, double most_work = kInfinity)
      : options(given), monitor(shared), end_of_work_(shared.work + most_work) {}

  /// Ends as `inaccurate` at once if a limit was reached.
  RelaxationResult solve(Problem problem, double gap) const {
    constexpr std::int64_t kMostIterations = 2000;
    if (monitor.halted() || monitor.work >= end_of_work_) return {};
    Options own = for_inner_solve(options);
    own.threads = options.threads;
    Relaxation relaxation(std::move(problem), own);
    return solve_within(monitor, relaxation,
                        {.method = Method::kAuto,
                         .gap = gap,
                         .iteration_limit = kMostIterations,
                         .work_limit = end_of_work_ - monitor.work});
  }

  const Options& options;
  Monitor& monitor;

 private:
  double end_of_work_;
};

}  // namespace pierce::internal
