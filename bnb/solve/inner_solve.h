// For solves that run inside another one, or again after it.
#pragma once

#include <algorithm>

#include "cutting/core/monitor.h"
#include "pierce/relaxation.h"

namespace pierce::internal {

/// Without what is the outer solve's business: the callback, checkpoints and further threads.
inline Options for_inner_solve(Options options) {
  options.callback = nullptr;
  options.debug_solution.clear();
  options.checkpoint.clear();
  options.verify = false;
  if (options.method == Method::kLowRank) options.method = Method::kAuto;
  options.threads = 1;
  return options;
}

/// Keeps to the monitor's limits as well as the request's, and charges it with the effort.
inline RelaxationResult solve_within(Monitor& monitor, Relaxation& relaxation, Request request) {
  request.time_limit = std::max(0.0, monitor.time_limit - monitor.watch.seconds());
  const std::int64_t left = std::max<std::int64_t>(0, monitor.iteration_limit - monitor.iterations);
  const bool is_bound_by_monitor = left <= request.iteration_limit.value_or(kNoLimit);
  if (is_bound_by_monitor) request.iteration_limit = left;

  RelaxationResult result = relaxation.solve(request);
  monitor.work += result.work;
  monitor.iterations += result.iterations;
  add_phases(result.seconds, monitor.seconds);
  if (result.status == Status::kTimeLimit || result.status == Status::kInterrupted ||
      result.status == Status::kMemoryLimit ||
      (result.status == Status::kIterationLimit && is_bound_by_monitor &&
       result.iterations >= left)) {
    monitor.stop = result.status;
  }
  return result;
}

/// Infinite if the problem is infeasible, and -infinity if nothing is known.
inline double bound_of(const Result& result) {
  return result.status == Status::kInfeasible ? kInfinity : result.bound.value_or(-kInfinity);
}

/// Whether a second attempt at a problem should replace the first.
inline bool is_at_least_as_good(const Result& second, const Result& first) {
  return second.status == Status::kOptimal || second.status == Status::kInfeasible ||
         second.status == Status::kUnbounded ||
         second.gap.value_or(kInfinity) <= first.gap.value_or(kInfinity);
}

}  // namespace pierce::internal
