#include "cutting/methods/loop/loop.h"

#include <algorithm>

#include "cutting/engine/ray.h"
#include "cutting/methods/loop/starting_point.h"

namespace pierce::internal {
namespace {

/// The share of the way to the pierce point that the inner point moves where there are no new LP
/// cuts to stay central for.
constexpr double kBoldStepShare = 0.6;
/// The accuracy of the step, for LP cuts and for subspaces.
constexpr double kCutTolerance = 1e-3;
constexpr double kSubspaceTolerance = 1e-3;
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

Loop::Loop(EngineState& state, const Goal& goal, const Plan& plan, const Stage& stage,
           InnerPoint& inner, BestKnown& found)
    : state_(state),
      goal_(goal),
      plan_(plan),
      inner_(inner),
      found_(found),
      stage_(stage),
      work_limit_(state.monitor.work + stage.work),
      box_(*goal.columns, clip(*goal.columns, inner.y())),
      source_(state, goal, plan, box_, found),
      collector_(state, goal, found) {}

Ending Loop::run() {
  for (;;) {
    if (const std::optional<Ending> ending = find_outer_point()) return *ending;
    if (is_done()) return Ending::kMet;
    if (!state_.monitor.begin_iteration()) return Ending::kHalted;

    project();
    collect_points();
    if (goal_.report && !goal_.report(found_.feasible() ? &found_.point : nullptr, found_.bound)) {
      return Ending::kHalted;
    }
    if (is_done()) return Ending::kMet;

    extend_subspaces();
    measure_progress();
    if (const std::optional<Ending> ending = adapt_box()) return *ending;
    if (has_stalled()) return Ending::kStalled;
    move_inner_point();
  }
}

bool Loop::is_done() const {
  const bool is_deep = goal_.seeks_interior() && found_.feasible() &&
                       found_.objective < kDeepEnough * std::min(0.0, outer().estimate);
  return is_deep || found_.meets(goal_);
}

std::optional<Ending> Loop::find_outer_point() {
  using Outcome = OuterPoint::Outcome;
  source_.next(stage_.method, inner_, distance_);
  while (outer().outcome == Outcome::kBoxTooSmall && !box_.is_exhausted()) {
    box_.grow(kBoxGrowth * kBoxGrowth);
    source_.next(stage_.method, inner_, distance_);
  }
  if (outer().outcome == Outcome::kInfeasible) return Ending::kInfeasible;
  if (outer().outcome == Outcome::kFound) found_.outer = outer().y;
  if (state_.monitor.halted()) return Ending::kHalted;
  return outer().outcome == Outcome::kFound ? std::nullopt : std::optional(Ending::kStalled);
}

void Loop::project() {
  new_cuts_ = 0;
  const bool wants_origin =
      goal_.method != Method::kSeparation && stage_.method != MethodKind::kBarrier;
  if (wants_origin && !inner_.is_set()) {
    inner_.set_shifted(helpful_corner(state_, *goal_.columns, outer().y), kOriginMargin);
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
  const bool for_lp = stage_.method == MethodKind::kProjective;
  const HitSearch search =
      for_lp ? HitSearch{static_cast<int>(state_.options.cuts_per_round), kCutTolerance}
             : HitSearch{plan_.size.fresh, kSubspaceTolerance};
  double step = kInfinity;
  std::vector<Cut> cuts;
  for (int b = 0; b < state_.block_count(); ++b) {
    state_.oracle(b).set_search(search, for_lp);
    step = std::min(step, state_.oracle(b).project(origin, outer().y, cuts));
  }
  accept_cuts(cuts);
  return step;
}

double Loop::project_on_side_oracles() {
  double step = kInfinity;
  state_.for_each_side_oracle([&](int index, SideOracle& side) {
    const bool inside = projects() && side.violation(inner_.y()) == 0;
    std::vector<Cut> cuts;
    const double own = side.project(inside ? &inner_.y() : nullptr, outer().y, cuts);
    // An oracle that only separates, or that has the inner point on its boundary, must not stop it.
    if (own > kShortStep) step = std::min(step, own);
    for (Cut& cut : cuts) cut.oracle = index;
    accept_cuts(cuts);
  });
  return step;
}

void Loop::accept_cuts(std::vector<Cut>& cuts) {
  for (Cut& cut : cuts) new_cuts_ += state_.outer.add_if_violated(std::move(cut), outer().y);
}

void Loop::collect_points() {
  const bool is_stuck = watch_.idle_rounds() > 2;
  collector_.set_worthwhile(is_stuck                 ? kInfinity
                            : goal_.seeks_interior() ? 0
                                                     : outer().estimate + goal_.gap * size() / 2);
  if (state_.block_count() == 0 || stage_.method == MethodKind::kBarrier) {
    collector_.offer(outer().y, state_.block_count() == 0 ? 0 : outer().violation);
  } else if (block_step_ >= 1 || (new_cuts_ == 0 && stage_.method == MethodKind::kProjective)) {
    collector_.try_outer_point(outer().y);
  }
  if (projects()) collector_.try_pierce_point(inner_.y(), outer().y, step_);
}

void Loop::extend_subspaces() {
  if (stage_.method != MethodKind::kSubspace) return;
  for (int b = 0; b < state_.block_count(); ++b) {
    if (plan_.takes_whole(state_.program().blocks[b])) continue;
    const int gained =
        state_.subspace(b).extend(state_.oracle(b).hits(), plan_.size.kept, state_.monitor);
    if (block_step_ < 1) new_cuts_ += gained;
  }
}

// The distance is that in the objective from the pierce point, or else what that point violates.
void Loop::measure_progress() {
  const Vector y = projects() ? pierce_point() : outer().y;
  distance_ = std::max(std::abs(goal_.columns->cost.dot(y) - outer().estimate),
                       size() * std::min(1.0, collector_.violation_of(y)));
  for (int b = 0; !projects() && block_step_ < 1 && b < state_.block_count(); ++b) {
    distance_ = std::max(distance_, size() * std::min(1.0, -state_.oracle(b).lowest_value()));
  }
  watch_.note(distance_, outer().estimate, 1e-3 * goal_.gap * size());
}

std::optional<Ending> Loop::adapt_box() {
  if (box_.reach(outer().y) < Box::kBinding || goal_.is_met(outer().estimate, outer().bound)) {
    return std::nullopt;
  }
  const bool reached = step_ >= 1 || (projects() && box_.reach(pierce_point()) > kBoxReach);
  if (new_cuts_ > 0 && !reached && watch_.idle_rounds() < kPatience) return std::nullopt;
  if (step_ >= 1 && find_ray_near(outer().y - clip(*goal_.columns, first_inner_), goal_, found_)) {
    return Ending::kUnbounded;
  }
  if (box_.is_exhausted()) return Ending::kDiverged;
  box_.grow(kBoxGrowth);
  watch_ = {};
  ++new_cuts_;
  return std::nullopt;
}

bool Loop::has_stalled() const {
  if (state_.monitor.work > work_limit_) return true;
  if (new_cuts_ == 0 && found_.spare_meets(goal_, state_.options.feasibility / 2)) return true;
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
  inner_.advance(outer().y,
                 (cautious ? state_.options.step_share : kBoldStepShare) * std::min(step_, 1.0));
  if (!goal_.seeks_interior() && !goal_.bound_only) inner_.drop_shift();
}

}  // namespace pierce::internal
