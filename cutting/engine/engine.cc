#include "cutting/engine/engine.h"

#include "cutting/methods/ray.h"

namespace pierce::internal {
namespace {

/// A ray is sought on full blocks of up to this many entries, whatever the plan.
constexpr double kAlwaysAffordable = 1e6;
/// So many units out, a point may have lost too many digits to pass the check.
constexpr double kFarOut = 1e4;

bool is_far_out(const Vector& y, const Columns& columns) {
  return y.cwiseQuotient(columns.unit).lpNorm<Eigen::Infinity>() > kFarOut;
}

bool can_seek_ray(const Program& program, const Plan& plan) {
  double squares = 0;
  for (const Lmi& block : program.blocks) squares += std::pow(block.order(), 2);
  const auto is_barrier = [](const Stage& stage) { return stage.method == MethodKind::kBarrier; };
  return squares < kAlwaysAffordable ||
         std::any_of(plan.stages.begin(), plan.stages.end(), is_barrier);
}

}  // namespace

Engine::Engine(Problem given, const Options& options, std::vector<Switch> switches)
    : owner(std::make_shared<Problem>(std::move(given))),
      formulation(problem, std::move(switches)),
      state(formulation, options) {
  follow_options();
}

Engine::Engine(const Engine& old, const Options& options)
    : owner(old.owner), formulation(problem), state(formulation, options) {
  follow_options();
  state.monitor = old.state.monitor;
  catch_up();
  const Renumbering numbers(old.formulation, formulation);
  if (old.state.centre)
    state.centre = std::make_shared<const Vector>(numbers.point(*old.state.centre));
  for (int m = 0; m < kMethodCount; ++m) methods_[m]->take_over(*old.methods_[m], numbers);
}

void Engine::catch_up() {
  const Timed timed(state.monitor.seconds.prepare);
  formulation.catch_up();
  state.catch_up();
}

void Engine::follow_options() {
  bytes_allowed_ = memory_allowed(state.options);
  state.parts = *Parts::without(state.options.disable);
}

void Engine::set_variable(int index, const Variable& variable) {
  problem.set_variable(index, variable);
  formulation.update_variable(index);
  projective.cutter.forget_origin();
}

void Engine::set_bounds(std::span<const double> lower, std::span<const double> upper) {
  for (int j = 0; j < lower.size(); ++j) {
    const Variable& old = problem.variables()[j];
    if (old.lower != lower[j] || old.upper != upper[j])
      set_variable(j, {old.cost, lower[j], upper[j], old.integer});
  }
  if (formulation.has_indicators()) state.catch_up();
}

Plan Engine::make_plan(const Goal& goal) {
  PlanFacts facts{.bytes_allowed = bytes_allowed_,
                  .has_blocks = state.block_count() > 0,
                  .has_smooth_cones = !state.cones().empty(),
                  .bound_only = goal.bound_only,
                  .is_for_nodes = goal.is_one_round};
  const bool may_lift = goal.method == Method::kAuto || goal.method == Method::kLowRank;
  for (int m = 0; m < kMethodCount; ++m) {
    facts.estimates[m] = may_lift || methods_[m] != &low_rank ? methods_[m]->estimate(*goal.columns)
                                                              : Estimate{.applies = false};
  }
  if (goal.method == Method::kLowRank && facts.has_blocks &&
      !facts.estimates[int(MethodKind::kLowRank)].applies)
    throw InputError("the method low_rank does not apply to this problem: " + low_rank.obstacle());
  for (const Lmi& block : state.program().blocks)
    facts.data_bytes += 8 * static_cast<double>(block.dense().size());
  Plan plan = internal::make_plan(goal.method, facts);

  // To know its factor, a sparse block must be ordered. That waits until a plan needs the factor.
  const auto projects = [&](const Stage& stage) {
    return facts.estimates[int(stage.method)].projects;
  };
  if (std::none_of(plan.stages.begin(), plan.stages.end(), projects)) return plan;
  double factor_bytes = 0;
  for (int b = 0; b < state.block_count(); ++b) {
    if (BlockOracle::prefers_sparse(state.program().blocks[b]))
      factor_bytes = std::max(factor_bytes, state.oracle(b).certificate_bytes());
  }
  for (Estimate& estimate : facts.estimates) estimate.bytes += estimate.projects ? factor_bytes : 0;
  return internal::make_plan(goal.method, facts);
}

void Engine::solve(const Goal& goal, BestKnown& best) {
  const Plan plan = make_plan(goal);
  if (plan.stages.empty()) {
    best.outcome = Outcome::kTooLarge;
    best.reason = plan.refusal;
    return;
  }
  last_was_lp_ = false;
  best.outcome = run_stages(plan, goal, best);
  const double feasibility = state.options.feasibility / 2;
  const bool is_lost =
      best.outcome == Outcome::kDiverged || (best.outcome == Outcome::kStalled && !goal.bound_only);
  if ((best.outcome == Outcome::kUnbounded || is_lost) && !best.has_point(feasibility) &&
      !best.feasible() && !goal.columns->cost.isZero(0)) {
    best.outcome = settle_feasibility(goal, best);
  } else if (best.outcome == Outcome::kUnbounded && best.feasible() &&
             is_far_out(best.point, *goal.columns)) {
    BestKnown tame{.outcome = Outcome::kUnbounded, .outer = best.outer, .ray = best.ray};
    if (settle_feasibility(goal, tame) == Outcome::kUnbounded && tame.feasible()) best = tame;
  }
  best.settle(goal, feasibility);
}

Outcome Engine::run_stages(const Plan& plan, const Goal& goal, BestKnown& best) {
  Outcome outcome = Outcome::kStalled;
  state.inner.clear();  // an exception may have ended the last solve
  projective.cutter.forget_origin();
  for (auto stage = plan.stages.begin(); outcome == Outcome::kStalled && stage != plan.stages.end();
       ++stage)
    outcome = method(stage->method).solve(goal, *stage, best);
  state.inner.clear();

  const bool is_far = best.outer.size() > 0 && is_far_out(best.outer, *goal.columns);
  const bool may_be_unbounded =
      !plan.starts_with_low_rank() &&
      (outcome == Outcome::kDiverged ||
       (outcome == Outcome::kStalled && (best.proof.bound == -kInfinity || is_far)));
  if (may_be_unbounded && (find_ray_near(best.outer, goal, best) ||
                           (can_seek_ray(state.program(), plan) && find_ray(state, goal, best))))
    return Outcome::kUnbounded;
  return state.monitor.stop && outcome == Outcome::kStalled ? Outcome::kHalted : outcome;
}

// Asks for any feasible point at all. A ray shows unboundedness only beside one, and without the
// pull of the objective a proof of infeasibility is easier to find.
Outcome Engine::settle_feasibility(const Goal& goal, BestKnown& best) {
  Columns columns = *goal.columns;
  columns.cost.setZero();
  BestKnown any;
  solve({.columns = &columns, .method = goal.method}, any);
  if (any.outcome == Outcome::kInfeasible) best.offer_proof(any.proof);
  if (any.outcome != Outcome::kReached) return any.outcome;
  best.offer_point(any.point, goal.columns->cost.dot(any.point), any.violation);
  return best.outcome;
}

std::shared_ptr<const Snapshot> Engine::snapshot(bool with_basis) const {
  auto snapshot = std::make_shared<Snapshot>();
  snapshot->centre = state.centre;
  for (int m = 0; m < kMethodCount; ++m) {
    if (with_basis || methods_[m] != &projective)
      snapshot->of_methods[m] = methods_[m]->save(snapshot->bytes);
  }
  return snapshot;
}

void Engine::restore(const Snapshot& snapshot) {
  state.centre = snapshot.centre;
  for (int m = 0; m < kMethodCount; ++m) {
    if (snapshot.of_methods[m].has_value()) methods_[m]->restore(snapshot.of_methods[m]);
  }
  last_was_lp_ = false;
}

void Engine::forget_warmth() {
  for (BoundingMethod* method : methods_) method->restore({});
}

}  // namespace pierce::internal
