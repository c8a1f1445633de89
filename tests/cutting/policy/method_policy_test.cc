// The policy on made-up numbers, without a problem.
#include "cutting/policy/method_policy.h"

#include <gtest/gtest.h>

#include "cutting/policy/plan.h"

namespace pierce::testing {
namespace {

using namespace internal;

using Kinds = std::vector<MethodKind>;
constexpr MethodKind kLp = MethodKind::kProjective;
constexpr MethodKind kSmall = MethodKind::kSubspace;
constexpr MethodKind kFull = MethodKind::kBarrier;

/// The LP takes 10 MB, subspaces 20 and the barrier 100.
PlanFacts facts_of(double lp_work, double subspace_work, double barrier_work) {
  return {.estimates = {Estimate{lp_work, 10e6}, Estimate{subspace_work, 20e6},
                        Estimate{.applies = false},
                        Estimate{.work = barrier_work, .bytes = 100e6, .serves_nodes = true}}};
}

Kinds planned(const PlanFacts& facts, Method method = Method::kAuto) {
  Kinds kinds;
  for (const Stage& stage : make_plan(method, facts).stages) kinds.push_back(stage.method);
  return kinds;
}

TEST(Plans, TakeTheLowRankMethodByCost) {
  constexpr MethodKind kFactor = MethodKind::kLowRank;
  PlanFacts facts = facts_of(1, 200, 100);
  facts.estimates[int(kFactor)] = {.work = 150, .node_work = 10};
  EXPECT_EQ(planned(facts), Kinds{kFull});
  EXPECT_EQ(planned(facts, Method::kLowRank), Kinds{kFactor});
  facts.is_for_nodes = true;
  EXPECT_EQ(planned(facts), Kinds{kFactor});
  EXPECT_EQ(planned(facts, Method::kBarrier), Kinds{kFull});
}

TEST(Plans, RunACheaperMethodFirstAndThenHandOver) {
  const Plan plan = make_plan(Method::kAuto, facts_of(1, 50, 100));
  ASSERT_EQ(plan.stages.size(), 2);
  EXPECT_EQ(plan.stages[0].method, kSmall);
  EXPECT_GE(plan.stages[0].work, 100);
  EXPECT_LT(plan.stages[0].work, kInfinity);
  EXPECT_EQ(plan.stages[1].work, kInfinity);
  EXPECT_EQ(plan.expected_work, 50);
  EXPECT_FALSE(plan.nodes_take_rounds);

  EXPECT_EQ(planned(facts_of(1, 101, 100)), Kinds{kFull});
  EXPECT_TRUE(make_plan(Method::kAuto, facts_of(1, 101, 100)).nodes_take_rounds);
  PlanFacts small_blocks = facts_of(1, 50, 100);
  small_blocks.estimates[int(kSmall)].applies = false;
  EXPECT_EQ(planned(small_blocks), Kinds{kFull});
}

TEST(Plans, TryTheLpOnLargeDenseDataAndOnLinearProblems) {
  PlanFacts facts = facts_of(1, 50, 100);
  facts.data_bytes = 50e6;
  EXPECT_EQ(planned(facts), (Kinds{kLp, kSmall, kFull}));
  facts.estimates[int(kLp)].work = 40;
  EXPECT_EQ(planned(facts), (Kinds{kSmall, kFull}));
  facts.has_blocks = false;
  EXPECT_EQ(planned(facts), (Kinds{kLp, kFull}));
}

TEST(Plans, FinishSmoothConesByCutsUnlessABoundWillDo) {
  PlanFacts facts = facts_of(1, 200, 100);
  facts.has_smooth_cones = true;
  EXPECT_EQ(planned(facts), (Kinds{kFull, kLp}));
  facts.bound_only = true;
  EXPECT_EQ(planned(facts), Kinds{kFull});
}

TEST(Plans, KeepToAForcedMethodAndToTheMemory) {
  PlanFacts facts = facts_of(1, 200, 100);
  EXPECT_EQ(planned(facts, Method::kSeparation), Kinds{kLp});
  EXPECT_EQ(planned(facts_of(1, 1, 100), Method::kBarrier), Kinds{kFull});
  facts.bytes_allowed = 50e6;
  EXPECT_EQ(planned(facts), Kinds{kSmall});
  EXPECT_EQ(make_plan(Method::kAuto, facts).stages.back().work, kInfinity);
  EXPECT_EQ(make_plan(Method::kBarrier, facts).refusal,
            "the solve needs about 100 MB of memory, and 50 MB are allowed");
  facts.bytes_allowed = 15e6;
  EXPECT_EQ(planned(facts), Kinds{kLp});
  facts.data_bytes = 6e6;
  EXPECT_EQ(planned(facts), Kinds{});
}

/// A search in which a level of branching gains 1, and a full solve costs 1000 units. A unit
/// is large beside the overhead of a node.
struct MadeUpSearch {
  static constexpr double kUnit = 1e6;
  static constexpr double kFullWork = 1000 * kUnit;

  explicit MadeUpSearch(Method method) : policy(method) {
    policy.statistics.full.work.add(kFullWork);
  }

