#include "bnb/node/full_solver.h"

namespace pierce::internal {

RelaxationResult FullSolver::attempt(Request request) {
  request.gap = context_.options.gap / 4;
  if (context_.incumbent.exists()) request.cutoff = context_.incumbent.cutoff();
  RelaxationResult result = solve_within(context_.monitor, *relaxation_, request);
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
