#include "cutting/methods/low_rank/full_solve.h"

#include <utility>

#include "cutting/methods/low_rank/lagrangian.h"
#include "cutting/methods/low_rank/separation.h"
#include "cutting/methods/low_rank/slack.h"

namespace pierce::internal {
namespace {

/// A shift of so many gradients is not explained by unfinished steps.
constexpr double kShiftPerGradient = 3;

/// More steps between two updates waste work on multipliers that are still wrong.
constexpr int kMostInnerSteps = 200;
constexpr double kPenaltyGrowth = 2;
constexpr double kMostStrength = 1e5;
/// The solve has stalled after so many rounds that halve neither the gap nor the violation.
constexpr int kMostIdleRounds = 150;

class LiftedSolve {
 public:
  LiftedSolve(const LiftedNode& node, const Goal& goal, LowRankContext& context, BestKnown& best)
      : node_(node), goal_(goal), context_(context), best_(best) {}

  Outcome run(double most_work);

 private:
  void take_steps();
  void offer_point();
  void offer_proof();
  bool is_done() const;
  bool has_stalled();

  const LiftedNode& node_;
  const Goal& goal_;
  LowRankContext& context_;
  BestKnown& best_;
  const Program& program_ = context_.state.program();
  const Columns& columns_ = *goal_.columns;
  Monitor& monitor_ = context_.state.monitor;

  ActiveSet set_{node_};
  Lagrangian<double> lagrangian_{node_, monitor_.work};
  double strength_ = 1;
  /// How far the multipliers have moved in the last update, and the gradient before it.
  double residual_ = 1;
  double gradient_ = kInfinity;
  double objective_ = kInfinity;
  double violation_ = kInfinity;
  double least_error_ = kInfinity;
  int idle_rounds_ = 0;
};

void LiftedSolve::take_steps() {
  const double tolerance = std::max(residual_, 1e-12);
  lagrangian_.load(set_, strength_);
  gradient_ = lagrangian_.minimise(
      kMostInnerSteps, set_.constraints.empty() ? 1e-2 * std::min(1.0, gradient_) : tolerance);
  const double last = std::exchange(residual_, lagrangian_.update_multipliers());
  lagrangian_.store_multipliers(set_);
  if (gradient_ <= tolerance && residual_ > last / 2)
    strength_ = std::min(kPenaltyGrowth * strength_, kMostStrength);
  if (gradient_ > 10 * tolerance) strength_ = std::max(strength_ / std::sqrt(kPenaltyGrowth), 1.0);
}

// The point is PSD by construction. Only the sides can be violated, and X is of unit size.
void LiftedSolve::offer_point() {
  const Matrix x = lagrangian_.gram();
  best_.outer = node_.lift.point(node_.expand(x)).cwiseMax(columns_.lower).cwiseMin(columns_.upper);
  violation_ = rows_violation(program_.rows, best_.outer);
  for (const LiftedNode::Side& side : node_.sides) {
    if (node_.row_of(side.name).first >= 0) continue;
    double value = side.constant;
    double size = 0;
    for (const auto& [row, column, a] : node_.terms_of(side)) {
      value += a * x(row, column);
      size = std::max(size, std::abs(a));
    }
    // The errors of a whole row of the block may add up.
    const double miss = (side.is_equation ? std::abs(value) : -value) / size;
    violation_ = std::max(violation_, miss * std::sqrt(node_.order));
  }
  objective_ = columns_.cost.dot(best_.outer);
  best_.offer_point(best_.outer, objective_, violation_);
  if (separate_sides(node_, x, 0, set_, monitor_.work) > 0)
    residual_ = std::max(residual_, std::min(violation_, 1.0) / node_.order);
}

void LiftedSolve::offer_proof() {
  const Slack slack(node_, set_, lagrangian_.diagonal_multipliers(0), monitor_.work);
  Matrix directions;
  const double shift = slack.least_shift(directions);
  if (goal_.is_one_round) {
    best_.proof.bound = std::max(best_.proof.bound, slack.prove(shift));
  } else {
    best_.offer_proof(slack.prove_for(program_, columns_, best_.outer, shift));
  }
  if (!std::isfinite(shift) || shift < kShiftPerGradient * gradient_ * lagrangian_.cost_scale())
    return;
  if (shift * node_.order < goal_.gap * std::max(1.0, std::abs(objective_)) / 4) return;
  lagrangian_.set_factor(with_directions(lagrangian_.factor(), directions));
}

bool LiftedSolve::is_done() const {
  const double tolerance = context_.state.options.feasibility / 2;
  const bool is_near =
      violation_ <= std::max(tolerance, goal_.gap) && goal_.is_met(objective_, best_.proof.bound);
  return best_.meets(goal_) || (goal_.bound_only && !goal_.wants_inside && is_near) ||
         best_.spare_meets(goal_, tolerance / 10);
}

bool LiftedSolve::has_stalled() {
  const double gap = std::abs(objective_ - best_.proof.bound) / std::max(1.0, std::abs(objective_));
  const double error = std::max(gap, violation_);
  if (!(error < least_error_ / 2))
    return ++idle_rounds_ > kMostIdleRounds || std::isnan(objective_);
  least_error_ = error;
  idle_rounds_ = 0;
  return false;
}

Outcome LiftedSolve::run(double most_work) {
  const double end = monitor_.work + most_work;
  std::minstd_rand& random = context_.random;
  lagrangian_.set_factor(context_.warm ? context_.warm->load(node_, set_, random)
                                       : random_factor(node_, random));
  if (context_.warm) residual_ = gradient_ = 1e-2;
  separate_sides(node_, lagrangian_.gram(), 0, set_, monitor_.work);
  Outcome outcome = Outcome::kHalted;
  while (outcome == Outcome::kHalted && monitor_.begin_iteration()) {
    take_steps();
    offer_point();
    offer_proof();
    if (goal_.report && !goal_.report(best_.feasible() ? &best_.point : nullptr, best_.proof.bound))
      break;
    if (has_stalled() || monitor_.work > end) outcome = Outcome::kStalled;
    if (is_done()) outcome = Outcome::kReached;
    if (best_.proof.is_infeasible()) outcome = Outcome::kInfeasible;
  }
  const Matrix factor = lagrangian_.factor();
  if (outcome != Outcome::kInfeasible && factor.allFinite())
    context_.warm = std::make_shared<const LowRankState>(LowRankState::of(node_, factor, set_, 1));
  return outcome;
}

}  // namespace

Outcome solve_lifted(const Lift& lift, const Goal& goal, double most_work, LowRankContext& context,
                     BestKnown& best) {
  const LiftedNode node(lift, context.state.program(), *goal.columns,
                        {.merges_rows = goal.is_one_round, .uses_integrality = false});
  // An empty node has no multipliers to show, which only a search can do without.
  if (node.is_empty) return goal.is_one_round ? Outcome::kInfeasible : Outcome::kStalled;
  return LiftedSolve(node, goal, context, best).run(most_work);
}

}  // namespace pierce::internal
