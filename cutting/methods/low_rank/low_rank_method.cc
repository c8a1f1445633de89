#include "cutting/methods/low_rank/low_rank_method.h"

#include "cutting/methods/low_rank/full_solve.h"

namespace pierce::internal {
namespace {

/// Set so that `auto` changes over where the methods are level. Without cuts and rounding a search
/// needs many more nodes.
constexpr double kStepsOfASolve = 2e4;
constexpr double kStepsOfANode = 100;
constexpr double kCostOfNoCuts = 60;

using SharedLowRankState = std::shared_ptr<const LowRankState>;

}  // namespace

LowRankMethod::LowRankMethod(EngineState& state, const Formulation& formulation)
    : formulation_(formulation),
      context_(std::make_unique<LowRankContext>(
          LowRankContext{state, std::minstd_rand(std::uint32_t(state.options.seed) + 1)})) {}

LowRankMethod::~LowRankMethod() = default;

const Lift* LowRankMethod::lift() const {
  const bool has_others =
      !formulation_.oracles().empty() || !formulation_.problem().cones().empty();
  if (lift_ && !has_others && lift_->fits(formulation_.program())) return lift_.get();
  std::optional<Lift> found = Lift::of(formulation_, obstacle_);
  lift_ = found ? std::make_unique<Lift>(std::move(*found)) : nullptr;
  return lift_.get();
}

bool LowRankMethod::rounds_solutions() const {
  return lift_ && lift_->parts == 2 && lift_->decides_all;
}

Estimate LowRankMethod::estimate(const Columns& columns) const {
  const Lift* found = columns.fixed(kShift) ? lift() : nullptr;
  if (found == nullptr) return {.work = kInfinity, .applies = false};
  const double n = found->order;
  double terms = 3.0 * static_cast<double>(found->equations.size());
  for (const LinearRow& row : formulation_.program().rows) terms += double(row.terms.size());
  const double step = 6 * (n + 60) * n * std::sqrt(n) + 30 * (terms + n * n) + 1e4;
  // With many parts the rank is high, and the problem is mostly an LP.
  const double for_parts = std::pow(found->parts - 1, 2);
  return {
      .work = kStepsOfASolve * step,
      .bytes = 200 * n * n + 100 * terms,
      .node_work = kStepsOfANode * step * (found->decides_integers ? for_parts : kCostOfNoCuts)};
}

Outcome LowRankMethod::solve(const Goal& goal, const Stage& stage, BestKnown& best) {
  const Timed timed(context_->state.monitor.seconds.low_rank);
  const Lift* found = lift();
  if (found == nullptr) return Outcome::kStalled;
  if (context_->warm && context_->warm->factor.rows() != found->order) context_->warm = nullptr;
  return goal.is_one_round && !goal.wants_inside
             ? bound_lifted_node(*found, goal, *context_, best)
             : solve_lifted(*found, goal, stage.work, *context_, best);
}

std::any LowRankMethod::save(std::size_t& bytes) const {
  if (!context_->warm) return {};
  bytes += context_->warm->bytes();
  return context_->warm;
}

void LowRankMethod::restore(const std::any& saved) {
  context_->warm = saved.has_value() ? std::any_cast<SharedLowRankState>(saved) : nullptr;
}

}  // namespace pierce::internal
