// For solves that run inside another one, or again after it.
#pragma once

#include "pierce/options.h"
#include "pierce/result.h"

namespace pierce::internal {

/// Without what is the outer solve's business: the callback, checkpoints and further threads.
inline Options for_inner_solve(Options options) {
  options.callback = nullptr;
  options.debug_solution.clear();
  options.checkpoint.clear();
  options.threads = 1;
  return options;
}

/// Whether a second attempt at a problem should replace the first.
inline bool is_at_least_as_good(const Result& second, const Result& first) {
  return second.status == Status::kOptimal || second.status == Status::kInfeasible ||
         second.status == Status::kUnbounded ||
         second.gap.value_or(kInfinity) <= first.gap.value_or(kInfinity);
}

}  // namespace pierce::internal
