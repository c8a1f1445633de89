#include "bnb/full_solver.h"

#include <algorithm>

#include "bnb/inner_solve.h"

namespace pierce::internal {

RelaxationResult FullSolver::attempt(Request request) {
  Monitor& monitor = context_.monitor;
  request.gap = context_.options.gap / 4;
  if (context_.incumbent.exists()) request.cutoff = context_.incumbent.cutoff();
  request.time_limit = std::max(0.0, monitor.time_limit - monitor.watch.seconds());
  const std::int64_t left = std::max<std::int64_t>(0, monitor.iteration_limit - monitor.iterations);
  const bool is_bound_by_search = left <= request.iteration_limit.value_or(kNoLimit);
  if (is_bound_by_search) request.iteration_limit = left;

  RelaxationResult result = relaxation_->solve(request);
  monitor.work += result.work;
  monitor.iterations += result.iterations;
  add_phases(result.seconds, monitor.seconds);
  if (result.status == Status::kTimeLimit || result.status == Status::kInterrupted ||
      result.status == Status::kMemoryLimit ||
      (result.status == Status::kIterationLimit && is_bound_by_search &&
       result.iterations >= left)) {
    monitor.stop = result.status;
  }
  if (result.objective && context_.fractionality(result.y) <= kIntegrality)
    context_.incumbent.offer(result.y);
  return result;
}

RelaxationResult FullSolver::solve() {
  constexpr int kLastResortRounds = 1000;
  if (!relaxation_) relaxation_.emplace(context_.problem(), for_inner_solve(context_.options));
  const Domain& domain = context_.domain;
  for (int j = 0; j < domain.size(); ++j)
    relaxation_->set_bounds(j, domain.lower(j), domain.upper(j));
  RelaxationResult first = attempt({});
  if (first.status != Status::kInaccurate) return first;
  const Method other =
      context_.options.method == Method::kAuto ? Method::kProjective : Method::kAuto;
  RelaxationResult second = attempt({.method = other, .iteration_limit = kLastResortRounds});
  return second.status == Status::kUnbounded || bound_of(second) > bound_of(first) ? second : first;
}

}  // namespace pierce::internal
