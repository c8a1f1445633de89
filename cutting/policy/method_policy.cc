#include "cutting/policy/method_policy.h"

#include <algorithm>

namespace pierce::internal {
namespace {

constexpr int kMostRootRounds = 200;
constexpr int kMostNodeRounds = 20;
/// At the root a round is idle if it gains less than this share of the gap or of all gains so far.
constexpr double kIdleShare = 0.04;
constexpr int kIdleLpRounds = 8;
constexpr int kIdleFullRounds = 1;
/// At a node there is another round if the last gained this share of the levels that its work is
/// worth, or as much as is left to the cutoff.
constexpr double kLpRoundShare = 0.6;
constexpr double kFullRoundShare = 4;
constexpr double kLeastFirstRounds = 0.05;
/// The work of a node beside its bound.
constexpr double kNodeOverhead = 5e5;
/// The gap of a rough solve at the root, and below it as a share of what a branching gains.
constexpr double kRootGap = 4e-3;
constexpr double kGainShare = 0.8;
constexpr double kRoughestNodeGap = 2e-2;

/// The share of the work for what is expected to lose, beside a few first comparisons.
constexpr double kExploringShare = 0.06;
constexpr double kComparisonsToHalve = 100;
constexpr int kFirstComparisons = 2;
constexpr double kFirstExploringShare = 0.2;
/// The share halves with each level by which the LP lags more than this.
constexpr double kHopefulLevels = 8;
constexpr double kMostLagLevels = 14;
constexpr int kTrialNodes = 8;
/// A level of lag more than doubles the tree, since branching on the LP also gains less.
constexpr double kLagWeight = 1.5;
/// Strong branching is dear at first, but it also shrinks the tree.
constexpr double kBranchingWeight = 0.3;
/// A change of method costs the warm start, so it must promise this many levels.
constexpr double kChangeLevels = 0.2;
/// The first nodes are the dearest for the LP, so it starts with the credit of a few cheap ones.
constexpr double kPresumedLpShare = 0.1;
constexpr int kPresumedNodes = 6;
/// A trial of the LP may cost this many full solves, and ten times that once the LP is winning.
constexpr double kLongestTrial = 1.5;

}  // namespace

double MethodPolicy::lag_in_levels() const {
  return std::min(statistics.lag.mean(), kMostLagLevels);
}

void MethodPolicy::presume_lp_wins(double full_work) {
  statistics.full.work.add(full_work);
  statistics.comparisons = kFirstComparisons;
  for (int node = 0; node < kPresumedNodes; ++node)
    statistics.lp.work.add(kPresumedLpShare * full_work);
}

bool MethodPolicy::lp_alone_wins() const {
  if (method != Method::kAuto) return uses_lp_alone();
  const double lp_work = statistics.lp.work.mean();
  const double cheapness = (statistics.full.work.mean() + kNodeOverhead) /
                           (lp_work + kBranchingWeight * lp_branching_work_.mean() + kNodeOverhead);
  return statistics.comparisons >= kFirstComparisons && lp_work > 0 &&
         kLagWeight * lag_in_levels() + (lp_has_won_ ? -kChangeLevels : kChangeLevels) <
             std::log2(cheapness);
}

bool MethodPolicy::is_time_to_explore(bool lp_wins, double work) const {
  const double hope = lp_wins ? 1 : std::exp2(-std::max(0.0, lag_in_levels() - kHopefulLevels));
  const double share = statistics.comparisons < kFirstComparisons
                           ? kFirstExploringShare
                           : kExploringShare / (1 + statistics.comparisons / kComparisonsToHalve);
  const double next = (lp_wins ? statistics.full : statistics.lp).work.mean();
  return exploring_work_ + (statistics.comparisons < kFirstComparisons ? 0 : next) <
         hope * share * work;
}

// The LP is only as good as it can be once it has been at work for a few nodes. So a trial of it
// lasts that long, with a comparison at either end, unless the first leaves no hope.
MethodChoice MethodPolicy::choose(double work) const {
  const bool lp_wins = lp_alone_wins();
  if (method != Method::kAuto) return {.runs_lp = lp_wins};
  const bool starts = trial_nodes_left_ == 0 && is_time_to_explore(lp_wins, work);
  const bool is_trial = !lp_wins && (starts || trial_nodes_left_ > 0);
  return {.runs_lp = lp_wins || is_trial,
          .most_lp_work = (lp_wins ? 10 : 1) * kLongestTrial * statistics.full.work.mean(),
          .compares = starts || trial_nodes_left_ == 1,
          .is_trial = is_trial};
}

void MethodPolicy::record(const MethodChoice& choice, const NodeRun& run) {
  if (run.full_work) statistics.full.work.add(*run.full_work);
  if (!is_implausible(run.reached, run.parent_bound))
    statistics.gain.add(std::max(0.0, run.reached - run.parent_bound));
  if (choice.compares && std::isfinite(run.reached)) {
    const double lag = std::max(run.reached - run.lp_bound, 0.0);
    statistics.lag.add(lag > 0 ? std::min(lag / statistics.gain.mean(), kMostLagLevels) : 0);
    ++statistics.comparisons;
  }
  if (choice.compares) {
    exploring_work_ += choice.is_trial ? run.lp_work : run.full_work.value_or(0);
  } else if (choice.is_trial) {
    exploring_work_ += run.lp_work / 2;
  }

  const bool is_hopeless =
      choice.is_trial && !run.is_settled && (!run.lp_has_point || lag_in_levels() > kHopefulLevels);
  const bool opens_trial = choice.is_trial && trial_nodes_left_ == 0 && !is_hopeless;
  trial_nodes_left_ = opens_trial   ? kTrialNodes
                      : is_hopeless ? 0
                                    : std::max(trial_nodes_left_ - 1, 0);
  // The first node of a trial pays for the LP's catching up, which says nothing of later ones.
  if (choice.runs_lp && !opens_trial) statistics.lp.work.add(run.lp_work);
  lp_has_won_ = lp_alone_wins();
}

double MethodPolicy::rough_gap(double parent_bound, double bound) const {
  if (parent_bound == -kInfinity) return kRootGap;
  const double size = std::max(1.0, std::abs(std::max(bound, parent_bound)));
  return std::clamp(kGainShare * statistics.gain.mean() / size, kRootGap / 20, kRoughestNodeGap);
}

// A round that gains g levels of branching shrinks the subtree by 2^g, and makes the node dearer.
// Its cuts serve other nodes too, so it need not gain all of that.
RoundRule MethodPolicy::rounds_at_node(bool of_lp, double work) {
  return [this, of_lp, start = work, last = work](const CutRound& round) mutable {
    RoundStatistics& own = of_lp ? statistics.lp : statistics.full;
    if (round.number > 0) own.round_work.add(round.work - last);
    if (round.number == 1 && std::isfinite(round.gain)) own.first_gain.add(round.gain);
    last = round.work;
    const double needed =
        (of_lp ? kLpRoundShare : kFullRoundShare) * statistics.gain.mean() *
        std::log2(1 + own.round_work.mean() / (round.work - start + kNodeOverhead));
    const double enough = std::min(needed, round.cutoff - round.bound);
    if (round.number > 0) return round.number < kMostNodeRounds && round.gain > enough;
    // The first round has no gain to go by. It runs as often as its usual gain deserves.
    own.credit += std::max(kLeastFirstRounds, std::pow(own.first_gain.mean() / enough, 2));
    if (own.credit < 1 && needed > 0) return false;
    own.credit = 0;
    return true;
  };
}

RoundRule MethodPolicy::rounds_at_root(bool of_lp) {
  return [of_lp, idle = 0, first = kInfinity](const CutRound& round) mutable {
    const double bound = round.bound;
    if (std::isfinite(bound)) first = std::min(first, bound);
    const double scale =
        std::min(std::max(bound - first, 1e-2 * std::abs(bound)), round.cutoff - bound);
    idle = round.number == 0 || round.gain > kIdleShare * scale || std::isinf(bound) ? 0 : idle + 1;
    return round.number < kMostRootRounds && idle < (of_lp ? kIdleLpRounds : kIdleFullRounds);
  };
}

}  // namespace pierce::internal
