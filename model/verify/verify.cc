#include "model/verify/verify.h"

#include <algorithm>

#include "model/arguments.h"
#include "pierce/check.h"

namespace pierce {

Verification internal::to_verification(const Problem& problem, const PointProof& point,
                                       const BoundProof& bound) {
  const bool maximizes = problem.sense() == Sense::kMaximize;
  Verification verification{.infeasible = bound.value == kInfinity, .distance = point.distance};
  if (verification.infeasible) {
    verification.reason = "the stored data has no exact solution, only points within the tolerance";
    return verification;
  }
  if (point.value)
    (maximizes ? verification.lower : verification.upper) =
        maximizes ? -*point.value : *point.value;
  if (bound.value)
    (maximizes ? verification.upper : verification.lower) =
        maximizes ? -*bound.value : *bound.value;
  std::string& reason = verification.reason;
  if (!point.failure.empty()) reason = "the point is not verified: " + point.failure;
  if (!point.failure.empty() && !bound.failure.empty()) reason += "; ";
  if (!bound.failure.empty()) reason += "the bound is not verified: " + bound.failure;
  return verification;
}

Verification internal::to_verification(const BoundProof& contradiction) {
  if (contradiction.value == kInfinity) return {.infeasible = true};
  return {.reason = "infeasibility is not verified: " + contradiction.failure};
}

Verification verify(const Problem& problem, const Result& result, bool relax) {
  using namespace internal;
  const bool has_point = result.objective || !result.y.empty();
  if (has_point) require_values(result.y, problem.variable_count(), "the point");
  const bool with_costs = result.status != Status::kInfeasible;
  const bool has_tree = !relax && std::ranges::any_of(problem.variables(), &Variable::integer);
  BoundProof bound{.failure = has_tree ? kTreeIsNotVerified : kNoMultipliers};
  if (result.dual) {
    Dual dual = *result.dual;
    const std::optional<Problem> relaxed = without_idle_directions(problem, dual);
    bound = prove_bound(relaxed ? *relaxed : problem, dual, result.y, with_costs);
  }
  if (!with_costs) return to_verification(bound);
  if (result.status == Status::kUnbounded) bound = {.failure = kRayIsNotVerified};
  return to_verification(
      problem, has_point ? prove_point(problem, result.y, relax) : PointProof{.failure = kNoPoint},
      bound);
}

}  // namespace pierce