  /// Returns the share of the work that went into the LP.
  double run(int nodes, double lp_units, double lag) {
    const double lp_work = lp_units * kUnit;
    const double start = work;
    double of_lp = 0;
    for (int node = 0; node < nodes; ++node) {
      const MethodChoice choice = policy.choose(work);
      const bool is_full = !choice.runs_lp || choice.compares;
      policy.record(choice, {.parent_bound = 0,
                             .reached = 1,
                             .lp_bound = 1 - lag,
                             .lp_has_point = choice.runs_lp,
                             .lp_work = choice.runs_lp ? lp_work : 0,
                             .full_work = is_full ? std::optional(kFullWork) : std::nullopt});
      of_lp += choice.runs_lp ? lp_work : 0;
      work += (choice.runs_lp ? lp_work : 0) + (is_full ? kFullWork : 0);
    }
    return of_lp / (work - start);
  }

  MethodPolicy policy;
  double work = kFullWork;
};

TEST(NodePolicy, TakesTheLpWhereItsLargerTreeIsStillCheaper) {
  MadeUpSearch wins(Method::kAuto);  // some 5 times the nodes at a tenth of the cost
  EXPECT_GT(wins.run(2000, 100, 1.5), 0.85);
  EXPECT_TRUE(wins.policy.prefers_lp());
  EXPECT_NEAR(wins.policy.node_work() / MadeUpSearch::kUnit, 100, 1e-9);

  MadeUpSearch loses(Method::kAuto);  // hundreds of times the nodes
  const double share = loses.run(2000, 100, 6);
  EXPECT_GT(share, 0);
  EXPECT_LT(share, 0.12);
  EXPECT_LT(MadeUpSearch(Method::kAuto).run(2000, 100, 30), share / 10);
}

TEST(NodePolicy, KeepsAPresumedLpOnlyWhileItIsCheap) {
  for (const double lp_work : {100, 3000}) {
    MadeUpSearch search(Method::kAuto);
    search.policy.presume_lp_wins(MadeUpSearch::kFullWork);
    EXPECT_FALSE(search.policy.choose(search.work).compares);
    search.run(200, lp_work, 0);
    EXPECT_EQ(
        search.policy.choose(search.work).runs_lp && !search.policy.choose(search.work).is_trial,
        lp_work < 1000);
  }
}

TEST(NodePolicy, FollowsASearchThatChanges) {
  MadeUpSearch search(Method::kAuto);
  search.run(100, 100, 6);
  search.run(1000, 100, 1);
  EXPECT_GT(search.run(200, 100, 1), 0.8);
  search.run(20000, 100, 7);
  EXPECT_LT(search.run(200, 100, 7), 0.2);
}

TEST(NodePolicy, NeverLeavesAForcedMethod) {
  EXPECT_EQ(MadeUpSearch(Method::kProjective).run(100, 5000, 30), 1);
  EXPECT_EQ(MadeUpSearch(Method::kBarrier).run(100, 1, 0), 0);
}

TEST(NodePolicy, CutsOnWhileARoundGainsMoreThanBranching) {
  const auto has_second_round = [](double gain, double cutoff) {
    MethodPolicy policy(Method::kAuto);
    policy.statistics.gain.add(1);
    const RoundRule goes_on = policy.rounds_at_node(true, 0);
    EXPECT_TRUE(goes_on({0, kInfinity, 0, cutoff, 1e7}));
    return goes_on({1, gain, gain, cutoff, 2e7});
  };
  EXPECT_TRUE(has_second_round(1, kInfinity));
  EXPECT_FALSE(has_second_round(0.01, kInfinity));
  EXPECT_TRUE(has_second_round(0.01, 0.015));  // one more like it would prune the node
}

TEST(NodePolicy, EndsTheRootAfterIdleRounds) {
  for (const bool of_lp : {true, false}) {
    const RoundRule goes_on = MethodPolicy::rounds_at_root(of_lp);
    int round = 0;
    for (; round < 20; ++round) ASSERT_TRUE(goes_on({round, 10, 10.0 * round, 400, 0}));
    while (round < 100 && goes_on({round, 0, 190, 400, 0})) ++round;
    EXPECT_LT(round, 30);
    EXPECT_EQ(round > 20, of_lp);
  }
}

TEST(NodePolicy, SolvesNodesOnlyAsFinelyAsBranchingNeeds) {
  MethodPolicy policy(Method::kAuto);
  policy.statistics.gain.add(1);
  EXPECT_GT(policy.rough_gap(100, -kInfinity), 5 * policy.rough_gap(1000, -kInfinity));
  EXPECT_LT(policy.rough_gap(100, -kInfinity) * 100, 1);
}

TEST(NodePolicy, StatisticsSurviveAsNumbers) {
  MadeUpSearch search(Method::kAuto);
  search.policy.statistics.root_bound = 3;
  search.run(500, 100, 1.5);
  const std::vector<double> numbers = to_numbers(search.policy.statistics);
  MethodPolicy other(Method::kAuto);
  other.statistics = to_statistics(numbers).value();
  EXPECT_TRUE(other.prefers_lp());
  EXPECT_EQ(to_numbers(other.statistics), numbers);
  EXPECT_FALSE(to_statistics(std::span(numbers).subspan(2)));

  // Earlier releases wrote one number less, and the lag in the units of the objective.
  const MethodStatistics earlier =
      to_statistics(std::span(numbers).first(numbers.size() - 1)).value();
  EXPECT_DOUBLE_EQ(earlier.lag.mean() * earlier.gain.mean(), other.statistics.lag.mean());
}

}  // namespace
}  // namespace pierce::testing
