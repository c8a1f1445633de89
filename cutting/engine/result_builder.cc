#include "cutting/engine/result_builder.h"

#include <fmt/core.h>

#include <algorithm>

#include "model/check/feasible.h"
#include "model/check/near_point.h"
#include "model/gap.h"

namespace pierce::internal {
namespace {

class Judge {
 public:
  Judge(const ResultBuilder& verdict, const BestKnown& found, RelaxationResult& result)
      : problem_(verdict.problem),
        formulation_(verdict.formulation),
        goal_(verdict.goal),
        feasibility_(verdict.feasibility),
        found_(found),
        result_(result) {}

  void take_point() {
    if (found_.violation > feasibility_) return;
    const Columns& columns = *goal_.columns;
    std::vector<double> y =
        formulation_.to_user(found_.point.cwiseMax(columns.lower).cwiseMin(columns.upper));
    if (goal_.bound_only) {
      violations_.worst = found_.violation;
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
    if (!std::isfinite(found_.bound)) return;
    if (goal_.bound_only) {
      bound_ = found_.bound;
      result_.reduced_costs = formulation_.to_user(goal_.columns->cost - found_.proof.values());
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
    Dual dual = found_.multipliers.rows.size() == formulation_.program().rows.size() &&
                        found_.proof.values().size() > 0
                    ? formulation_.to_user(found_.multipliers)
                    : Dual();
    if (!proves_infeasible(problem_, dual)) {
      result_.reason = "the problem looks infeasible, but the certificate fails the check";
      return Status::kInaccurate;
    }
    result_.dual = std::move(dual);
    return Status::kInfeasible;
  }

  Status status(const Monitor& monitor) {
    if (found_.ending == Ending::kUnbounded && result_.objective) {
      result_.ray = formulation_.to_user(found_.ray);
      return Status::kUnbounded;
    }
    if (consistent_ && goal_.is_met(objective_, bound_)) return Status::kOptimal;
    if (consistent_ && bound_ >= goal_.cutoff) return Status::kCutoff;
    if (found_.ending == Ending::kHalted && monitor.stop) return *monitor.stop;
    if (found_.ending == Ending::kTooLarge) {
      result_.reason = found_.reason;
      return Status::kMemoryLimit;
    }
    if (result_.reason.empty()) result_.reason = what_is_missing();
    return Status::kInaccurate;
  }

 private:
  bool check_bound() {
    Dual dual = formulation_.to_user(found_.multipliers);
    const bool has_point = result_.objective.has_value();
    const std::vector<double> near = formulation_.to_user(found_.near_bound);
    DualCheck check = check_dual_near(problem_, dual, has_point ? result_.y : near, violations_);
    // A feasible point that is far from optimal says nothing about the size of the optimum.
    if (has_point && !goal_.is_met(objective_, formulation_.sign() * check.bound) &&
        !found_.meets(goal_)) {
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
    if (found_.ending == Ending::kDiverged) {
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
  const BestKnown& found_;
  RelaxationResult& result_;
  Violations violations_;
  double objective_ = kInfinity;  // both for minimisation
  double bound_ = -kInfinity;
  bool consistent_ = true;
};

}  // namespace

RelaxationResult ResultBuilder::operator()(const BestKnown& found, Monitor& monitor) const {
  const Timed timed(monitor.seconds.check);
  RelaxationResult result;
  Judge judge(*this, found, result);
  if (found.ending == Ending::kInfeasible) {
    result.status = judge.infeasibility();
    return result;
  }
  if (found.outer.size() > 0) result.outer_point = formulation.to_user(found.outer);
  judge.take_point();
  if (found.ending != Ending::kUnbounded) judge.take_bound();
  result.status = judge.status(monitor);
  if (result.status != Status::kInaccurate && result.status != Status::kMemoryLimit)
    result.reason.clear();
  return result;
}

}  // namespace pierce::internal
