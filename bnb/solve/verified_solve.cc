#include "bnb/solve/verified_solve.h"

#include "bnb/forms/margin.h"
#include "bnb/forms/smaller_form.h"
#include "model/ball.h"
#include "model/check/aggregate.h"
#include "model/gap.h"
#include "model/verify/verify.h"
#include "pierce/check.h"

namespace pierce::internal {
namespace {

/// The share of the objective that the inner solves give up, and their gap.
constexpr double kInnerLoss = 1e-4;
/// The steps towards their answers. The first costs a tenth of the default gap.
constexpr std::array kInwardSteps{5e-4, 3e-3, 3e-2, 1.0};
/// How much of its natural unit is added to a variable's size, lest margins vanish with it.
constexpr double kUnitShare = 1e-2;
/// A value this near to a bound or to zero, in its natural unit, may be meant to be exactly there.
constexpr double kSnapDistance = 1e-7;

bool has_tree(const Problem& problem, const Options& options) {
  return !options.relax && std::ranges::any_of(problem.variables(), &Variable::integer);
}

class VerifiedSolve {
 public:
  VerifiedSolve(const Problem& problem, const SideSolves& solves, const Result& result)
      : y(result.y), problem_(problem), solves_(solves), result_(result) {}

  PointProof prove_some_point() {
    if (!result_.objective) return {.failure = kNoPoint};
    PointProof first = prove_point(problem_, y, solves_.options.relax);
    if (first.value || !problem_.constraints().empty()) return first;
    const std::vector<double> snapped = snapped_point();
    if (snapped != y && accepts(snapped)) return point_;
    const bool is_mixed = has_tree(problem_, solves_.options);
    if (is_mixed && steps_inside(fixed_at(snapped, true), snapped)) return point_;
    return steps_inside(is_mixed ? fixed_at(result_.y, false) : problem_, result_.y) ? point_
                                                                                     : first;
  }

  BoundProof prove_some_bound() {
    if (has_tree(problem_, solves_.options)) return {.failure = kTreeIsNotVerified};
    if (!result_.dual) return {.failure = kNoMultipliers};
    Dual own = *result_.dual;
    const std::optional<Problem> relaxed = without_idle_directions(problem_, own);
    const Problem& problem = relaxed ? *relaxed : problem_;
    BoundProof first = prove_bound(problem, own, result_.y, true);
    if (first.value || !problem.constraints().empty()) return first;

    const InnerMultipliers inner(problem, typical_magnitudes(problem, result_.y, kUnitShare));
    const double weight = kInnerLoss * objective_size() / std::max(1, inner.count);
    Result deep = solves_.solve(inner.perturbed(problem, weight), kInnerLoss);
    if (!deep.dual || deep.status == Status::kInfeasible) return first;
    add_multipliers(*deep.dual, weight, inner.dual);
    for (const double step : kInwardSteps) {
      Dual mixed;
      add_multipliers(mixed, 1 - step, own);
      add_multipliers(mixed, step, *deep.dual);
      BoundProof proof = prove_bound(problem, mixed, result_.y, true);
      if (proof.value && !relaxed) dual = std::move(mixed);
      if (proof.value || solves_.monitor.halted()) return proof;
    }
    return first;
  }

  // The multipliers of the least loosening that makes the problem feasible are a certificate, and
  // a rough solve leaves them inside the cone.
  BoundProof prove_some_contradiction() {
    if (has_tree(problem_, solves_.options)) return {.failure = kTreeIsNotVerified};
    BoundProof first = prove_bound(problem_, result_.dual.value_or(Dual()), {}, false);
    if (first.value || !problem_.constraints().empty()) return first;
    const Margin margin(problem_, typical_magnitudes(problem_, {}, 1), true);
    for (const double gap : {1e-3, 1e-6, 1e-9}) {
      const Result least = solves_.solve(margin.deepest(), gap);
      if (!least.dual) break;
      Dual own = margin.restore(*least.dual);
      if (!prove_bound(problem_, own, {}, false).value) continue;
      dual = std::move(own);
      return {kInfinity};
    }
    return first;
  }

  /// What was proven, if it is not the result's own.
  std::vector<double> y;
  std::optional<Dual> dual;

 private:
  double objective_size() const {
    return std::max(1.0, std::abs(result_.objective.value_or(result_.bound.value_or(0))));
  }

