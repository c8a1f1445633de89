#include "cutting/engine/node_bounder.h"

#include <utility>

namespace pierce::internal {
namespace {

/// While the point is whole there is nothing to branch on, so cutting goes on for so many rounds.
constexpr int kMostIntegralRounds = 40;
/// The root's LP may cost this many full solves, or more where it has sparse cuts.
constexpr double kRootLpShare = 0.5;
constexpr double kSparseRootLpShare = 0.7;
/// The same where all cones are small. An LP that tails off within that work goes on to the nodes.
constexpr double kConicRootLpShare = 1;
constexpr double kLeastConicRootLpWork = 1e9;
/// It may take so many times as long, while a round gains less than this share of the bound.
constexpr double kConicRootPatience = 10;
constexpr double kConvergedShare = 1e-2;
/// After the root's full solve the LP may cost this many of them, or more once it is ahead by more
/// than that solve's gap.
constexpr double kReturnShare = 1.5;
constexpr double kLeastReturnWork = 5e7;
constexpr double kMostReturnShare = 20;
constexpr double kRootLead = 1e-3;
/// A rough point this near to whole numbers is solved for again, to the fine gap.
constexpr double kNearlyIntegralPoint = 0.05;

/// A few cuts describe such a cone well, unlike a larger block.
bool has_only_small_cones(const Program& program) {
  return std::ranges::all_of(program.blocks, [](const Lmi& block) { return block.order() <= 2; });
}

bool never(const CutRound& /*round*/) { return false; }

void take(const NodePoint& point, NodeBound& bound) {
  bound.value = std::max(bound.value, point.bound);
  bound.is_feasible = false;
  if (!point.y.empty() || point.bound >= bound.value) bound.point = point;
}

}  // namespace

NodeBounder::NodeBounder(Engine& given, SearchHooks hooks, Method method)
    : engine(given),
      policy(method),
      gap(given.state.options.gap),
      hooks_(std::move(hooks)),
      monitor_(given.state.monitor) {
  follow_edits(method);
}

void NodeBounder::follow_edits(Method method) {
  engine.prepare_for_nodes(method);
  policy.method = uses_low_rank()              ? Method::kLowRank
                  : method == Method::kLowRank ? Method::kAuto
                                               : method;
  asked_method = method;
  purifier_.emplace(engine.problem);
  integers_.clear();
  for (int j = 0; j < engine.problem.variable_count(); ++j) {
    if (engine.problem.variables()[j].integer) integers_.push_back(j);
  }
}

NodeBound NodeBounder::begin() const {
  engine.set_bounds(hooks_.lower, hooks_.upper);
  return {};
}

NodeBound NodeBounder::solve(double parent_bound) {
  parent_bound_ = parent_bound;
  NodeBound bound = begin();
  if (!engine.state.parts.has(Part::kWarmNodes)) engine.forget_warmth();
  if (uses_low_rank()) {
    run_low_rank(bound);
    return bound;
  }
  const MethodChoice choice = policy.choose(monitor_.work);
  policy.record(choice, execute(choice, parent_bound, bound));
  // The LP may prove what a full solve only runs towards.
  if (policy.method == Method::kAuto && !choice.runs_lp && !is_settled(bound) &&
      is_implausible(bound.value, parent_bound))
    run_lp(bound, policy.statistics.full.work.mean(), false, never);
  return bound;
}

void NodeBounder::run_low_rank(NodeBound& bound) {
  const double start = monitor_.work;
  take(engine.bound_by_low_rank(hooks_.cutoff(), hooks_.offer), bound);
  policy.statistics.full.work.add(monitor_.work - start);
}

NodeRun NodeBounder::execute(const MethodChoice& choice, double parent_bound, NodeBound& bound) {
  const double start = monitor_.work;
  if (choice.runs_lp) run_lp(bound, choice.most_lp_work, false, policy.rounds_at_node(true, start));
  NodeRun run{.parent_bound = parent_bound,
              .lp_bound = bound.value,
              .lp_has_point = bound.value > -kInfinity && !bound.point.y.empty(),
              .lp_work = monitor_.work - start};
  if (!is_settled(bound) && !policy.uses_lp_alone() && (choice.compares || !run.lp_has_point)) {
    run_in_full(bound, parent_bound, policy.rounds_at_node(false, monitor_.work));
    find_stiffness(bound);
    run.full_work = monitor_.work - start - run.lp_work;
  }
  run.reached = std::min(bound.value, hooks_.cutoff());
  run.is_settled = is_settled(bound);
  return run;
}

NodeBound NodeBounder::solve_root(const std::function<void(const NodeBound&)>& between) {
  parent_bound_ = -kInfinity;
  NodeBound bound = begin();
  if (uses_low_rank()) {
    run_low_rank(bound);
    policy.statistics.root_bound = bound.value;
    return bound;
  }
  const auto is_settled_after_pause = [&] {
    if (!is_settled(bound)) between(bound);
    begin();
    return is_settled(bound);
  };
  if (policy.method == Method::kAuto && has_only_small_cones(engine.state.program()) &&
      !hooks_.has_combinatorial_cuts) {
    if (lp_serves_small_cones(bound)) {
      policy.presume_lp_wins(engine.node_plan.expected_work);
      policy.statistics.root_bound = bound.value;
      return bound;
    }
  } else if (policy.method != Method::kBarrier) {
    const double share = hooks_.has_combinatorial_cuts ? kSparseRootLpShare : kRootLpShare;
    const double most_work =
        policy.uses_lp_alone() ? kInfinity : share * engine.node_plan.expected_work;
    if (run_lp_at_root(bound, most_work, is_settled_after_pause) || policy.uses_lp_alone())
      return bound;
  }
  run_in_full_at_root(bound, is_settled_after_pause);
  if (policy.method == Method::kAuto && !is_settled(bound))
    return_to_lp(bound, is_settled_after_pause);
  return bound;
}

bool NodeBounder::lp_serves_small_cones(NodeBound& bound) {
  const double trial =
      std::max(kConicRootLpShare * engine.node_plan.expected_work, kLeastConicRootLpWork);
  const double start = monitor_.work;
  const RoundRule goes_on = MethodPolicy::rounds_at_root(true);
  bool is_slow = false;
  run_lp(bound, kConicRootPatience * trial, true, [&](const CutRound& round) {
    is_slow = round.work - start > trial && !(round.gain < kConvergedShare * std::abs(round.bound));
    return !is_slow && goes_on(round);
  });
  return is_settled(bound) || (!is_slow && std::isfinite(bound.value) && !bound.point.y.empty());
}

void NodeBounder::run_in_full_at_root(NodeBound& bound, const std::function<bool()>& pause) {
  const RoundRule goes_on = MethodPolicy::rounds_at_root(false);
  const double start = monitor_.work;
  MovingAverage& full_work = policy.statistics.full.work;
  run_in_full(bound, -kInfinity, [&](const CutRound& round) {
    if (round.number == 0) full_work.add(round.work - start);
    return goes_on(round) && !pause();
  });
  find_stiffness(bound);
  policy.statistics.root_bound = bound.value;
  if (full_work.mean() == 0) full_work.add(monitor_.work - start);
}

// Solutions are sought after 2, 6, 14, ... rounds, unless a full solve will soon give a better
// point.
bool NodeBounder::run_lp_at_root(NodeBound& bound, double most_work,
                                 const std::function<bool()>& pause) {
  const RoundRule goes_on = MethodPolicy::rounds_at_root(true);
  const bool seeks_solutions = policy.uses_lp_alone() || hooks_.has_combinatorial_cuts;
  bool wants_more = true;
  for (int done = 0, batch = 2; wants_more; done += batch, batch *= 2) {
    wants_more = false;
    const double start = monitor_.work;
    run_lp(bound, most_work, true, [&](CutRound round) {
      const int own = std::exchange(round.number, done + round.number);
      if (own > 0 && !goes_on(round)) return false;
      wants_more = own >= batch;
      return !wants_more;
    });
    most_work -= monitor_.work - start;
    if (seeks_solutions ? pause() : is_settled(bound)) return true;
  }
  return false;
}

// The full solve's multipliers give the LP its bound, and rounded cuts may then raise it further.
// The LP goes on for as long as they do.
void NodeBounder::return_to_lp(NodeBound& bound, const std::function<bool()>& pause) {
  if (hooks_.has_combinatorial_cuts || !std::isfinite(bound.value) || bound.point.y.empty()) return;
  const double full_work = policy.statistics.full.work.mean();
  const double of_full = bound.value;
  const double value = engine.formulation.sign() * engine.problem.objective(bound.point.y);
  const double ahead = std::max(of_full, value) + kRootLead * std::max(1.0, std::abs(of_full));
  NodeBound own;
  const RoundRule goes_on = MethodPolicy::rounds_at_root(true);
  int rounds = 0;
  const auto counted = [&](CutRound round) {
    round.number = rounds++;
    return goes_on(round);
  };
  run_lp(own, std::max(kReturnShare * full_work, kLeastReturnWork), true, counted);
  if (own.value > ahead && !is_settled(own))
    run_lp(own, std::max(kMostReturnShare * full_work, kLeastConicRootLpWork), true, counted);
  if (own.value <= ahead && !is_settled(own)) {
    bound.value = std::max(of_full, own.value);
    return;
  }
  bound = std::move(own);
  // The children's full solves start with the cuts of this one.
  if (!pause()) run_in_full(bound, of_full, never);
}

NodeBound NodeBounder::solve_roughly(double parent_bound) {
  NodeBound bound = begin();
  if (uses_low_rank()) {
    run_low_rank(bound);
  } else if (policy.prefers_lp()) {
    run_lp(bound, kInfinity, false, policy.rounds_at_node(true, monitor_.work));
  } else {
    run_in_full(bound, parent_bound, never);
  }
  return bound;
}

NodeBound NodeBounder::solve_leaf() {
  NodeBound bound = begin();
  if (policy.prefers_lp()) {
    run_lp(bound, policy.uses_lp_alone() ? kInfinity : 2 * policy.statistics.full.work.mean(),
           false, never);
    if (bound.is_feasible || is_settled(bound) || policy.uses_lp_alone()) return bound;
  }
  for (int round = 0; round < kMostIntegralRounds && !bound.is_feasible &&
                      solve_in_full(bound, parent_bound_, gap / 4);
       ++round)
    bound.is_feasible = !is_own_point_ || engine.cut_others() == 0;
  // The LP may prove what a full solve only runs towards.
  if (policy.method == Method::kAuto && !policy.prefers_lp() && !bound.is_feasible &&
      !is_settled(bound) && !uses_low_rank())
    run_lp(bound, policy.statistics.full.work.mean(), false, never);
  return bound;
}

double NodeBounder::try_lp(double most_work) {
  begin();
  return engine.projective.try_bounds(hooks_.cutoff(), most_work);
}

bool NodeBounder::is_settled(const NodeBound& bound) const {
  return bound.value >= hooks_.cutoff() || monitor_.halted();
}

int NodeBounder::cut(std::span<const double> y, bool after_lp, bool at_root) {
  if (hooks_.cut) return hooks_.cut(y, after_lp, at_root);
  const int count = engine.cut_others();
  return count +
         (after_lp ? engine.projective.cut_blocks(policy.method != Method::kSeparation) : 0);
}

void NodeBounder::run_lp(NodeBound& bound, double most_work, bool at_root,
                         const RoundRule& goes_on) {
  const double end = monitor_.work + most_work;
  double last = -kInfinity;
  for (int round = 0, integral_rounds = 0;; ++round) {
    const NodePoint& point = engine.bound_by_lp(hooks_.cutoff(), end - monitor_.work);
    take(point, bound);
    if (is_settled(bound) || point.y.empty() || monitor_.work > end) break;
    const bool is_integral =
        fractionality(point.y) <= kIntegrality && integral_rounds++ < kMostIntegralRounds;
    const double gain = std::isinf(last) ? kInfinity : bound.value - last;
    last = bound.value;
    const bool wants_cuts =
        goes_on({round, gain, bound.value, hooks_.cutoff(), monitor_.work}) || is_integral;
    if (!wants_cuts || !monitor_.begin_iteration()) break;
    bound.is_feasible = cut(point.y, true, at_root) == 0 &&
                        !(std::isinf(point.bound) && engine.projective.widen_box());
    if (bound.is_feasible) break;
  }
  bound.of_lp = bound.value;
}

// A node that stays far from the cutoff is only branched on, and a rough solution does for that.
// The cuts of the last round go to the children.
void NodeBounder::run_in_full(NodeBound& bound, double parent_bound, const RoundRule& goes_on) {
  const double fine = gap / 4;
  for (int round = 0, integral_rounds = 0;; ++round) {
    const double before = std::max(bound.value, parent_bound);
    const double rough = std::max(fine, policy.rough_gap(parent_bound, bound.value));
    if (solve_in_full(bound, parent_bound, rough) && rough > fine &&
        fractionality(bound.point.y) <= kNearlyIntegralPoint)
      solve_in_full(bound, parent_bound, 2 * fine);
    if (is_settled(bound) || bound.point.y.empty()) break;
    purifier_->apply(bound.point.y);
    const bool is_integral =
        fractionality(bound.point.y) <= kIntegrality && integral_rounds++ < kMostIntegralRounds;
    if (!is_own_point_ || cut(bound.point.y, false, false) == 0) break;
    if (!goes_on({round, bound.value - before, bound.value, hooks_.cutoff(), monitor_.work}) &&
        !is_integral)
      break;
  }
  bound.of_lp.reset();
}

// Returns whether there is a point and the node is still open.
bool NodeBounder::solve_in_full(NodeBound& bound, double parent_bound, double own_gap) {
  // Without a solution, an infeasible node would be followed until the numbers overflow.
  const double root = policy.statistics.root_bound;
  const double far_off = root + 2 * kFarOff * (1 + std::abs(root));
  const double cutoff = std::min(hooks_.cutoff(), parent_bound < far_off ? far_off : kInfinity);
  const auto bound_presolved = [&] {
    return hooks_.bound_presolved ? hooks_.bound_presolved(own_gap, gap / 4, cutoff) : std::nullopt;
  };
  bool& presolves = policy.statistics.presolves_nodes;
  std::optional<NodePoint> presolved = presolves ? bound_presolved() : std::nullopt;
  if (!presolved) {
    const NodePoint& point = engine.bound_in_full(own_gap, gap / 4, cutoff);
    take(point, bound);
    is_own_point_ = !point.y.empty();
    if (point.has_stalled && !presolves && !is_settled(bound)) presolved = bound_presolved();
    presolves |= presolved && !presolved->has_stalled && presolved->bound < kInfinity;
  }
  if (presolved) take(*presolved, bound);
  is_own_point_ &= !presolved;
  return !is_settled(bound) && !bound.point.y.empty() && bound.value < cutoff;
}

void NodeBounder::find_stiffness(NodeBound& bound) {
  if (is_settled(bound) || !is_own_point_ || !engine.state.parts.has(Part::kCurvature)) return;
  std::vector<int> fractional;
  for (const int j : hooks_.branching_variables) {
    if (distance_to_integer(bound.point.y[j]) > kIntegrality)
      fractional.push_back(engine.formulation.column_of(j));
  }
  const Vector flexibility =
      fractional.size() > 1 ? engine.barrier.flexibility(fractional) : Vector();
  if (flexibility.size() == 0) return;
  bound.stiffness.assign(bound.point.y.size(), 0);
  for (int f = 0; f < flexibility.size(); ++f) {
    if (flexibility[f] > 0)
      bound.stiffness[engine.formulation.variable_of(fractional[f])] = 1 / flexibility[f];
  }
  ++engine.state.tally[Part::kCurvature];
}

}  // namespace pierce::internal
