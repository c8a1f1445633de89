// The engine's single rounds at a node.
#include "cutting/engine/engine.h"

namespace pierce::internal {

void Engine::prepare_for_nodes(Method method) {
  catch_up();
  state.inner.clear();
  projective.cutter.forget_origin();
  node_method_ = method == Method::kBarrier ? method : Method::kAuto;
  node_plan = make_plan(
      {.columns = &columns(), .method = method, .bound_only = true, .is_one_round = true});
  if (node_plan.starts_with_low_rank()) return;
  double cut_work = 0;
  for (const Lmi& block : state.program().blocks) cut_work += BlockOracle::estimate_work(block);
  state.outer.set_cut_work(cut_work);
}

const NodePoint& Engine::bound_by_lp(double cutoff, double most_work) {
  const Goal goal{
      .columns = &columns(), .cutoff = cutoff, .bound_only = true, .is_one_round = true};
  BestKnown best;
  best.outcome = projective.solve(goal, {MethodKind::kProjective, most_work}, best);
  last_was_lp_ = true;
  return describe(best);
}

const NodePoint& Engine::bound_in_full(double gap, double finest_gap, double cutoff) {
  const bool wants_inside = gap <= finest_gap;
  const Goal goal{.columns = &columns(),
                  .method = node_method_,
                  .gap = gap,
                  .cutoff = cutoff,
                  .bound_only = node_plan.nodes_take_rounds || !wants_inside,
                  .wants_inside = wants_inside,
                  .is_one_round = node_plan.nodes_take_rounds,
                  .finest_gap = wants_inside ? 0 : finest_gap};
  BestKnown best;
  if (goal.is_one_round) {
    BoundingMethod& first = node_method();
    for (const auto& [cut, multiplier] : projective.tight_cuts()) {
      if (last_was_lp_ && cut->is_side_cut()) first.add_cut(cut);
    }
    best.outcome = first.solve(goal, node_plan.stages.front(), best);
  } else {
    solve(goal, best);
    if (best.feasible()) best.outer = best.point;
  }
  last_was_lp_ = false;
  return describe(best);
}

BoundingMethod& Engine::node_method() {
  // The barrier gives a leaf more digits, as long as its Schur matrix is small.
  constexpr int kLargestBarrierLeaf = 1000;
  if (node_plan.starts_with_low_rank() && columns().free_count() <= kLargestBarrierLeaf)
    return barrier;
  return method(node_plan.stages.front().method);
}

const NodePoint& Engine::bound_by_low_rank(
    double cutoff, const std::function<double(std::vector<double>)>& offer) {
  Goal goal{.columns = &columns(), .cutoff = cutoff, .bound_only = true, .is_one_round = true};
  if (offer) goal.offer = [&](const Vector& y) { return offer(formulation.to_user(y)); };
  BestKnown best;
  best.outcome = low_rank.solve(goal, node_plan.stages.front(), best);
  last_was_lp_ = false;
  return describe(best);
}

const NodePoint& Engine::describe(const BestKnown& best) {
  const bool is_infeasible = best.outcome == Outcome::kInfeasible;
  const bool has_run_away =
      best.outcome == Outcome::kDiverged || best.outcome == Outcome::kUnbounded;
  last_y_ = is_infeasible || has_run_away ? Vector() : best.outer;
  point_ = {.bound = is_infeasible ? kInfinity : double(best.proof.bound),
            .y = last_y_.size() > 0 ? formulation.to_user(last_y_) : std::vector<double>(),
            .has_stalled = best.outcome == Outcome::kStalled,
            .is_on_face = best.face != nullptr};
  if (best.branching_column >= 0)
    point_.branching_variable = formulation.variable_of(best.branching_column);
  if (best.proof.bound == -kInfinity || best.proof.sum.values().size() == 0) return point_;

  // The constant is what the variables at their cheapest sides leave of the bound.
  const Columns& within = point_.is_on_face ? *best.face : columns();
  point_.constant = is_infeasible ? 0 : point_.bound;
  point_.slopes.reserve(problem.variable_count());
  bool is_loose = false;
  for (int j = 0; j < within.count(); ++j) {
    const double slope = (is_infeasible ? 0 : within.cost[j]) - best.proof.sum.values()[j];
    const double side = within.cheapest_side(j, slope);
    const bool is_variable = formulation.variable_of(j) >= 0;
    if (is_variable) point_.slopes.push_back(std::isinf(side) ? 0 : slope);
    is_loose |= std::isinf(side);
    if (std::isfinite(side) && is_variable != is_infeasible)
      point_.constant += (is_variable ? -slope : slope) * side;
  }
  point_.holds_everywhere = !formulation.has_indicators() && !point_.is_on_face &&
                            (!is_loose || (!is_infeasible && best.proof.sum.cancels(within)));
  return point_;
}

bool Engine::add_cut(Cut cut) {
  if (last_was_lp_) return projective.add_if_violated(std::move(cut));
  if (!(activity(cut.terms, last_y_) < 0)) return false;
  const auto shared = std::make_shared<const Cut>(std::move(cut));
  state.outer.add_to_pool(shared);
  return shared->is_side_cut() && node_method().add_cut(shared);
}

int Engine::cut_others() {
  constexpr int kMostFromPool = 100;
  constexpr double kHarmlessViolation = 1e-8;
  int count = 0;
  state.for_each_side_oracle([&](int index, SideOracle& side) {
    if (side.has_barrier() && (!last_was_lp_ || side.violation(last_y_) < kHarmlessViolation))
      return;
    std::vector<Cut> cuts;
    side.project(nullptr, last_y_, cuts);
    for (Cut& cut : cuts) {
      cut.oracle = index;
      count += add_cut(std::move(cut));
    }
  });
  if (last_was_lp_) return count;
  for (const CutPtr& cut : state.outer.violated_side_cuts(last_y_, kMostFromPool, state.monitor))
    count += node_method().add_cut(cut);
  return count;
}

}  // namespace pierce::internal
