// What one solve of the engine is asked for, and what it has found. All is for minimisation.
#pragma once

#include <cmath>
#include <functional>
#include <string>

#include "cutting/proof/proof.h"
#include "pierce/options.h"

namespace pierce::internal {

struct Goal {
  /// The costs and bounds. They are the program's, except while an interior point is sought.
  const Columns* columns = nullptr;
  Method method = Method::kAuto;
  /// Relative to max(gap_floor, abs(objective)).
  double gap = 1e-6;
  double gap_floor = 1;
  /// It is enough that the objective and the bound round up to the same integer.
  bool integral = false;
  double cutoff = kInfinity;
  /// No effort goes into finding a feasible point.
  bool bound_only = false;
  /// With `bound_only`: an interior-point solve goes on until its point is strictly feasible.
  bool wants_inside = false;
  /// As in BarrierGoal.
  double finest_gap = 0;
  /// Hears the best feasible point, if any, and the bound after each iteration. False stops.
  std::function<bool(const Vector*, double)> report{};
  /// Tells whether a direction is an improving ray of the user's problem.
  std::function<bool(const Vector&)> is_ray{};

  bool seeks_interior() const { return !columns->fixed(kShift); }
  bool is_met(double objective, double bound) const {
    constexpr double kWhole = 1e-6;
    if (!std::isfinite(objective)) return false;
    return objective - bound <= gap * std::max(gap_floor, std::abs(objective)) ||
           (integral && std::ceil(objective - kWhole) <= std::ceil(bound - kWhole));
  }
};

enum class Ending {
  kMet,  ///< the goal's gap or cutoff
  kInfeasible,
  kUnbounded,  ///< `ray` was accepted
  kDiverged,   ///< `outer` ran away, but no ray is known
  kStalled,
  kHalted,  ///< by the monitor
  kTooLarge,
};

struct BestKnown {
  Ending ending = Ending::kStalled;
  std::string reason;

  /// The best point whose violation is strictly small.
  Vector point;
  double objective = kInfinity;
  double violation = kInfinity;
  /// The least violated of the other points. It serves if nothing better turns up.
  struct {
    Vector point;
    double objective = kInfinity;
    double violation = kInfinity;
  } spare;

  /// The best bound and its proof, or the proof of infeasibility.
  double bound = -kInfinity;
  Multipliers multipliers;
  ConstraintSum proof;
  Vector near_bound;  ///< the point at which the bound paid for its residuals

  /// The optimum of the last outer approximation.
  Vector outer;
  Vector ray;

  bool feasible() const { return violation <= kStrictViolation; }
  bool meets(const Goal& goal) const {
    return bound >= goal.cutoff || (feasible() && goal.is_met(objective, bound));
  }
  bool would_improve(double new_objective, double new_violation) const {
    if (new_objective >= objective) return false;
    return new_violation <= kStrictViolation || new_violation < spare.violation ||
           (new_violation < 2 * spare.violation && new_objective < spare.objective);
  }
  void offer_point(const Vector& y, double its_objective, double its_violation) {
    if (!would_improve(its_objective, its_violation)) return;
    if (its_violation > kStrictViolation) {
      spare = {y, its_objective, its_violation};
      return;
    }
    point = y;
    objective = its_objective;
    violation = its_violation;
    if (refutes(objective, bound)) bound = -kInfinity;
  }
  /// Whether the spare point is feasible within this tolerance and agrees with the bound.
  bool spare_meets(const Goal& goal, double feasibility) const {
    return spare.violation <= feasibility && goal.is_met(spare.objective, bound) &&
           goal.is_met(bound, spare.objective);
  }
  /// At the end of a solve, takes the spare point if it is the only one or closes the gap.
  void settle(const Goal& goal, double feasibility) {
    if (feasible() && (meets(goal) || !spare_meets(goal, feasibility))) return;
    point = spare.point;
    objective = spare.objective;
    violation = spare.violation;
  }
  void offer_bound(double value, const Multipliers& weights, const ConstraintSum& combination,
                   const Vector& near = {}) {
    if (!(value > bound) || (value < kInfinity && refutes(objective, value))) return;
    bound = value;
    multipliers = weights;
    proof = combination;
    near_bound = near;
  }
};

}  // namespace pierce::internal
