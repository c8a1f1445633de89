#include "cutting/engine/engine.h"

#include "cutting/core/penalty.h"
#include "cutting/engine/ray.h"
#include "cutting/methods/barrier/whole_solve.h"
#include "cutting/methods/loop/loop.h"
#include "cutting/methods/loop/starting_point.h"

namespace pierce::internal {
namespace {

/// A warm solve starts this share of the way from its last inner point to the first.
constexpr double kBackToCentre = 0.02;
/// The eigenvalue in the metric that the search for an interior point starts with.
constexpr double kStartMargin = 0.1;
/// A ray is sought on whole blocks of up to this many entries, whatever the plan.
constexpr double kAlwaysAffordable = 1e6;
/// So many units out, a point may have lost too many digits to pass the check.
constexpr double kFarOut = 1e4;
/// The search for an interior point may take this many rounds, plus some for each column.
constexpr int kInteriorRounds = 50;
constexpr int kInteriorRoundsPerColumn = 20;

class Engine {
 public:
  Engine(EngineState& state, const Goal& goal, Plan plan, BestKnown& found)
      : state_(state), goal_(goal), plan_(std::move(plan)), found_(found), inner_(state) {}

  Ending run() {
    Ending ending = Ending::kStalled;
    for (const Stage& stage : plan_.stages) {
      const bool alone = stage.method == MethodKind::kBarrier && !state_.needs_side_cuts();
      ending = alone ? solve_whole(state_, state_.full_problem(*goal_.columns), goal_,
                                   plan_.spare_bytes, found_)
                     : run_loop(stage);
      if (ending != Ending::kStalled) break;
    }
    if (ending == Ending::kDiverged || (ending == Ending::kStalled && found_.bound == -kInfinity)) {
      if (find_ray_near(found_.outer, goal_, found_) ||
          (can_solve_whole() && find_ray(state_, goal_, found_))) {
        ending = Ending::kUnbounded;
      }
    }
    return state_.monitor.stop && ending == Ending::kStalled ? Ending::kHalted : ending;
  }

 private:
  bool can_solve_whole() const {
    double squares = 0;
    for (const Lmi& block : state_.program().blocks) squares += std::pow(block.order(), 2);
    const auto is_whole = [](const Stage& stage) { return stage.method == MethodKind::kBarrier; };
    return squares < kAlwaysAffordable ||
           std::any_of(plan_.stages.begin(), plan_.stages.end(), is_whole);
  }

  Ending run_loop(const Stage& stage) {
    const bool is_linear =
        state_.block_count() == 0 && state_.cones().empty() && !state_.needs_side_cuts();
    const bool wants_start = !goal_.bound_only && goal_.method != Method::kSeparation &&
                             stage.method != MethodKind::kBarrier && !inner_.is_set() && !is_linear;
    if (wants_start && !find_start(stage)) return Ending::kInfeasible;
    const Ending ending = Loop(state_, goal_, plan_, stage, inner_, found_).run();
    if (stage.method == MethodKind::kSubspace && ending == Ending::kMet && inner_.is_set()) {
      state_.last_inner = std::make_shared<const Vector>(inner_.y());
    }
    const bool will_do = found_.spare_meets(goal_, state_.options.feasibility / 2);
    return ending == Ending::kStalled && will_do ? Ending::kMet : ending;
  }

  /// Sets the inner point by the cheapest means that works. False if the problem is infeasible.
  bool find_start(const Stage& stage) {
    const Columns& columns = *goal_.columns;
    const Vector guess = clip(columns, state_.centre ? *state_.centre : Vector());
    const Vector start = meet_rows(state_, columns, guess).value_or(guess);
    if (stage.method == MethodKind::kSubspace && state_.last_inner) {
      Vector near = Vector::Zero(columns.count());
      near.head(state_.last_inner->size()) = *state_.last_inner;
      if (inner_.try_set(near + kBackToCentre * (start - near))) return true;
    }
    if (!try_deep(start)) {
      const std::optional<Vector> weyl = weyl_point(state_, columns);
      if (!(weyl && inner_.try_set(*weyl)) && !seek_interior(start, stage)) return false;
    }
    if (inner_.is_set()) state_.centre = std::make_shared<const Vector>(inner_.y());
    return true;
  }

