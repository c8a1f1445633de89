#include "cutting/engine/result_builder.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "model/check/feasible.h"
#include "model/check/near_point.h"
#include "model/gap.h"

namespace pierce::internal {
namespace {

RelaxationResult infeasible_result(const Engine& engine, const Goal& goal, const Proof& proof) {
  if (goal.bound_only) return {{.status = Status::kInfeasible}};
  Dual dual = proof.is_infeasible() ? engine.formulation.to_user(proof.multipliers) : Dual();
  if (proves_infeasible(engine.problem, dual))
    return {{.status = Status::kInfeasible, .dual = std::move(dual)}};
  return {{.reason = "the problem looks infeasible, but the certificate fails the check"}};
}

/// The point and the bound, checked unless the goal does without.
RelaxationResult answer_of(const Engine& engine, const Goal& goal, const BestKnown& best) {
  const Formulation& formulation = engine.formulation;
  const double feasibility = engine.state.options.feasibility;
  const bool has_bound = std::isfinite(best.proof.bound) && best.outcome != Outcome::kUnbounded;
  RelaxationResult result;
  if (best.outer.size() > 0) result.outer_point = formulation.to_user(best.outer);
  if (best.violation <= feasibility) {
    result.y =
        formulation.to_user(best.point.cwiseMax(goal.columns->lower).cwiseMin(goal.columns->upper));
    result.objective = engine.problem.objective(result.y);
    result.max_violation = best.violation;
  }
  if (has_bound && goal.bound_only) {
    result.bound = formulation.sign() * best.proof.bound;
    result.reduced_costs = formulation.to_user(goal.columns->cost - best.proof.sum.values());
  }
  if (goal.bound_only) return result;
  if (has_bound) result.dual = formulation.to_user(best.proof.multipliers);
  // A feasible point that is far from optimal says nothing about the size of the optimum.
  const bool is_far =
      has_bound && !(result.objective && goal.is_met(best.objective, best.proof.bound));
  check_answer(engine.problem, feasibility,
               is_far ? formulation.to_user(best.proof.near) : std::vector<double>(), result);
  return result;
}

std::string what_is_missing(Outcome outcome, const Result& result) {
  if (outcome == Outcome::kDiverged)
    return "the points run away, but no improving ray was found: the problem may be badly scaled";
  if (!result.objective) return "neither a feasible point nor a proof of infeasibility was found";
  if (!result.bound) return "no bound was found: the dual problem may be infeasible";
  return fmt::format("progress stopped at a gap of {:.1e}: the problem may be ill-posed",
                     *result.gap);
}

}  // namespace

void check_answer(const Problem& problem, double feasibility, std::span<const double> near,
                  Result& result) {
  const Violations violations =
      result.objective ? check_point(problem, result.y, true) : Violations();
  const bool has_point = result.objective && violations.worst <= feasibility;
  result.objective = has_point ? std::optional(problem.objective(result.y)) : std::nullopt;
  result.max_violation = has_point ? std::optional(violations.worst) : std::nullopt;
  if (violations.worst > feasibility)
    result.reason = "the best point fails the check: " + describe(violations);
  if (result.dual) {
    DualCheck check = check_dual_near(problem, *result.dual,
                                      has_point || near.empty() ? result.y : near, violations);
    if (has_point && !near.empty())
      check.bound = check_dual_near(problem, *result.dual, near, violations).bound;
    if (std::isfinite(check.bound)) {
      result.bound = check.bound;
      result.reduced_costs = std::move(check.reduced_costs);
      if (has_point) result.dimacs = check.dimacs;
    } else {
      result.reason = fmt::format(
          "the bound fails the check: its residual of {:.1e} is too large for variables of this "
          "size",
          check.residual);
      result.dual.reset();
    }
  }
  if (!has_point) result.y.clear();
}

void close_gap(Sense sense, Result& result) {
  if (!result.objective || !result.bound) return;
  const auto [low, high] = std::minmax({*result.objective, *result.bound});
  result.bound = sense == Sense::kMaximize ? high : low;
  result.gap = relative_gap(*result.objective, *result.bound);
}

RelaxationResult build_result(Engine& engine, const Goal& goal, const BestKnown& best) {
  const Timed timed(engine.state.monitor.seconds.check);
  if (best.outcome == Outcome::kInfeasible) return infeasible_result(engine, goal, best.proof);
  RelaxationResult result = answer_of(engine, goal, best);
  const double sign = engine.formulation.sign();
  const double objective = result.objective ? sign * *result.objective : kInfinity;
  const double bound = result.bound ? sign * *result.bound : -kInfinity;
  const bool is_beyond = bound > objective && !goal.is_met(bound, objective);
  close_gap(engine.problem.sense(), result);
  if (is_beyond) result.gap = relative_gap(objective, bound);

  std::string reason = std::exchange(result.reason, {});
  if (best.outcome == Outcome::kUnbounded && result.objective) {
    result.ray = engine.formulation.to_user(best.ray);
    result.status = Status::kUnbounded;
  } else if (!is_beyond && (goal.is_met(objective, bound) || bound >= goal.cutoff)) {
    result.status = goal.is_met(objective, bound) ? Status::kOptimal : Status::kCutoff;
  } else if (objective < goal.good_enough && !is_beyond) {
    result.status = Status::kBeatsCutoff;
  } else if (best.outcome == Outcome::kHalted && engine.state.monitor.stop) {
    result.status = *engine.state.monitor.stop;
  } else if (best.outcome == Outcome::kTooLarge) {
    result.status = Status::kMemoryLimit;
    result.reason = best.reason;
  } else {
    if (is_beyond)
      reason = "the best point is beyond the bound, because it is not exactly feasible";
    result.reason = reason.empty() ? what_is_missing(best.outcome, result) : reason;
  }
  return result;
}

}  // namespace pierce::internal
