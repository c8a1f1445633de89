#include "cutting/engine/result_builder.h"

#include <fmt/core.h>

#include <algorithm>

#include "model/check/feasible.h"
#include "model/check/near_point.h"
#include "model/gap.h"

namespace pierce::internal {
namespace {

class ResultBuilder {
 public:
  ResultBuilder(const Engine& engine, const Goal& goal, const BestKnown& best,
                RelaxationResult& result)
      : problem_(engine.problem),
        formulation_(engine.formulation),
        goal_(goal),
        feasibility_(engine.state.options.feasibility),
        best_(best),
        result_(result) {}

  void take_point() {
    if (best_.violation > feasibility_) return;
    const Columns& columns = *goal_.columns;
    std::vector<double> y =
        formulation_.to_user(best_.point.cwiseMax(columns.lower).cwiseMin(columns.upper));
    if (goal_.bound_only) {
      violations_.worst = best_.violation;
    } else {
      violations_ = check_point(problem_, y, true);
    }
    if (violations_.worst > feasibility_) {
      result_.reason = "the best point fails the check: " + describe(violations_);
      return;
    }
    result_.objective = problem_.objective(y);
    result_.max_violation = violations_.worst;
    result_.y = std::move(y);
    objective_ = formulation_.sign() * *result_.objective;
  }

  void take_bound() {
    if (std::isinf(best_.proof.bound)) return;
    if (goal_.bound_only) {
      bound_ = best_.proof.bound;
      result_.reduced_costs = formulation_.to_user(goal_.columns->cost - best_.proof.sum.values());
    } else if (!check_bound()) {
      return;
    }
    // A point that is feasible only within the tolerance may lie slightly beyond the bound.
    if (bound_ > objective_ && !goal_.is_met(bound_, objective_)) {
      result_.reason = "the best point is beyond the bound, because it is not exactly feasible";
      consistent_ = false;
    }
    result_.bound = formulation_.sign() * std::min(bound_, objective_);
    if (result_.objective) result_.gap = relative_gap(*result_.objective, *result_.bound);
  }

  Status infeasibility() {
    if (goal_.bound_only) return Status::kInfeasible;
    Dual dual =
        best_.proof.is_infeasible() ? formulation_.to_user(best_.proof.multipliers) : Dual();
    if (!proves_infeasible(problem_, dual)) {
      result_.reason = "the problem looks infeasible, but the certificate fails the check";
      return Status::kInaccurate;
    }
    result_.dual = std::move(dual);
    return Status::kInfeasible;
  }

  Status status(const Monitor& monitor) {
    if (best_.outcome == Outcome::kUnbounded && result_.objective) {
      result_.ray = formulation_.to_user(best_.ray);
      return Status::kUnbounded;
    }
    if (consistent_ && goal_.is_met(objective_, bound_)) return Status::kOptimal;
    if (consistent_ && bound_ >= goal_.cutoff) return Status::kCutoff;
    if (best_.outcome == Outcome::kHalted && monitor.stop) return *monitor.stop;
    if (best_.outcome == Outcome::kTooLarge) {
      result_.reason = best_.reason;
      return Status::kMemoryLimit;
    }
    if (result_.reason.empty()) result_.reason = what_is_missing();
    return Status::kInaccurate;
  }

 private:
  bool check_bound() {
    Dual dual = formulation_.to_user(best_.proof.multipliers);
    const bool has_point = result_.objective.has_value();
    const std::vector<double> near = formulation_.to_user(best_.proof.near);
    DualCheck check = check_dual_near(problem_, dual, has_point ? result_.y : near, violations_);
    // A feasible point that is far from optimal says nothing about the size of the optimum.
    if (has_point && !goal_.is_met(objective_, formulation_.sign() * check.bound) &&
        !best_.meets(goal_)) {
      check.bound = check_dual_near(problem_, dual, near, violations_).bound;
    }
    if (!std::isfinite(check.bound)) {
      result_.reason =
          fmt::format("the bound fails the check, with a residual of {:.1e}", check.residual);
      return false;
    }
    bound_ = formulation_.sign() * check.bound;
    result_.dual = std::move(dual);
    result_.reduced_costs = check.reduced_costs;
    if (has_point) result_.dimacs = check.dimacs;
    return true;
  }

  std::string what_is_missing() const {
    if (best_.outcome == Outcome::kDiverged) {
      return "the points run away, but no improving ray was found";
    }
    if (!result_.objective)
      return "neither a feasible point nor a proof of infeasibility was found";
    if (!result_.bound) return "no bound was found: the dual problem may be infeasible";
    return fmt::format("progress stopped at a gap of {:.1e}: the problem may be ill-posed",
                       *result_.gap);
  }

  const Problem& problem_;
  const Formulation& formulation_;
  const Goal& goal_;
  double feasibility_;
  const BestKnown& best_;
  RelaxationResult& result_;
  Violations violations_;
  double objective_ = kInfinity;  // both for minimisation
  double bound_ = -kInfinity;
  bool consistent_ = true;
};

}  // namespace

RelaxationResult build_result(Engine& engine, const Goal& goal, const BestKnown& best) {
  const Timed timed(engine.state.monitor.seconds.check);
  RelaxationResult result;
  ResultBuilder builder(engine, goal, best, result);
  if (best.outcome == Outcome::kInfeasible) {
    result.status = builder.infeasibility();
    return result;
  }
  if (best.outer.size() > 0) result.outer_point = engine.formulation.to_user(best.outer);
  builder.take_point();
  if (best.outcome != Outcome::kUnbounded) builder.take_bound();
  result.status = builder.status(engine.state.monitor);
  if (result.status != Status::kInaccurate && result.status != Status::kMemoryLimit)
    result.reason.clear();
  return result;
}

}  // namespace pierce::internal
