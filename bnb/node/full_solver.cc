#include "bnb/node/full_solver.h"

#include "bnb/forms/second_attempts.h"

namespace pierce::internal {

RelaxationResult FullSolver::solve(const Domain& domain, Monitor& monitor) {
  constexpr int kLastResortRounds = 1000;
  constexpr double kAttemptWork = 2e10;
  if (!relaxation_) relaxation_.emplace(structure_.problem, for_inner_solve(options_));
  for (int j = 0; j < domain.size(); ++j)
    relaxation_->set_bounds(j, domain.lower(j), domain.upper(j));
  const auto attempt = [&](Request request) {
    request.gap = options_.gap / 4;
    if (incumbent_.exists()) request.cutoff = incumbent_.cutoff();
    return solve_within(monitor, *relaxation_, request);
  };
  const auto offer = [&](const Result& result) {
    if (result.objective && fractionality(structure_.integers, result.y) <= kIntegrality)
      incumbent_.offer(result.y);
  };
  RelaxationResult first = attempt({});
  if (first.status == Status::kInaccurate) {
    Options finer = relaxation_->options();
    finer.gap /= 4;
    const std::vector<double> near = first.y.empty() ? first.outer_point : first.y;
    const Result again = solve_again(relaxation_->problem(), first, near,
                                     {finer, monitor, kAttemptWork + 20 * first.work});
    if (again.status != Status::kInaccurate) first = {again, again.y};
  }
  offer(first);
  if (first.status != Status::kInaccurate) return first;
  const Method other = options_.method == Method::kAuto ? Method::kProjective : Method::kAuto;
  RelaxationResult second = attempt({.method = other, .iteration_limit = kLastResortRounds});
  offer(second);
  return second.status == Status::kUnbounded || bound_of(second) > bound_of(first) ? second : first;
}

}  // namespace pierce::internal
