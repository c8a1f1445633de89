#include "cutting/methods/low_rank/node_solve.h"

#include "cutting/methods/low_rank/lagrangian.h"
#include "cutting/methods/low_rank/separation.h"
#include "cutting/methods/low_rank/slack.h"
#include "cutting/methods/low_rank/square_bound.h"

namespace pierce::internal {
namespace {

/// Fewer steps make an update cheaper, and its multipliers rougher.
constexpr int kStepsAnUpdate = 7;
constexpr int kUpdatesARound = 2;
constexpr int kColdSteps = 30;
/// They raise the bound of a node that is branched on, which only orders the open nodes.
constexpr int kFinalSteps = 22;

/// The penalties follow the largest violation. Strong ones move the multipliers fast, and slow the
/// steps down.
constexpr double kLargeViolation = 0.6;
constexpr double kSmallViolation = 0.35;
constexpr double kStuckChange = 0.01;
constexpr double kStrengthUp = 1.3;
constexpr double kStrengthDown = 0.9;
constexpr double kMostNodeStrength = 1e4;
constexpr double kSideViolation = 1e-3;

/// More rounds give fewer nodes. A node goes on while its recent rate would prune it within so many
/// rounds, or without a cutoff while that rate is this share of all its gains.
constexpr int kLeastLiftedRounds = 5;
constexpr int kMostLiftedRounds = 16;
constexpr int kColdEffort = 3;
constexpr double kRoundsAhead = 7.5;
constexpr double kIdleRate = 0.05;
constexpr double kClosingMargin = 0.27;
/// An eigenvalue problem costs about half a round.
constexpr int kFailuresForDirections = 2;
constexpr double kLargeShift = 0.05;

/// The shares of the work for finding solutions: while there is none, at the root, and below it.
constexpr double kEagerRoundingShare = 0.5;
constexpr double kRootRoundingShare = 0.2;
constexpr double kNodeRoundingShare = 0.03;
constexpr int kFlipsARow = 5;
/// With 0, branching would look at the entry alone.
constexpr double kRowWeightPower = 0.4;

class LiftedNodeSolve {
 public:
  LiftedNodeSolve(const LiftedNode& node, const Goal& goal, LowRankContext& context,
                  BestKnown& best)
      : node_(node), goal_(goal), context_(context), best_(best) {}

  void run();

 private:
  void start();
  void bound_squares();
  void take_steps();
  void look_for_solutions(int round);
  bool try_to_prune();
  bool is_worth_another_round() const;
  void add_directions();
  bool needs_cuts() const;
  void separate();
  bool proves_empty();
  void prove_best_bound();
  void choose_branching_column();
  double target() const { return std::min(cutoff_, beyond_all_); }

  const LiftedNode& node_;
  const Goal& goal_;
  LowRankContext& context_;
  BestKnown& best_;
  EngineState& state_ = context_.state;
  double& work_ = state_.monitor.work;
  const bool is_cold_ = context_.warm == nullptr;

