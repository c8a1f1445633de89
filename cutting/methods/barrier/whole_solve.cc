#include "cutting/methods/barrier/whole_solve.h"

#include "cutting/core/penalty.h"

namespace pierce::internal {
namespace {

constexpr std::array kMargins{10.0, 1e4, 1e8};
/// The check recomputes the bound, and must still find the gap closed.
constexpr double kWholeGapShare = 0.9;

class WholeSolve {
 public:
  WholeSolve(EngineState& state, const BarrierProblem& problem, const Goal& goal, BestKnown& found)
      : state_(state), problem_(problem), goal_(goal), found_(found) {}

  Ending run(double spare_bytes) {
    BarrierGoal aim{
        .gap = kWholeGapShare * goal_.gap, .cutoff = goal_.cutoff, .finest_gap = goal_.finest_gap};
    aim.on_iteration = [&](const Vector* point, double bound) { return goes_on(point, bound); };
    if (goal_.bound_only && !goal_.wants_inside)
      aim.violation = std::max(state_.options.feasibility / 2, goal_.gap);
    if (const std::shared_ptr<const WarmStart> warm = state_.last_solution) {
      aim.warm = warm.get();
      const Ending ending = attempt(aim);
      if (ending != Ending::kStalled && ending != Ending::kDiverged) return ending;
    }
    aim.warm = nullptr;
    aim.double_double_bytes = goal_.bound_only ? 0 : spare_bytes;
    for (const double margin : kMargins) {
      aim.margin = margin;
      if (const Ending ending = attempt(aim); ending != Ending::kStalled) return ending;
      if (margin == kMargins[0] && !has_point() && penalty_proves_infeasible())
        return Ending::kInfeasible;
      if (goal_.bound_only) break;
    }
    return Ending::kStalled;
  }

 private:
  using Outcome = BarrierResult::Outcome;

  const BarrierResult& solve(const Columns& columns, const BarrierGoal& aim) {
    const BarrierResult& result = state_.barrier.solve(
        {&columns, problem_.rows, problem_.blocks, problem_.cones}, aim, state_.monitor);
    if (result.bound > -kInfinity) state_.keep_for_lp(result.multipliers);
    return result;
  }

  bool goes_on(const Vector* point, double bound) {
    if (goal_.integral && point != nullptr && goal_.is_met(goal_.columns->cost.dot(*point), bound))
      return false;
    if (goal_.report && !goal_.report(point, std::max(bound, found_.bound))) return false;
    return state_.monitor.begin_iteration();
  }

  bool has_point() const {
    return std::min(found_.violation, found_.spare.violation) <= state_.options.feasibility;
  }

  Ending attempt(const BarrierGoal& aim) {
    const BarrierResult& result = solve(*goal_.columns, aim);
    found_.offer_bound(result.bound, result.multipliers, result.proof, result.near_bound);
    if (result.outcome == Outcome::kInfeasible) return Ending::kInfeasible;
    if (result.outcome == Outcome::kDiverged) {
      found_.outer = result.y;
      return Ending::kDiverged;
    }
    if (result.violation <= kStrictViolation || !has_point()) found_.outer = result.y;
    found_.offer_point(result.y, goal_.columns->cost.dot(result.y), result.violation);
    if (state_.monitor.stop) return Ending::kHalted;
    if (result.outcome != Outcome::kReached && !found_.meets(goal_) &&
        !found_.spare_meets(goal_, state_.options.feasibility / 2)) {
      return Ending::kStalled;
    }
    if (result.bound > -kInfinity && result.bound < goal_.cutoff) {
      state_.last_solution = std::make_shared<const WarmStart>(
          WarmStart{result.y, result.multipliers, goal_.columns->cost - result.proof.values()});
    }
    return Ending::kMet;
  }

  bool penalty_proves_infeasible() {
    const Columns columns = penalty_columns(*goal_.columns);
    const BarrierResult& result = solve(columns, {.gap = 1e-3,
                                                  .gap_floor = kShallowest / 10,
                                                  .good_enough = -kShallowest,
                                                  .on_iteration = [&](const Vector*, double) {
                                                    return goes_on(nullptr, -kInfinity);
                                                  }});
    if (result.violation <= kStrictViolation && result.y[kShift] <= 0) {
      Vector y = result.y;
      y[kShift] = 0;
      found_.offer_point(y, goal_.columns->cost.dot(y), result.violation);
    }
    return take_if_infeasible(result, goal_, found_);
  }

  EngineState& state_;
  const BarrierProblem& problem_;
  const Goal& goal_;
  BestKnown& found_;
};

}  // namespace

Ending solve_whole(EngineState& state, const BarrierProblem& problem, const Goal& goal,
                   double spare_bytes, BestKnown& found) {
  return WholeSolve(state, problem, goal, found).run(spare_bytes);
}

}  // namespace pierce::internal
