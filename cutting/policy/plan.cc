#include "cutting/policy/plan.h"

#include <fmt/core.h>

#include <algorithm>

namespace pierce::internal {
namespace {

/// The methods that `auto` runs before the barrier where they are expected to beat it.
constexpr std::array kRivalsOfTheBarrier{MethodKind::kSubspace};
/// A rival is given up after this share of the work that the barrier would take.
constexpr double kRivalPatience = 1.5;
/// The low-rank method ends far sooner or, on a degenerate problem, far later than the others.
constexpr double kLowRankPatience = 0.3;
/// With so much dense data, this share of the expected work may go into trying the LP first.
constexpr double kLpTrialBytes = 8e6;
constexpr double kLpTrialShare = 0.2;

}  // namespace

Plan make_plan(Method method, const PlanFacts& facts) {
  using enum MethodKind;
  const auto of = [&](MethodKind kind) -> const Estimate& { return facts.estimates[int(kind)]; };
  const auto spare = [&](MethodKind kind) {
    return facts.bytes_allowed - facts.data_bytes - of(kind).bytes;
  };
  Plan plan;
  plan.expected_work = of(kBarrier).work;
  for (const MethodKind rival : kRivalsOfTheBarrier) {
    if (of(rival).applies) plan.expected_work = std::min(plan.expected_work, of(rival).work);
  }
  double least_bytes = kInfinity;
  const auto add = [&](MethodKind kind, double work = kInfinity) {
    least_bytes = std::min(least_bytes, facts.data_bytes + of(kind).bytes);
    if (spare(kind) >= 0) plan.stages.push_back({kind, work, spare(kind)});
  };

  const double low_rank_work = facts.is_for_nodes ? of(kLowRank).node_work : of(kLowRank).work;
  if (of(kLowRank).applies && (method == Method::kLowRank ||
                               (method == Method::kAuto && low_rank_work < plan.expected_work)))
    add(kLowRank, kLowRankPatience * plan.expected_work);
  if (facts.is_for_nodes && plan.starts_with_low_rank()) {
    plan.stages.back().work = kInfinity;
    plan.expected_work = std::min(plan.expected_work, low_rank_work);
    plan.nodes_take_rounds = true;
    return plan;
  }

  if (method != Method::kAuto && (method != Method::kLowRank || facts.has_blocks)) {
    if (method != Method::kLowRank) add(method == Method::kBarrier ? kBarrier : kProjective);
  } else if (!facts.has_blocks && !facts.has_smooth_cones) {
    add(kProjective);
    add(kBarrier);
  } else {
    const double trial = kLpTrialShare * plan.expected_work;
    if (facts.data_bytes > kLpTrialBytes && of(kProjective).work < trial) add(kProjective, trial);
    for (const MethodKind rival : kRivalsOfTheBarrier) {
      if (of(rival).applies && (of(rival).work < of(kBarrier).work || spare(kBarrier) < 0))
        add(rival, kRivalPatience * of(kBarrier).work);
    }
    add(kBarrier);
    if (plan.stages.empty()) add(kProjective);
  }
  if (plan.stages.empty()) {
    plan.refusal =
        fmt::format("the solve needs about {:.0f} MB of memory, and {:.0f} MB are allowed",
                    least_bytes / 1e6, facts.bytes_allowed / 1e6);
    return plan;
  }
  // Double-double steps need self-dual cones. On others, cuts finish what the barrier leaves open.
  if (facts.has_smooth_cones && !facts.bound_only && plan.stages.back().method == kBarrier)
    add(kProjective);
  plan.stages.back().work = kInfinity;
  plan.nodes_take_rounds = of(plan.stages.front().method).serves_nodes;
  return plan;
}

}  // namespace pierce::internal