  ActiveSet set_{node_};
  Lagrangian<float> lagrangian_{node_, work_};
  std::optional<SignSearch> sign_search_;
  double strength_ = 1;
  double cutoff_ = goal_.cutoff;
  /// A bound above this shows that the node is empty.
  double beyond_all_ = kInfinity;
  Matrix x_;
  /// Of the bound, after each round.
  std::vector<double> estimates_;
  double last_violation_ = 0;
  bool lacks_directions_ = false;
  int failed_proofs_ = 0;
  /// How far the last failed proof was below its estimate.
  double shortfall_ = 0;
};

void LiftedNodeSolve::start() {
  const double reach = node_.cost.cwiseAbs().sum() * (node_.groups.empty() ? 1 : node_.order);
  beyond_all_ = node_.offset + 1.01 * reach + 1e-2 * lagrangian_.cost_scale();
  if (!is_cold_) strength_ = context_.warm->strength;
  lagrangian_.set_factor(is_cold_ ? random_factor(node_, context_.random)
                                  : context_.warm->load(node_, set_, context_.random));
  if (!node_.sides.empty()) {
    separate_sides(node_, lagrangian_.gram(), kSideViolation, set_, work_);
  } else if (is_cold_) {
    // With sides, this could end at a factor of rank one that violates them.
    lagrangian_.load(set_, strength_);
    lagrangian_.minimise(kColdSteps);
  }
}

// The children inherit this bound, so the first node alone looks for it.
void LiftedNodeSolve::bound_squares() {
  if (context_.nodes > 0 || node_.parts != 2 || !node_.lift.decides_all ||
      node_.kernel.size() > 0 || !state_.parts.has(Part::kLatticeCuts) ||
      std::ranges::count(node_.is_whole, 0) > 0)
    return;
  if (const std::optional<SquareBound> found = find_square_bound(node_, work_))
    best_.proof.bound = prove_by_inequality(node_, found->matrix, found->least);
}

void LiftedNodeSolve::take_steps() {
  lagrangian_.load(set_, strength_);
  double violation = 0;
  for (int update = 0; update < kUpdatesARound; ++update) {
    lagrangian_.minimise(kStepsAnUpdate);
    violation = lagrangian_.update_multipliers();
  }
  lagrangian_.store_multipliers(set_);
  x_ = lagrangian_.gram();
  estimates_.push_back(lagrangian_.dual_estimate());
  // At a factor of too low a rank no multiplier has a gradient, however large it grows.
  const bool is_stuck = violation > kLargeViolation &&
                        std::abs(violation - last_violation_) < kStuckChange * violation;
  lacks_directions_ = is_stuck && !node_.sides.empty();
  last_violation_ = violation;
  if (violation > kLargeViolation && !lacks_directions_)
    strength_ = std::min(kStrengthUp * strength_, kMostNodeStrength);
  if (violation < kSmallViolation) strength_ = std::max(kStrengthDown * strength_, 1.0);
}

void LiftedNodeSolve::look_for_solutions(int round) {
  if (!goal_.offer || node_.parts != 2 || !node_.lift.decides_all) return;
  const bool is_point = node_.order == 1;
  const double share = context_.nodes == 0 ? kRootRoundingShare : kNodeRoundingShare;
  const bool is_due =
      context_.rounding_work <= (std::isinf(cutoff_) ? kEagerRoundingShare : share) * work_;
  if (!is_point && (!state_.parts.has(Part::kHyperplanes) || !(is_due || round == 1))) return;
  const double before = work_;
  if (!sign_search_) sign_search_.emplace(node_);
  const int flips = is_due ? kFlipsARow * node_.order : node_.order / 4;
  const Vector signs =
      sign_search_->run(lagrangian_.factor(), flips, cutoff_, context_.random, work_);
  context_.rounding_work += work_ - before;
  if (signs.size() == 0) return;
  const double cutoff = goal_.offer(node_.lift.point(node_.expand(signs * signs.transpose())));
  state_.tally[Part::kHyperplanes] += cutoff < cutoff_;
  cutoff_ = cutoff;
}

// A failure says that the multipliers are still rough, or that the factor lacks a direction.
bool LiftedNodeSolve::try_to_prune() {
  if (best_.proof.bound >= cutoff_) return true;
  if (estimates_.back() < target()) return false;
  const Slack slack(node_, set_, lagrangian_.diagonal_multipliers(0), work_);
  if (slack.value() >= target())
    best_.proof.bound = std::max(best_.proof.bound, slack.prove(slack.shift_for(target())));
  if (best_.proof.bound >= target()) return true;
  shortfall_ = estimates_.back() - slack.value();
  lacks_directions_ |= ++failed_proofs_ % kFailuresForDirections == 0;
  return false;
}

void LiftedNodeSolve::add_directions() {
  Matrix directions;
  const Slack slack(node_, set_, lagrangian_.diagonal_multipliers(0), work_);
  const double shift = slack.least_shift(directions);
  if (!std::isfinite(shift)) return;
  best_.proof.bound = std::max(best_.proof.bound, slack.prove(shift));
  lagrangian_.set_factor(with_directions(lagrangian_.factor(), directions));
}

bool LiftedNodeSolve::is_worth_another_round() const {
  const int rounds = static_cast<int>(estimates_.size());
  const int effort = is_cold_ ? kColdEffort : 1;
  if (rounds >= effort * kMostLiftedRounds) return false;
  if (rounds <= effort * kLeastLiftedRounds) return true;
  const double last = estimates_.back();
  const double rate = (last - estimates_[rounds - 1 - kLeastLiftedRounds]) / kLeastLiftedRounds;
  if (std::isinf(cutoff_)) return rate > kIdleRate * (last - estimates_.front());
  return cutoff_ - last <= kRoundsAhead * std::max(rate, 0.0);
}

// New cuts would unsettle multipliers that only need to converge.
bool LiftedNodeSolve::needs_cuts() const {
  return failed_proofs_ == 0 || estimates_.back() - target() < kClosingMargin * shortfall_;
}

void LiftedNodeSolve::separate() {
  set_.drop_idle();
  separate_sides(node_, x_, kSideViolation, set_, work_);
  if (node_.parts == 2 && state_.parts.has(Part::kProductCuts))
    state_.tally[Part::kProductCuts] += separate_products(node_, x_, set_, work_);
  if (node_.parts > 0 && state_.parts.has(Part::kLatticeCuts))
    state_.tally[Part::kLatticeCuts] +=
        separate_lattice_cuts(node_, x_, context_.random, set_, work_);
}

// Without a cutoff, the multipliers of an empty node would take long to outweigh the costs. Without
// costs, any positive bound is a contradiction.
bool LiftedNodeSolve::proves_empty() {
  LiftedNode costless = node_;
  costless.cost.setZero();
  costless.offset = 0;
  ActiveSet set = set_;
  for (ActiveSet::Constraint& constraint : set.constraints) constraint.multiplier = 0;
  Lagrangian<float> lagrangian(costless, work_);
  lagrangian.set_factor(lagrangian_.factor());
  double last_violation = 0;
  for (int round = 0; round < kMostLiftedRounds && !state_.monitor.halted(); ++round) {
    lagrangian.load(set, 1);
    lagrangian.minimise(kColdSteps);
    const double violation = lagrangian.update_multipliers();
    lagrangian.store_multipliers(set);
    if (violation < std::max(kSideViolation, last_violation / 2)) return false;
    last_violation = violation;
    const Slack slack(costless, set, lagrangian.diagonal_multipliers(0), work_);
    if (!(slack.value() > 0)) continue;
    const ProvenBound bound = slack.prove(slack.shift_for(slack.value() / 10));
    if (bound < kInfinity) continue;
    best_.proof.bound = bound;
    return true;
  }
  return false;
}

// A large shift shows that the factor lacks directions.
void LiftedNodeSolve::prove_best_bound() {
  const Slack slack(node_, set_, lagrangian_.diagonal_multipliers(kFinalSteps), work_);
  Matrix directions;
  const double shift = slack.least_shift(directions);
  best_.proof.bound = std::max(best_.proof.bound, slack.prove(shift));
  Matrix factor = lagrangian_.factor();
  if (std::isfinite(shift) && shift > kLargeShift * lagrangian_.cost_scale())
    factor = with_directions(factor, directions);
  context_.warm =
      factor.allFinite() && std::isfinite(shift)
          ? std::make_shared<const LowRankState>(LowRankState::of(node_, factor, set_, strength_))
          : nullptr;
}

// Both children gain most on an undecided entry whose rows have large costs and follow many others.
void LiftedNodeSolve::choose_branching_column() {
  if (node_.parts == 0) return;
  const Vector ties = x_.cwiseAbs2().colwise().sum();
  const Vector costs =
      node_.cost.cwiseAbs().colwise().sum().transpose() - node_.cost.diagonal().cwiseAbs();
  const Vector weights = ties.array().pow(kRowWeightPower) *
                         (costs.array() + 1e-3 * lagrangian_.cost_scale()).pow(kRowWeightPower);
  const double apart = -1.0 / (node_.parts - 1);
  double best_score = -kInfinity;
  for (const int j : node_.lift.pair_columns) {
    const EntryTerm& entry = node_.lift.definitions[j].entries[0];
    const int a = node_.class_of[entry.row];
    const int b = node_.class_of[entry.column];
    if (a == b || goal_.columns->fixed(j)) continue;
    const double doubt = std::min(1 - x_(a, b), x_(a, b) - apart);
    const double score = doubt * weights[a] * weights[b];
    if (score > best_score) std::tie(best_score, best_.branching_column) = std::pair(score, j);
  }
}

void LiftedNodeSolve::run() {
  start();
  bound_squares();
  for (int round = 0;; ++round) {
    take_steps();
    look_for_solutions(round);
    if (try_to_prune()) return;
    if (!is_worth_another_round() || !state_.monitor.begin_iteration()) break;
    if (lacks_directions_) add_directions();
    if (needs_cuts()) separate();
  }
  if (std::isinf(cutoff_) && !node_.sides.empty() && proves_empty()) return;
  prove_best_bound();
  if (!x_.allFinite()) return;
  const Columns& columns = *goal_.columns;
  best_.outer = node_.lift.point(node_.expand(x_)).cwiseMax(columns.lower).cwiseMin(columns.upper);
  choose_branching_column();
}

}  // namespace

Outcome bound_lifted_node(const Lift& lift, const Goal& goal, LowRankContext& context,
                          BestKnown& best) {
  const LiftedNode node(lift, context.state.program(), *goal.columns,
                        {.merges_rows = true, .uses_integrality = goal.offer != nullptr});
  context.state.monitor.work += 400.0 * goal.columns->count();
  if (node.is_empty) return Outcome::kInfeasible;
  LiftedNodeSolve(node, goal, context, best).run();
  ++context.nodes;
  return best.proof.is_infeasible() ? Outcome::kInfeasible : Outcome::kReached;
}

}  // namespace pierce::internal