  bool accepts(const std::vector<double>& point) {
    point_ = prove_point(problem_, point, solves_.options.relax);
    if (point_.value) y = point;
    return point_.value.has_value();
  }

  std::vector<double> snapped_point() const {
    const std::vector<double> units = typical_magnitudes(problem_, {}, 1);
    std::vector<double> point = result_.y;
    for (int j = 0; j < point.size(); ++j) {
      const Variable& variable = problem_.variables()[j];
      for (const double target : {std::round(point[j]), variable.lower, variable.upper}) {
        if (std::abs(point[j] - target) <= kSnapDistance * std::min(1.0, units[j]))
          point[j] = target + 0.0;
      }
      point[j] = std::clamp(point[j], variable.lower, variable.upper);
    }
    return point;
  }

  /// With the integer variables fixed, and perhaps those that are zero, as switches leave them.
  Problem fixed_at(std::span<const double> point, bool fixes_zeros) const {
    Problem fixed = problem_;
    for (int j = 0; j < point.size(); ++j) {
      const Variable& variable = problem_.variables()[j];
      if (variable.integer || (fixes_zeros && point[j] == 0))
        fixed.set_variable(j, {variable.cost, point[j], point[j], variable.integer});
    }
    return fixed;
  }

  /// The margin that costs about kInnerLoss, by the multipliers if there are any.
  double affordable_margin(std::span<const double> magnitudes) const {
    const std::optional<Aggregate> sum =
        result_.dual ? aggregate(problem_, *result_.dual) : std::nullopt;
    if (!sum) return kInnerLoss / 10;
    double terms = sum->constant.terms;
    for (std::size_t j = 0; j < magnitudes.size(); ++j)
      terms += sum->linear[j].terms * magnitudes[j];
    return kInnerLoss * std::min(1.0, objective_size() / terms);
  }

  bool steps_inside(const Problem& problem, const std::vector<double>& from) {
    const Margin margin(problem, typical_magnitudes(problem, from, kUnitShare), false);
    const double depth = affordable_margin(margin.magnitudes);
    Result deep = solves_.solve(margin.at(-depth), kInnerLoss);
    if (deep.status == Status::kInfeasible)
      deep = solves_.solve(margin.at(-depth / 1000), kInnerLoss);
    if (!deep.objective) return false;
    std::vector<double> mixed = from;
    return std::ranges::any_of(kInwardSteps, [&](double step) {
      for (std::size_t j = 0; j < from.size(); ++j) mixed[j] = std::lerp(from[j], deep.y[j], step);
      return !solves_.monitor.halted() && accepts(mixed);
    });
  }

  const Problem& problem_;
  const SideSolves& solves_;
  const Result& result_;
  PointProof point_;
};

void take_proven(const Problem& problem, const Options& options, VerifiedSolve& proven,
                 Result& result) {
  if (proven.y == result.y && !proven.dual) return;
  Result changed = result;
  changed.y = std::move(proven.y);
  if (proven.dual) changed.dual = std::move(proven.dual);
  if (has_tree(problem, options)) {
    changed.objective = problem.objective(changed.y);
    changed.max_violation = check_point(problem, changed.y).worst;
    if (changed.bound) changed.gap = relative_gap(*changed.objective, *changed.bound);
    if (changed.status == Status::kOptimal && changed.gap > options.gap) return;
  } else {
    confirm(problem, options, changed);
  }
  if (changed.status == result.status) result = std::move(changed);
}

}  // namespace

void add_verification(const Problem& problem, const SideSolves& solves, Result& result) {
  VerifiedSolve proven(problem, solves, result);
  if (result.status == Status::kInfeasible) {
    result.verified = to_verification(proven.prove_some_contradiction());
  } else {
    const PointProof point = proven.prove_some_point();
    result.verified = to_verification(problem, point,
                                      result.status == Status::kUnbounded
                                          ? BoundProof{.failure = kRayIsNotVerified}
                                          : proven.prove_some_bound());
  }
  const std::vector<double> proven_point = proven.y;
  take_proven(problem, solves.options, proven, result);
  double step = 0;
  for (std::size_t j = 0; j < std::min(proven_point.size(), result.y.size()); ++j)
    step = std::max(step, std::abs(proven_point[j] - result.y[j]));
  if (step > 0) result.verified->distance = inflated(result.verified->distance + step);
}

}  // namespace pierce::internal
