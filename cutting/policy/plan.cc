#include "cutting/policy/plan.h"

#include <fmt/core.h>

#include <algorithm>

namespace pierce::internal {
namespace {

// Typical counts, measured on the families in docs/benchmarks.md.
constexpr double kWholeIterations = 16;
constexpr double kSmallIterations = 10;
constexpr double kSubspaceRounds = 12;
/// The rounds grow with the columns, and faster where sparse blocks give no curvature.
constexpr double kRoundsPerColumn = 0.1;
constexpr double kSparseRoundsPerColumn = 0.25;
constexpr double kWarmSubspaceRounds = 5;
constexpr double kLuckyLpRounds = 8;
/// The share of the expected work that may go into trying the LP alone first.
constexpr double kLpTrialShare = 0.2;
/// The share of the time that a whole solve would take after which subspaces are given up.
constexpr double kSubspacePatience = 1.5;

/// How many square matrices of a block's order each means holds.
constexpr double kWholeMatrices = 14;
constexpr double kProjectionMatrices = 6;
constexpr double kSparseBytesPerEntry = 100;

/// The cost of one iteration, or one round.
struct Cost {
  double work = 0;
  double bytes = 0;

  Cost& operator+=(const Cost& other) {
    work += other.work;
    bytes += other.bytes;
    return *this;
  }
};

Cost whole_iteration(const Lmi& block) {
  const double n = block.order();
  const double products = BlockOracle::prefers_sparse(block) ? 7 : 16;
  return {SchurBlock::estimate_work(block) + products * n * n * n + 1000 * n * n +
              200 * block.pass_cost(),
          8 * kWholeMatrices * n * n};
}

Cost small_iteration(const Lmi& block, double m) {
  const double slots = block.slot_count();
  return {(slots * (4 * m + 100 + slots / 2) + 16 * m + 1000) * m * m, 8 * 3.5 * slots * m * m};
}

Cost projection(const Lmi& block, double vectors) {
  const double n = block.order();
  return {BlockOracle::estimate_work(block) + (50 + 4 * vectors) * block.pass_cost(),
          BlockOracle::prefers_sparse(block)
              ? kSparseBytesPerEntry * (block.pass_cost() + n * vectors)
              : 8 * kProjectionMatrices * n * n};
}

/// The largest factor that certifies a point of a sparse block. This orders each such block.
double sparse_factor_bytes(EngineState& state) {
  double bytes = 0;
  for (int b = 0; b < state.block_count(); ++b) {
    if (BlockOracle::prefers_sparse(state.program().blocks[b]))
      bytes = std::max(bytes, state.oracle(b).certificate_bytes());
  }
  return bytes;
}

struct Estimates {
  Cost lp, subspace, whole;  // of a round, a round and an iteration
  double data_bytes = 0;
  bool any_subspace = false;
};

Estimates estimate(const EngineState& state, const Plan& plan, double free_columns) {
  Estimates costs;
  // The Schur matrix is sparse at best if no block or row couples many columns.
  double coupled = 0;
  Cost small;
  for (const Lmi& block : state.program().blocks) {
    coupled = std::max(coupled, std::min<double>(block.slot_count(), free_columns));
    costs.data_bytes += 8 * static_cast<double>(block.dense().size());
    costs.lp += projection(block, static_cast<double>(state.options.cuts_per_round));
    costs.subspace += projection(block, plan.size.fresh);
    costs.whole += whole_iteration(block);
    costs.any_subspace |= !plan.takes_whole(block);
    small += plan.takes_whole(block) ? whole_iteration(block)
                                     : small_iteration(block, plan.size.total());
  }
  for (const LinearRow& row : state.program().rows)
    coupled = std::max(coupled, std::min(static_cast<double>(row.terms.size()), free_columns));
  const Cost schur{std::pow(coupled, 3) / 3, 16 * coupled * coupled};
  small += schur;
  costs.whole += schur;
  costs.subspace += {kSmallIterations * small.work, small.bytes};
  costs.lp.work += 2e4 * free_columns * std::min(free_columns, 100.0);
  return costs;
}

}  // namespace

Plan make_plan(EngineState& state, const Goal& goal, double bytes_allowed) {
  const Columns& columns = *goal.columns;
  const auto free_columns = (columns.lower.array() < columns.upper.array()).count();
  const std::deque<Lmi>& blocks = state.program().blocks;
  Plan plan;
  const bool is_curved = std::none_of(blocks.begin(), blocks.end(), BlockOracle::prefers_sparse);
  plan.size = SubspaceSize::for_columns(static_cast<int>(free_columns), is_curved);
  const double rounds = kSubspaceRounds + (is_curved ? kRoundsPerColumn : kSparseRoundsPerColumn) *
                                              static_cast<double>(free_columns);
  const Estimates costs = estimate(state, plan, static_cast<double>(free_columns));

  plan.least_bytes = kInfinity;
  plan.expected_work = std::min(kWholeIterations * costs.whole.work, rounds * costs.subspace.work);
  plan.spare_bytes = bytes_allowed - costs.data_bytes - costs.whole.bytes;
  const auto add = [&](MethodKind means, Cost cost, double work = kInfinity) {
    if (means != MethodKind::kBarrier && costs.data_bytes + cost.bytes <= bytes_allowed)
      cost.bytes += sparse_factor_bytes(state);
    plan.least_bytes = std::min(plan.least_bytes, costs.data_bytes + cost.bytes);
    if (costs.data_bytes + cost.bytes <= bytes_allowed) plan.stages.push_back({means, work});
  };
  if (goal.method == Method::kBarrier) {
    add(MethodKind::kBarrier, costs.whole);
  } else if (goal.method != Method::kAuto) {
    add(MethodKind::kProjective, costs.lp);
  } else if (state.block_count() == 0 && state.cones().empty()) {
    add(MethodKind::kProjective, costs.lp);
    add(MethodKind::kBarrier, costs.whole);
  } else {
    const double whole = kWholeIterations * costs.whole.work;
    const double subspace =
        (state.has_subspaces() ? kWarmSubspaceRounds : rounds) * costs.subspace.work;
    const bool whole_fits = costs.data_bytes + costs.whole.bytes <= bytes_allowed;
    // Dense data often has an optimum of very low rank, which the LP finds in a few rounds.
    const double trial = kLpTrialShare * std::min(whole, subspace);
    if (costs.data_bytes > 8e6 && kLuckyLpRounds * costs.lp.work < trial)
      add(MethodKind::kProjective, costs.lp, trial);
    if (costs.any_subspace && (subspace < whole || !whole_fits)) {
      add(MethodKind::kSubspace, costs.subspace, kSubspacePatience * whole);
    }
    add(MethodKind::kBarrier, costs.whole);
    if (plan.stages.empty()) add(MethodKind::kProjective, costs.lp);
  }
  // There is no endgame for cones that are not self-dual; cuts finish what is left open on them.
  if (!state.cones().empty() && !goal.bound_only && !plan.stages.empty() &&
      plan.stages.back().method == MethodKind::kBarrier) {
    add(MethodKind::kProjective, costs.lp);
  }
  if (!plan.stages.empty()) plan.stages.back().work = kInfinity;
  return plan;
}

std::string describe_refusal(const Plan& plan, double bytes_allowed) {
  return fmt::format("the solve needs about {:.0f} MB of memory, and {:.0f} MB are allowed",
                     plan.least_bytes / 1e6, bytes_allowed / 1e6);
}

}  // namespace pierce::internal
