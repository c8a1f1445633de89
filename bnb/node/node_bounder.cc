#include "bnb/node/node_bounder.h"

#include <algorithm>
#include <utility>

#include "bnb/node/presolved_solve.h"

namespace pierce::internal {
namespace {

constexpr int kMostRootRounds = 200;
constexpr int kMostNodeRounds = 20;
/// While the point is whole there is nothing to branch on, so cutting goes on for so many rounds.
constexpr int kMostIntegralRounds = 40;
/// At the root a round is idle if it gains less than this share of the gap or of all gains so far.
constexpr double kIdleShare = 0.04;
constexpr int kIdleLpRounds = 8;
constexpr int kIdleBarrierRounds = 1;
/// At a node there is another round if the last gained this share of the levels that its work is
/// worth, or as much as is left to the cutoff.
constexpr double kLpRoundShare = 0.6;
constexpr double kBarrierRoundShare = 4;
constexpr double kLeastFirstRounds = 0.05;
constexpr double kNodeOverhead = 5e5;
/// The root's LP may cost this many interior-point solves, or more where it has sparse cuts.
constexpr double kRootLpShare = 0.5;
constexpr double kSparseRootLpShare = 0.7;
/// The gap of a rough solve at the root, and below it as a share of what a branching gains.
constexpr double kRootGap = 4e-3;
constexpr double kGainShare = 0.8;
constexpr double kRoughestGap = 2e-2;
constexpr double kNearlyIntegralPoint = 0.05;
/// A branching that moves its variable less than this leaves the relaxation as it was.
constexpr double kNegligibleMove = 5e-3;
/// The share of the work for the rung that is expected to lose, beside a few first comparisons.
constexpr double kExploringShare = 0.06;
constexpr double kComparisonsToHalve = 100;
constexpr int kFirstComparisons = 2;
constexpr double kFirstExploringShare = 0.2;
constexpr int kTrialNodes = 8;
/// The LP catches up as its pool fills, and its nodes have strong branching and rounded cuts.
constexpr double kLagWeight = 0.9;
/// The share halves with each level by which the LP lags more than this.
constexpr double kHopefulLevels = 8;
/// A trial of the LP may cost this many interior-point solves.
constexpr double kLongestTrial = 1.5;

bool uses_lp_alone(Method method) {
  return method == Method::kProjective || method == Method::kSeparation;
}

bool never(int /*round*/, double /*gain*/, double /*bound*/) { return false; }

}  // namespace

void NodeBounder::take(const NodePoint& point, NodeBound& bound) const {
  bound.value = std::max(bound.value, point.bound);
  bound.is_feasible = false;
  if (!point.y.empty() || point.bound >= bound.value) bound.point = point;
}

bool NodeBounder::is_settled(const NodeBound& bound) const {
  return bound.value >= context_.incumbent.cutoff() || context_.monitor.halted();
}

// A round that gains g levels of branching shrinks the subtree by 2^g, and makes the node dearer.
// Its cuts serve other nodes too, so it need not gain all of that.
NodeBounder::Patience NodeBounder::at_node(RoundStatistics& rung, double share) {
  return [this, &rung, share, start = context_.work(), last = context_.work()](
             int round, double gain, double bound) mutable {
    const double now = context_.work();
    if (round > 0) rung.round_work.add(now - last);
    if (round == 1 && std::isfinite(gain)) rung.first_gain.add(gain);
    last = now;
    const double needed = share * statistics.gain.mean() *
                          std::log2(1 + rung.round_work.mean() / (now - start + kNodeOverhead));
    const double left = context_.incumbent.cutoff() - bound;
    if (round > 0) return round < kMostNodeRounds && gain > std::min(needed, left);
    // The first round has no gain to go by. It runs as often as its usual gain deserves.
    rung.credit +=
        std::max(kLeastFirstRounds, std::pow(rung.first_gain.mean() / std::min(needed, left), 2));
    if (rung.credit < 1 && needed > 0) return false;
    rung.credit = 0;
    return true;
  };
}

NodeBounder::Patience NodeBounder::at_root(int idle_rounds) const {
  return [this, idle_rounds, idle = 0, first = kInfinity](int round, double gain,
                                                          double bound) mutable {
    if (std::isfinite(bound)) first = std::min(first, bound);
    const double scale = std::min(std::max(bound - first, 1e-2 * std::abs(bound)),
                                  context_.incumbent.cutoff() - bound);
    idle = gain > kIdleShare * scale || std::isinf(bound) ? 0 : idle + 1;
    return round < kMostRootRounds && idle < idle_rounds;
  };
}

void NodeBounder::run_lp(NodeBound& bound, double most_work, bool is_root,
                         const Patience& goes_on) {
  NodeRelaxation& relaxation = context_.relaxation;
  const double end = context_.work() + most_work;
  double last = -kInfinity;
  for (int round = 0, integral_rounds = 0;; ++round) {
    const NodePoint& point =
        relaxation.solve_lp(context_.incumbent.cutoff(), end - context_.work());
    take(point, bound);
    if (is_settled(bound) || point.y.empty() || context_.work() > end) break;
    const bool is_whole =
        context_.fractionality(point.y) <= kIntegrality && integral_rounds++ < kMostIntegralRounds;
    const double gain = std::isinf(last) ? kInfinity : bound.value - last;
    last = bound.value;
    if ((!goes_on(round, gain, bound.value) && !is_whole) || !context_.monitor.begin_iteration())
      break;
    if (separator_.cut_lp_point(point.y, is_root) > 0 ||
        (std::isinf(point.bound) && relaxation.widen_box()))
      continue;
    bound.is_feasible = true;
    break;
  }
  bound.of_lp = bound.value;
}

// Returns whether there is a point and the node is still open.
bool NodeBounder::take_barrier(NodeBound& bound, double gap) {
  const double fine = context_.options.gap / 4;
  // Without a solution, an infeasible node would be followed until the numbers overflow.
  const double far_off =
      statistics.root_bound + 2 * kFarOff * (1 + std::abs(statistics.root_bound));
  const double cutoff =
      std::min(context_.incumbent.cutoff(), parent_bound_ < far_off ? far_off : kInfinity);
  std::optional<NodePoint> presolved =
      statistics.presolves_nodes ? solve_presolved(context_, gap, fine, cutoff) : std::nullopt;
  if (!presolved) {
    const NodePoint& point = context_.relaxation.solve_barrier(gap, fine, cutoff);
    take(point, bound);
    if (point.has_stalled && !statistics.presolves_nodes && !is_settled(bound))
      presolved = solve_presolved(context_, gap, fine, cutoff);
    statistics.presolves_nodes |=
        presolved && !presolved->has_stalled && presolved->bound < kInfinity;
  }
  if (presolved) take(*presolved, bound);
  is_own_point_ = !presolved && context_.relaxation.has_point();
  return !is_settled(bound) && !bound.point.y.empty() && bound.value < cutoff;
}

// A node that stays far from the cutoff is only branched on, and a rough solution does for that.
void NodeBounder::solve_by_barrier(NodeBound& bound, double from) {
  const double fine = context_.options.gap / 4;
  const double rough = std::max(
      fine, parent_bound_ == -kInfinity
                ? kRootGap
                : std::clamp(kGainShare * statistics.gain.mean() / std::max(1.0, std::abs(from)),
                             kRootGap / 20, kRoughestGap));
  if (take_barrier(bound, rough) && rough > fine &&
      context_.fractionality(bound.point.y) <= kNearlyIntegralPoint)
    take_barrier(bound, 2 * fine);
}

void NodeBounder::find_stiffness(NodeBound& bound) {
  if (is_settled(bound) || !is_own_point_ || !context_.parts.has(Part::kCurvature)) return;
  std::vector<int> fractional;
  for (const int j : context_.structure.decisions) {
    if (distance_to_integer(bound.point.y[j]) > kIntegrality) fractional.push_back(j);
  }
  const std::vector<double> flexibility =
      fractional.size() > 1 ? context_.relaxation.flexibility(fractional) : std::vector<double>();
  if (flexibility.empty()) return;
  bound.stiffness.assign(bound.point.y.size(), 0);
  for (std::size_t f = 0; f < fractional.size(); ++f) {
    if (flexibility[f] > 0) bound.stiffness[fractional[f]] = 1 / flexibility[f];
  }
  ++context_.tally[Part::kCurvature];
}

// The cuts of the last round go to the children.
void NodeBounder::run_barrier(NodeBound& bound, const Patience& goes_on) {
  for (int round = 0, integral_rounds = 0;; ++round) {
    const double before = std::max(bound.value, parent_bound_);
    solve_by_barrier(bound, before);
    if (is_settled(bound) || bound.point.y.empty()) break;
    purifier_.apply(context_.domain, bound.point.y);
    const bool is_whole = context_.fractionality(bound.point.y) <= kIntegrality &&
                          integral_rounds++ < kMostIntegralRounds;
    if (!is_own_point_ || separator_.cut_barrier_point(bound.point.y) == 0) break;
    if (!goes_on(round, bound.value - before, bound.value) && !is_whole) break;
  }
  bound.of_lp.reset();
}

NodeBound NodeBounder::solve_root(const std::function<void(const NodeBound&)>& between) {
  const Method method = context_.options.method;
  NodeBound bound;
  parent_bound_ = -kInfinity;
  const auto pause = [&] {
    if (!is_settled(bound)) between(bound);
    context_.pass_bounds();
    return is_settled(bound);
  };
  context_.pass_bounds();
  if (method != Method::kBarrier) {
    const double share = separator_.has_combinatorial_cuts() ? kSparseRootLpShare : kRootLpShare;
    const Patience goes_on = at_root(kIdleLpRounds);
    const double end =
        context_.work() +
        (uses_lp_alone(method) ? kInfinity : share * context_.relaxation.barrier_work());
    // Solutions are sought after 2, 6, 14, ... rounds.
    for (int done = 0, batch = 2, is_over = 0; is_over == 0; done += batch, batch *= 2) {
      is_over = 1;
      run_lp(bound, end - context_.work(), true, [&](int round, double gain, double value) {
        if (round > 0 && !goes_on(done + round, gain, value)) return false;
        is_over = static_cast<int>(round < batch);
        return round < batch;
      });
      if (pause()) return bound;
    }
    if (uses_lp_alone(method)) return bound;
  }
  const Patience goes_on = at_root(kIdleBarrierRounds);
  double start = context_.work();
  run_barrier(bound, [&](int round, double gain, double value) {
    if (round == 0) statistics.barrier.work.add(context_.work() - start);
    return goes_on(round, round == 0 ? kInfinity : gain, value) && !pause();
  });
  find_stiffness(bound);
  statistics.root_bound = bound.value;
  if (statistics.barrier.work.mean() == 0) statistics.barrier.work.add(context_.work() - start);
  return bound;
}

std::shared_ptr<const NodeBound> NodeBounder::inherit(const NodeBound& parent,
                                                      const Branch& branch) const {
  if (parent.of_lp || parent.point.y.empty()) return nullptr;
  const double move = std::abs(parent.point.y[branch.variable] - branch.limit);
  if (!(move > kIntegrality && move < kNegligibleMove) &&
      !purifier_.allows(parent.point.y, branch.variable, branch.limit))
    return nullptr;
  auto child = std::make_shared<NodeBound>(parent);
  child->point.y[branch.variable] = branch.limit;
  // A whole point must be solved for again, this time to the full gap.
  return context_.fractionality(child->point.y) <= kIntegrality ? nullptr : child;
}

NodeBound NodeBounder::solve_leaf() {
  NodeBound bound;
  context_.pass_bounds();
  if (prefers_lp()) {
    run_lp(bound,
           uses_lp_alone(context_.options.method) ? kInfinity : 2 * statistics.barrier.work.mean(),
           false, never);
    if (bound.is_feasible || is_settled(bound) || uses_lp_alone(context_.options.method))
      return bound;
  }
  for (int round = 0; round < kMostIntegralRounds; ++round) {
    if (!take_barrier(bound, context_.options.gap / 4)) break;
    bound.is_feasible = !is_own_point_ || context_.relaxation.cut_others() == 0;
    if (bound.is_feasible) break;
  }
  return bound;
}

double NodeBounder::lag_in_levels() const {
  return statistics.lag.mean() / std::max(statistics.gain.mean(), 1e-300);
}

bool NodeBounder::lp_alone_wins() const {
  if (context_.options.method != Method::kAuto) return uses_lp_alone(context_.options.method);
  return statistics.comparisons >= kFirstComparisons && statistics.lp.work.mean() > 0 &&
         kLagWeight * lag_in_levels() <
             std::log2(statistics.barrier.work.mean() /
                       (statistics.lp.work.mean() + lp_branching_work_.mean()));
}

NodeBound NodeBounder::solve_roughly(double parent_bound) {
  const double own = std::exchange(parent_bound_, parent_bound);
  NodeBound bound;
  context_.pass_bounds();
  if (prefers_lp()) {
    run_lp(bound, kInfinity, false, at_node(statistics.lp, kLpRoundShare));
  } else {
    run_barrier(bound, never);
  }
  parent_bound_ = own;
  return bound;
}

bool NodeBounder::is_time_to_explore(bool lp_wins) const {
  const double hope = lp_wins ? 1 : std::exp2(-std::max(0.0, lag_in_levels() - kHopefulLevels));
  const double share = statistics.comparisons < kFirstComparisons
                           ? kFirstExploringShare
                           : kExploringShare / (1 + statistics.comparisons / kComparisonsToHalve);
  return context_.options.method == Method::kAuto &&
         exploring_work_ < hope * share * context_.work();
}

// The LP is only as good as it can be once it has been at work for a few nodes. So a trial of it
// lasts that long, with a comparison at either end, unless the first leaves no hope.
NodeBound NodeBounder::solve(double parent_bound) {
  parent_bound_ = parent_bound;
  context_.pass_bounds();
  if (!context_.parts.has(Part::kWarmNodes)) context_.relaxation.forget_warmth();
  const bool lp_wins = lp_alone_wins();
  const bool starts = trial_nodes_left_ == 0 && is_time_to_explore(lp_wins);
  const bool compares = starts || trial_nodes_left_ == 1;
  const bool is_trial = !lp_wins && (starts || trial_nodes_left_ > 0);
  trial_nodes_left_ = starts && !lp_wins ? kTrialNodes : std::max(trial_nodes_left_ - 1, 0);

  NodeBound bound;
  const double start = context_.work();
  const bool is_free = context_.options.method == Method::kAuto;
  if (lp_wins || is_trial)
    run_lp(
        bound,
        is_free ? (lp_wins ? 10 : 1) * kLongestTrial * statistics.barrier.work.mean() : kInfinity,
        false, at_node(statistics.lp, kLpRoundShare));
  const std::optional<double> of_lp = bound.of_lp;
  const double lp_work = context_.work() - start;
  const bool lp_has_point = bound.value > -kInfinity && !bound.point.y.empty();
  if (!is_settled(bound) && (!of_lp || compares || (is_free && !lp_has_point))) {
    run_barrier(bound, at_node(statistics.barrier, kBarrierRoundShare));
    find_stiffness(bound);
    statistics.barrier.work.add(context_.work() - start - lp_work);
  }
  if (compares) exploring_work_ += lp_wins ? context_.work() - start - lp_work : lp_work;

  const double reached = std::min(bound.value, context_.incumbent.cutoff());
  if (!is_implausible(reached, parent_bound))
    statistics.gain.add(std::max(0.0, reached - parent_bound));
  if (of_lp && compares && std::isfinite(reached)) compare(*of_lp, reached);
  if (is_trial && (!lp_has_point || lag_in_levels() > kHopefulLevels) && !is_settled(bound))
    trial_nodes_left_ = 0;
  if (is_trial && !compares) exploring_work_ += lp_work / 2;
  if (of_lp && !(starts && trial_nodes_left_ > 0)) statistics.lp.work.add(lp_work);
  // The LP may prove what an interior-point solve only runs towards.
  if (is_free && !of_lp && !is_settled(bound) && is_implausible(bound.value, parent_bound))
    run_lp(bound, statistics.barrier.work.mean(), false, never);
  return bound;
}

void NodeBounder::compare(double of_lp, double full) {
  constexpr double kMostLevels = 50;
  statistics.lag.add(std::clamp(full - of_lp, 0.0, kMostLevels * statistics.gain.mean()));
  ++statistics.comparisons;
}

}  // namespace pierce::internal