  /// A point that is barely inside would jam the projections.
  bool try_deep(Vector y) {
    constexpr double kDepth = 1e-6;
    y[kShift] = -kDepth;
    if (!inner_.try_set(y)) return false;
    inner_.add_shift(kDepth);
    return true;
  }

  // Runs the loop on the penalty problem, for which any point with a large shift is inside. Its LP
  // is that of Porumbel's exterior-to-interior projections, with every cut kept.
  bool seek_interior(const Vector& start, const Stage& stage) {
    inner_.set_shifted(start, kStartMargin);
    if (!inner_.is_set() || inner_.y()[kShift] == 0) return true;
    const Columns columns = penalty_columns(*goal_.columns);
    BestKnown deepest;
    std::int64_t rounds =
        kInteriorRounds + kInteriorRoundsPerColumn * std::int64_t(columns.count());
    const Goal goal{.columns = &columns,
                    .method = goal_.method,
                    .gap = 1e-2,
                    .gap_floor = kShallowest,
                    .report = [&](const Vector*, double) {
                      return (!goal_.report || goal_.report(nullptr, -kInfinity)) && --rounds > 0;
                    }};
    Loop(state_, goal, plan_, stage, inner_, deepest).run();
    if (take_if_infeasible(deepest, goal_, found_)) return false;

    Vector y = deepest.feasible() ? deepest.point : inner_.is_set() ? inner_.y() : start;
    const bool inside = y[kShift] < -kShallowest;
    y[kShift] = 0;
    if (inside && deepest.feasible())
      found_.offer_point(y, goal_.columns->cost.dot(y), deepest.violation);
    if (!inside || !inner_.try_set(y)) inner_.set_shifted(y, kStartMargin / 100);
    return true;
  }

  EngineState& state_;
  const Goal& goal_;
  const Plan plan_;
  BestKnown& found_;
  InnerPoint inner_;
};

/// Asks for any feasible point at all. A ray shows unboundedness only beside one, and without the
/// pull of the objective a proof of infeasibility is easier to find.
Ending settle_feasibility(EngineState& state, const Goal& goal, double bytes_allowed,
                          BestKnown& found) {
  Columns columns = *goal.columns;
  columns.cost.setZero();
  BestKnown any;
  run_engine(state, {.columns = &columns, .method = goal.method}, bytes_allowed, any);
  if (any.ending == Ending::kInfeasible) found.offer_bound(kInfinity, any.multipliers, any.proof);
  if (any.ending != Ending::kMet) return any.ending;
  if (found.feasible() && any.feasible()) found.objective = kInfinity;  // it replaces a far one
  found.offer_point(any.point, goal.columns->cost.dot(any.point), any.violation);
  return found.ending;
}

}  // namespace

void run_engine(EngineState& state, const Goal& goal, double bytes_allowed, BestKnown& found) {
  Plan plan = make_plan(state, goal, bytes_allowed);
  if (plan.stages.empty()) {
    found.ending = Ending::kTooLarge;
    found.reason = describe_refusal(plan, bytes_allowed);
    return;
  }
  found.ending = Engine(state, goal, std::move(plan), found).run();
  const double feasibility = state.options.feasibility / 2;
  const bool is_lost =
      found.ending == Ending::kDiverged || (found.ending == Ending::kStalled && !goal.bound_only);
  if ((found.ending == Ending::kUnbounded || is_lost) && !found.feasible() &&
      found.spare.violation > feasibility && !goal.columns->cost.isZero(0)) {
    found.ending = settle_feasibility(state, goal, bytes_allowed, found);
  } else if (found.ending == Ending::kUnbounded && found.feasible() &&
             found.point.cwiseQuotient(goal.columns->unit).lpNorm<Eigen::Infinity>() > kFarOut) {
    BestKnown tame = found;
    if (settle_feasibility(state, goal, bytes_allowed, tame) == Ending::kUnbounded) found = tame;
  }
  found.settle(goal, feasibility);
}

}  // namespace pierce::internal
