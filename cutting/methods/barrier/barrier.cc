#include "cutting/methods/barrier/barrier.h"

#include <algorithm>
#include <cmath>

#include "cutting/methods/barrier/primal_dual.h"

namespace pierce::internal {
namespace {

constexpr int kMostIterations = 150;
constexpr int kMostWarmIterations = 25;
constexpr int kMostIdleIterations = 8;
/// Off the central path, points and multipliers are only as good as the root of the gap. So where a
/// very small gap is wanted, the late steps stay near the path, at the price of an iteration or
/// two.
constexpr double kCentralGap = 5e-9;
constexpr double kCentralStart = 1e-5;
constexpr double kLeastLateCentring = 0.1;
/// A warm start that has kept this share of its gap after so many iterations loses to a cold one.
constexpr int kWarmTrialIterations = 7;
constexpr double kJammedShare = 0.3;
/// So many rough directions end a solve, or fewer if double-double steps can take over.
constexpr int kMostRoughDirections = 12;
constexpr int kRoughDirectionsBeforeDoubleDouble = 4;
/// A quantity has made progress once it has shrunk to this share.
constexpr double kProgress = 0.7;
/// A point this many units from the origin is taken for a sign of unboundedness.
constexpr double kFarAway = 1e13;
/// How far inside a warm start is, and how much of the way to the central path it goes. A solve
/// for a bound alone follows a branching, which moves the optimum far.
constexpr double kWarmMargin = 2e-3;
constexpr double kWarmCentring = 1;
constexpr double kRoughWarmMargin = 2e-2;
constexpr double kRoughWarmCentring = 0.5;
/// The gap is at most this share of the distance to the cutoff, and the violation so many gaps.
constexpr double kCutoffShare = 0.5;
constexpr double kViolationPerGap = 5;
/// Under a logarithm or without an interior, a tiny violation can buy much of the objective. A
/// point that owes it more than this share counts as violated by at least as much.
constexpr double kHarmlessGain = 1e-5;

}  // namespace

Barrier::Barrier() : point_(std::make_unique<PrimalDual>()) {}
Barrier::~Barrier() = default;

BarrierResult& Barrier::solve(const BarrierProblem& problem, const BarrierGoal& goal,
                              Monitor& monitor) {
  const Timed timed(monitor.seconds.barrier);
  problem_ = problem;
  goal_ = &goal;
  monitor_ = &monitor;
  attempt_ = {};
  result_.violation = kInfinity;
  result_.has_set_rows_apart = false;
  result_.proof.bound = {};
  result_.outcome = run();
  restore_proof();
  return result_;
}

Vector Barrier::flexibility(std::span<const int> columns) {
  return attempt_.iterations > 0 ? point_->inverse_diagonal(columns, monitor_->work) : Vector();
}

Outcome Barrier::run() {
  if (const std::optional<Outcome> outcome = reduce()) return *outcome;
  point_->attach(problem_, reduction_.columns(), reduction_.rows(), goal_->may_set_rows_apart);
  result_.has_set_rows_apart = point_->has_rows_apart();
  const bool is_rough = goal_->violation > kStrictViolation;
  const bool started = goal_->warm == nullptr ? point_->start_cold(goal_->margin)
                       : is_rough
                           ? point_->start_warm(*goal_->warm, kRoughWarmMargin, kRoughWarmCentring)
                           : point_->start_warm(*goal_->warm, kWarmMargin, kWarmCentring);
  const Outcome outcome = started ? iterate() : Outcome::kStalled;
  return outcome == Outcome::kStalled && attempt_.last_sound
             ? finish_in_double_double(*attempt_.last_sound)
             : outcome;
}

std::optional<Outcome> Barrier::reduce() {
  const bool consistent = reduction_.run(*problem_.columns, problem_.rows, row_multipliers_);
  const Columns& columns = reduction_.columns();
  result_.y = columns.lower.cwiseMax(0).cwiseMin(columns.upper);
  if (consistent) return fix_lone_columns();
  result_.proof.multipliers = {row_multipliers_, {}, {}};
  result_.proof.sum.reset(columns.count());
  for (int i = 0; i < problem_.rows.size(); ++i)
    result_.proof.sum.add(*problem_.rows[i], row_multipliers_[i]);
  return Outcome::kInfeasible;
}

// A column that no constraint mentions goes to its cheapest bound.
std::optional<Outcome> Barrier::fix_lone_columns() {
  Columns& columns = reduction_.columns();
  std::vector<bool> mentioned(columns.count());
  for (const PsdPart* block : problem_.blocks) {
    for (const int j : block->lmi().columns()) mentioned[j] = true;
  }
  for (const auto& [index, cone] : problem_.cones) {
    for (const int j : cone->columns()) mentioned[j] = true;
  }
  for (const LinearRow& row : reduction_.rows()) {
    for (const Term& term : row.terms) mentioned[term.variable] = true;
  }
  for (int j = 0; j < columns.count(); ++j) {
    if (mentioned[j]) continue;
    const double cost = columns.cost[j];
    const double value = cost > 0 ? columns.lower[j] : cost < 0 ? columns.upper[j] : result_.y[j];
    if (std::isinf(value)) {
      result_.y[j] = std::copysign(kFarAway * columns.unit[j], value);
      return Outcome::kDiverged;
    }
    columns.lower[j] = columns.upper[j] = value;
  }
  return std::nullopt;
}

Outcome Barrier::iterate() {
  for (;; ++attempt_.iterations) {
    attempt_.complementarity = point_->complementarity_after({0, 0});
    if (const std::optional<Outcome> outcome = judge()) return *outcome;
    if (!step()) return monitor_->halted() ? Outcome::kHalted : Outcome::kStalled;
  }
}

bool Barrier::step() {
  if (!point_->factor(monitor_->work) || monitor_->halted()) return false;

  point_->find_direction(0);
  const Steps predicted = point_->longest_steps(1);
  const double shortest = std::min(predicted.slack, predicted.dual);
  const double left = point_->complementarity_after(predicted) / attempt_.complementarity;
  const bool stays_central =
      goal_->gap < kCentralGap &&
      attempt_.complementarity < kCentralStart * attempt_.first_complementarity;
  const double centring =
      std::max(std::pow(std::clamp(left, 0.0, 1.0), std::max(2.0, 3 * shortest * shortest)),
               stays_central ? kLeastLateCentring : 0);
  if (monitor_->halted()) return false;

  point_->find_direction(centring * attempt_.complementarity / point_->degree());
  if (!point_->refine_direction(attempt_.complementarity) && attempt_.rough_directions++ == 0 &&
      goal_->double_double_bytes > 0 && problem_.cones.empty()) {
    attempt_.last_sound = point_->save();
  }
  if (monitor_->halted()) return false;

  // Stay further from the boundary when the predictor was blocked early.
  const double share = 0.9 + 0.09 * shortest;
  const Steps longest = point_->longest_steps(1 / share);
  const auto shortened = [&](double step) { return step >= 1 / share ? 1 : share * step; };
  return point_->move({shortened(longest.slack), shortened(longest.dual)});
}

Outcome Barrier::finish_in_double_double(Iterate iterate) {
  const std::unique_ptr<DoubleDoubleSteps> steps =
      point_->make_double_double_steps(iterate, goal_->double_double_bytes);
  attempt_.least_complementarity = kInfinity;
  attempt_.rough_directions = 0;
  while (steps && steps->advance(*monitor_, iterate)) {
    ++attempt_.iterations;
    point_->load(iterate);
    attempt_.complementarity = iterate.complementarity;
    if (const std::optional<Outcome> outcome = judge()) return *outcome;
  }
  return monitor_->halted() ? Outcome::kHalted : Outcome::kStalled;
}

std::optional<Outcome> Barrier::judge() {
  if (!std::isfinite(attempt_.complementarity) || !point_->y().allFinite())
    return Outcome::kStalled;
  const Columns& columns = reduction_.columns();
  point_->combine(row_multipliers_, sum_);
  record_proof(ProvenBound::by_contradiction(sum_, columns));
  if (result_.proof.is_infeasible()) return Outcome::kInfeasible;
  const ProvenBound bound = ProvenBound::on_objective(sum_, columns, point_->y());
  record_proof(bound);
  if (bound == -kInfinity) record_scaled_proof();
  if (attempt_.iterations == 0 && !point_->has_costs()) {  // zero multipliers are then optimal
    result_.proof.sum.reset(columns.count());
    result_.proof.multipliers = {std::vector<double>(problem_.rows.size()), {}, {}};
    result_.proof.near = point_->y();
    result_.proof.bound = ProvenBound::on_objective(result_.proof.sum, columns, point_->y());
  }
  record_point();
  if (result_.violation <= kStrictViolation && refutes(attempt_.merit, result_.proof.bound))
    result_.proof.bound = {};
  if (is_reached()) return Outcome::kReached;

  if (point_->distance() > kFarAway) {
    if (result_.proof.bound > -kInfinity) return Outcome::kStalled;
    result_.y = point_->y();
    result_.violation = kInfinity;
    return Outcome::kDiverged;
  }
  const Vector* feasible = result_.violation <= kStrictViolation ? &result_.y : nullptr;
  if (monitor_->halted() ||
      (goal_->on_iteration && !goal_->on_iteration(feasible, result_.proof.bound))) {
    return Outcome::kHalted;
  }
  return is_stalled() ? std::optional(Outcome::kStalled) : std::nullopt;
}

// A multiple of the multipliers gives a bound some iterations sooner. Where all digits are wanted,
// the multipliers themselves must converge, so it then serves only to reach the cutoff.
void Barrier::record_scaled_proof() {
  const Columns& columns = reduction_.columns();
  const bool is_rough = goal_->violation > kStrictViolation;
  const double factor = is_rough || goal_->cutoff < kInfinity ? sum_.fitting_factor(columns) : 1;
  if (factor == 1) return;
  sum_.scale(factor);
  const ProvenBound bound = ProvenBound::on_objective(sum_, columns, point_->y());
  if (is_rough || bound >= goal_->cutoff) record_proof(bound, factor);
}

void Barrier::record_proof(ProvenBound bound, double factor) {
  if (bound <= result_.proof.bound) return;
  if (bound - result_.proof.bound > 0.1 * attempt_.complementarity) attempt_.idle_iterations = 0;
  result_.proof.bound = bound;
  result_.proof.sum = sum_;
  result_.proof.near = point_->y();
  result_.proof.multipliers.rows = row_multipliers_;
  point_->copy_duals(result_.proof.multipliers);
  if (factor == 1) return;
  auto& [rows, factors, cuts, cones] = result_.proof.multipliers;
  for (double& multiplier : rows) multiplier *= factor;
  for (Matrix& root : factors) root *= std::sqrt(factor);
  for (std::array<double, 3>& cone : cones)
    cone = {factor * cone[0], factor * cone[1], factor * cone[2]};
}

void Barrier::record_point() {
  const double gain = point_->shift_gain();
  const double merit = problem_.columns->cost.dot(point_->y()) + gain;
  double violation = point_->violation();
  const double gained_share = gain / std::max(1.0, std::abs(merit - gain));
  if (gained_share > kHarmlessGain && goal_->violation <= kStrictViolation)
    violation = std::max(violation, kHarmlessGain * (1 + std::log(gained_share / kHarmlessGain)));
  const bool both_feasible = std::max(violation, result_.violation) <= kStrictViolation;
  if (both_feasible ? merit >= attempt_.merit : violation >= result_.violation) return;
  if (both_feasible ? attempt_.merit - merit > 0.1 * attempt_.complementarity
                    : violation < kProgress * result_.violation) {
    attempt_.idle_iterations = 0;
  }
  result_.y = point_->y();
  result_.violation = violation;
  attempt_.merit = merit;
}

bool Barrier::is_reached() const {
  if (result_.proof.bound >= goal_->cutoff) return true;
  const double objective = problem_.columns->cost.dot(result_.y);
  const double size = std::max(goal_->gap_floor, std::abs(objective));
  const double merit = std::max(attempt_.merit, objective);
  double gap = goal_->gap;
  double violation = goal_->violation;
  if (goal_->finest_gap > 0) {
    gap = std::min(gap, std::max(kCutoffShare * (goal_->cutoff - merit) / size, goal_->finest_gap));
    violation = std::min(violation, kViolationPerGap * gap);
  }
  return result_.violation <= violation &&
         (objective <= goal_->good_enough || merit - result_.proof.bound <= gap * size);
}

// A diverging dual side is progress too: it is how infeasibility shows.
bool Barrier::is_stalled() {
  Attempt& c = attempt_;
  const bool diverges =
      c.complementarity > 10 * c.least_complementarity && result_.violation > kStrictViolation;
  if (c.complementarity < kProgress * c.least_complementarity || diverges) {
    c.least_complementarity = c.complementarity;
    c.idle_iterations = 0;
  }
  if (c.iterations == 0) c.first_complementarity = c.complementarity;
  const double left = c.complementarity / c.first_complementarity;
  // At a node, a rough gap is near enough for even a slow warm start to win.
  const bool is_jammed = goal_->warm != nullptr && goal_->finest_gap == 0 &&
                         c.iterations == kWarmTrialIterations && left > kJammedShare &&
                         left < 1 / kJammedShare;
  return is_jammed || ++c.idle_iterations > kMostIdleIterations ||
         c.iterations >= (goal_->warm != nullptr ? kMostWarmIterations : kMostIterations) ||
         c.rough_directions >=
             (c.last_sound ? kRoughDirectionsBeforeDoubleDouble : kMostRoughDirections);
}

// The proof so far holds for the reduced problem; it is carried over and judged again.
void Barrier::restore_proof() {
  Proof& proof = result_.proof;
  const bool infeasible = result_.outcome == Outcome::kInfeasible;
  if (proof.bound == -kInfinity && !infeasible) return;
  Multipliers& multipliers = proof.multipliers;
  multipliers.cuts.clear();
  for (std::size_t c = 0; c < multipliers.cones.size(); ++c) {
    const auto& [index, cone] = problem_.cones[c];
    Cut cut = cone->make_cut(Eigen::Map<const Vector>(multipliers.cones[c].data(), 3));
    cut.oracle = index;
    multipliers.cuts.emplace_back(std::make_shared<const Cut>(std::move(cut)), 1);
  }
  reduction_.restore(infeasible ? 0 : 1, multipliers.rows, proof.sum);
  const Columns& columns = *problem_.columns;
  proof.bound =
      infeasible ? ProvenBound::by_contradiction(proof.sum, columns)
                 : std::min(proof.bound, ProvenBound::on_objective(proof.sum, columns, proof.near));
  if (infeasible && !proof.is_infeasible()) result_.outcome = Outcome::kStalled;
}

}  // namespace pierce::internal
