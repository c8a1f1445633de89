#include "cutting/methods/loop/loop.h"

#include <algorithm>

#include "cutting/methods/loop/starting_point.h"
#include "cutting/methods/loop/step_tolerance.h"
#include "cutting/methods/ray.h"

namespace pierce::internal {
namespace {

/// The share of the way to the pierce point that the inner point moves where there are no new LP
/// cuts to stay central for.
constexpr double kBoldStepShare = 0.6;
/// Below this step the projection's cuts are weak, and eigenvector cuts join them.
constexpr double kShortStep = 1e-2;
/// After this many vanishing steps the inner point moves back towards where it began.
constexpr double kVanishingStep = 1e-4;
constexpr int kMostVanishingSteps = 5;
constexpr double kRecentringShare = 0.1;
/// The eigenvalue in the metric that a shifted origin is given.
constexpr double kOriginMargin = 1e-2;
/// The box grows when the pierce point has come this far towards it, or progress has ended.
constexpr double kBoxReach = 0.3;
constexpr double kBoxGrowth = 8;
/// A search for the interior ends at a point that is this share as deep as any can be.
constexpr double kDeepEnough = 0.1;

/// Rounds without progress that end a trial of the LP, a stage with nothing left to add, and the LP
/// as the last resort, which gets more for each column.
constexpr int kTrialPatience = 3;
constexpr int kPatience = 8;
constexpr int kLpPatience = 100;
constexpr int kLpPatiencePerColumn = 10;

}  // namespace

Loop::Loop(EngineState& state, const Goal& goal, const Stage& stage, OuterSource& source,
           BestKnown& best)
    : state_(state),
      goal_(goal),
      source_(source),
      inner_(state.inner),
      best_(best),
      stage_(stage),
      work_limit_(state.monitor.work + stage.work),
      box_(*goal.columns, clip(*goal.columns, inner_.y())),
      collector_(state, goal, best) {}

Outcome Loop::run() {
  for (;;) {
    if (const std::optional<Outcome> outcome = find_outer_point()) return *outcome;
    if (is_done()) return Outcome::kReached;
    if (!state_.monitor.begin_iteration()) return Outcome::kHalted;

    project();
    collect_points();
    if (goal_.report &&
        !goal_.report(best_.feasible() ? &best_.point : nullptr, best_.proof.bound)) {
      return Outcome::kHalted;
    }
    if (is_done()) return Outcome::kReached;

    if (const int directions = source_.take_hits(); block_step_ < 1) new_cuts_ += directions;
    measure_progress();
    if (const std::optional<Outcome> outcome = adapt_box()) return *outcome;
    if (has_stalled()) return Outcome::kStalled;
    move_inner_point();
  }
}

bool Loop::is_done() const {
  const bool is_deep = goal_.seeks_interior() && best_.feasible() &&
                       best_.objective < kDeepEnough * std::min(0.0, outer_.estimate);
  return is_deep || best_.meets(goal_);
}

std::optional<Outcome> Loop::find_outer_point() {
  source_.next({goal_, box_, distance_, best_}, outer_);
  while (outer_.outcome == Outcome::kBoxTooSmall && !box_.is_exhausted()) {
    box_.grow(kBoxGrowth * kBoxGrowth);
    source_.next({goal_, box_, distance_, best_}, outer_);
  }
  if (outer_.outcome == Outcome::kInfeasible) return Outcome::kInfeasible;
  if (outer_.outcome == Outcome::kReached) best_.outer = outer_.y;
  if (state_.monitor.halted()) return Outcome::kHalted;
  return outer_.outcome == Outcome::kReached ? std::nullopt : std::optional(Outcome::kStalled);
}

void Loop::project() {
  new_cuts_ = 0;
  const bool wants_origin =
      goal_.method != Method::kSeparation && stage_.method != MethodKind::kBarrier;
  if (wants_origin && !inner_.is_set()) {
    inner_.set_shifted(helpful_corner(state_, *goal_.columns, outer_.y), kOriginMargin);
  }
  if (first_inner_.size() == 0) first_inner_ = inner_.y();

  block_step_ = stage_.method == MethodKind::kBarrier
                    ? 1
                    : project_on_blocks(projects() ? &inner_.y() : nullptr);
  const bool weak = block_step_ < kShortStep || (block_step_ < 1 && new_cuts_ == 0);
  if (weak && projects() && stage_.method == MethodKind::kProjective) project_on_blocks(nullptr);
  step_ = std::min(block_step_, project_on_side_oracles());
}

double Loop::project_on_blocks(const Vector* origin) {
  std::vector<Cut> cuts;
  const double step = state_.project(origin, outer_.y, {source_.wanted_hits(), kStepTolerance},
                                     stage_.method == MethodKind::kProjective ? &cuts : nullptr);
  for (Cut& cut : cuts) new_cuts_ += state_.outer.add_if_violated(std::move(cut), outer_.y);
  return step;
}

double Loop::project_on_side_oracles() {
  double step = kInfinity;
  state_.for_each_side_oracle([&](int index, SideOracle& side) {
    const bool inside = projects() && side.violation(inner_.y()) == 0;
    std::vector<Cut> cuts;
    const double own = side.project(inside ? &inner_.y() : nullptr, outer_.y, cuts);
    // An oracle that only separates, or that has the inner point on its boundary, must not stop it.
    if (own > kShortStep) step = std::min(step, own);
    for (Cut& cut : cuts) {
      cut.oracle = index;
      new_cuts_ += state_.outer.add_if_violated(std::move(cut), outer_.y);
    }
  });
  return step;
}

void Loop::collect_points() {
  const bool is_stuck = watch_.idle_rounds() > 2;
  collector_.set_worthwhile(is_stuck                 ? kInfinity
                            : goal_.seeks_interior() ? 0
                                                     : outer_.estimate + goal_.gap * size() / 2);
  if (state_.block_count() == 0 || stage_.method == MethodKind::kBarrier) {
    collector_.offer(outer_.y, state_.block_count() == 0 ? 0 : outer_.violation);
  } else if (block_step_ >= 1 || (new_cuts_ == 0 && stage_.method == MethodKind::kProjective)) {
    collector_.try_outer_point(outer_.y);
  }
  if (projects()) collector_.try_pierce_point(inner_.y(), outer_.y, step_);
}

// The distance is that in the objective from the pierce point, or else what that point violates.
void Loop::measure_progress() {
  const Vector y = projects() ? pierce_point() : outer_.y;
  distance_ = std::max(std::abs(goal_.columns->cost.dot(y) - outer_.estimate),
                       size() * std::min(1.0, collector_.violation_of(y)));
  for (int b = 0; !projects() && block_step_ < 1 && b < state_.block_count(); ++b) {
    distance_ = std::max(distance_, size() * std::min(1.0, -state_.oracle(b).lowest_value()));
  }
  watch_.note(distance_, outer_.estimate, 1e-3 * goal_.gap * size());
}

std::optional<Outcome> Loop::adapt_box() {
  if (box_.reach(outer_.y) < Box::kBinding || goal_.is_met(outer_.estimate, outer_.proof.bound)) {
    return std::nullopt;
  }
  const bool reached = step_ >= 1 || (projects() && box_.reach(pierce_point()) > kBoxReach);
  if (new_cuts_ > 0 && !reached && watch_.idle_rounds() < kPatience) return std::nullopt;
  if (step_ >= 1 && find_ray_near(outer_.y - clip(*goal_.columns, first_inner_), goal_, best_)) {
    return Outcome::kUnbounded;
  }
  if (box_.is_exhausted()) return Outcome::kDiverged;
  box_.grow(kBoxGrowth);
  watch_ = {};
  ++new_cuts_;
  return std::nullopt;
}

bool Loop::has_stalled() const {
  if (state_.monitor.work > work_limit_) return true;
  if (new_cuts_ == 0 && best_.spare_meets(goal_, state_.options.feasibility / 2)) return true;
  if (stage_.method != MethodKind::kProjective) return watch_.idle_rounds() > kPatience;
  if (std::isfinite(stage_.work)) return watch_.slow_rounds() > kTrialPatience;
  if (new_cuts_ == 0) return !projects() || watch_.idle_rounds() > kPatience;
  return watch_.idle_rounds() > kLpPatience + kLpPatiencePerColumn * goal_.columns->count();
}

void Loop::move_inner_point() {
  if (!projects()) return;
  vanishing_steps_ = step_ < kVanishingStep ? vanishing_steps_ + 1 : 0;
  if (vanishing_steps_ >= kMostVanishingSteps) {
    vanishing_steps_ = 0;
    const Vector back = inner_.y() + kRecentringShare * (first_inner_ - inner_.y());
    if (!inner_.try_set(back)) inner_.set_shifted(back, kOriginMargin);
    return;
  }
  const bool cautious = stage_.method == MethodKind::kProjective && new_cuts_ > 0;
  inner_.advance(outer_.y,
                 (cautious ? state_.options.step_share : kBoldStepShare) * std::min(step_, 1.0));
  if (!goal_.seeks_interior() && !goal_.bound_only) inner_.drop_shift();
}

}  // namespace pierce::internal
