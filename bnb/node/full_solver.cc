#include "bnb/node/full_solver.h"

namespace pierce::internal {

RelaxationResult FullSolver::solve(const Domain& domain, Monitor& monitor) {
  constexpr int kLastResortRounds = 1000;
  if (!relaxation_) relaxation_.emplace(structure_.problem, for_inner_solve(options_));
  for (int j = 0; j < domain.size(); ++j)
    relaxation_->set_bounds(j, domain.lower(j), domain.upper(j));
  const auto attempt = [&](Request request) {
    request.gap = options_.gap / 4;
    if (incumbent_.exists()) request.cutoff = incumbent_.cutoff();
    RelaxationResult result = solve_within(monitor, *relaxation_, request);
    if (result.objective && fractionality(structure_.integers, result.y) <= kIntegrality)
      incumbent_.offer(result.y);
    return result;
  };
  RelaxationResult first = attempt({});
  if (first.status != Status::kInaccurate) return first;
  const Method other = options_.method == Method::kAuto ? Method::kProjective : Method::kAuto;
  RelaxationResult second = attempt({.method = other, .iteration_limit = kLastResortRounds});
  return second.status == Status::kUnbounded || bound_of(second) > bound_of(first) ? second : first;
}

}  // namespace pierce::internal
