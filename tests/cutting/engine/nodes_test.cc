// The engine as a search uses it, through the public requests and directly.
#include <gtest/gtest.h>

#include "apps/examples/branch_and_bound.h"
#include "cutting/engine/engine.h"
#include "tests/support/expect.h"
#include "tests/support/tiny_misdp.h"

namespace pierce::testing {
namespace {

using namespace internal;

class Nodes : public ::testing::TestWithParam<Method> {};
INSTANTIATE_TEST_SUITE_P(All, Nodes, ::testing::ValuesIn(kMethods));

Problem with_bounds(Problem problem, double reach, bool integer) {
  for (int j = 0; j < problem.variable_count(); ++j)
    problem.set_variable(j, {problem.variables()[j].cost, -reach, reach, integer});
  return problem;
}

/// The reduced costs say what moving a variable off its cheapest bound costs at least.
void expect_valid_reduced_costs(const Problem& problem, const RelaxationResult& node,
                                const Result& truth) {
  double least = node.bound.value();
  for (int j = 0; j < node.reduced_costs.size(); ++j) {
    const double slope = node.reduced_costs[j];
    const double side = slope > 0 ? problem.variables()[j].lower : problem.variables()[j].upper;
    if (slope != 0) least += slope * (truth.y[j] - side);
  }
  EXPECT_LE(least, truth.objective.value() + 1e-6 * (1 + std::abs(least)));
}

TEST_P(Nodes, BoundOnlyReachesTheGapWithoutACertificate) {
  Dice dice(4);
  const Planted planted = plant_optimum(dice, 12, 5, 2, Storage::kDense);
  const Problem problem = with_bounds(planted.problem, 2, false);
  const RelaxationResult truth = Relaxation(problem).solve();
  Relaxation relaxation(problem, {.method = GetParam()});
  const RelaxationResult node = relaxation.solve({.bound_only = true});
  EXPECT_LE(node.bound.value(), planted.optimum + 1e-9);
  EXPECT_NEAR(*node.bound, planted.optimum, 1e-5);
  EXPECT_FALSE(node.dual);
  EXPECT_EQ(node.outer_point.size(), 5);
  ASSERT_EQ(node.reduced_costs.size(), 5);
  expect_valid_reduced_costs(problem, node, truth);

  EXPECT_EQ(relaxation.solve({.cutoff = planted.optimum - 0.01, .bound_only = true}).status,
            Status::kCutoff);
  relaxation.set_bounds(0, -100, -99);  // the first matrix is the identity
  EXPECT_EQ(relaxation.solve({.bound_only = true}).status, Status::kInfeasible);
}

TEST_P(Nodes, ForBranchingStopsAtAFractionAndGoesOnAtWholeValues) {
  Relaxation relaxation(make_problem({whole(3, -1, 1), whole(4, -1, 1)}, {disc()}),
                        {.method = GetParam()});
  const RelaxationResult root = relaxation.solve({.for_branching = true});
  ASSERT_EQ(to_string(root.status), "fractional");
  EXPECT_LE(root.bound.value(), -5);
  EXPECT_GT(*root.bound, -5.5);
  EXPECT_GT(fractionality(std::array{0, 1}, root.outer_point), 1e-6);
  EXPECT_FALSE(root.objective);
  EXPECT_EQ(relaxation.solve({.cutoff = -6, .for_branching = true}).status, Status::kCutoff);
  EXPECT_EQ(relaxation.solve({.time_limit = 0, .for_branching = true}).status, Status::kTimeLimit);

  relaxation.set_bounds(0, 0, 1);
  const RelaxationResult leaf = relaxation.solve({.for_branching = true});
  expect_optimum(leaf, -4);
  EXPECT_TRUE(leaf.dual);
  relaxation.set_bounds(0, 1, 1);
  relaxation.set_bounds(1, 1, 1);
  EXPECT_EQ(relaxation.solve({.for_branching = true}).status, Status::kInfeasible);
}

TEST_P(Nodes, TheExampleSearchAgreesWithEnumeration) {
  int branched = 0;
  for (int seed = 0; seed < 120; ++seed) {
    SCOPED_TRACE(::testing::Message() << "seed " << seed);
    TinyMisdp tiny(seed);
    const BranchAndBound search(tiny.problem(), {.method = GetParam(), .threads = 1});
    const double found = search.best ? tiny.sign() * *search.best : kInfinity;
    const double exact = tiny.enumerate(1e-13);
    EXPECT_LE(found, exact + 1e-5 * (1 + std::abs(exact)));
    EXPECT_GE(found, tiny.enumerate(2e-5) - 1e-4);
    branched += search.nodes > 1;
  }
  EXPECT_GT(branched, 30);
}

// Nodes and checked solves take turns on one object, while the problem grows.
TEST_P(Nodes, ForBranchingSurvivesEveryEdit) {
  int fractional = 0;
  for (int seed = 0; seed < 8; ++seed) {
    Dice dice(seed);
    Relaxation relaxation(
        with_bounds(plant_optimum(dice, 6, 4, 2, Storage::kMixed).problem, 3, true),
        {.method = GetParam()});
    const Relaxation::Snapshot first = relaxation.snapshot();
    for (int step = 0; step < 16; ++step) {
      SCOPED_TRACE(::testing::Message() << "seed " << seed << ", step " << step);
      const int count = relaxation.problem().variable_count();
      const int j = dice.whole(1, count - 1);
      const VectorXd costs = dice.matrix(count, 1);
      if (step % 8 == 1) relaxation.set_bounds(j, 0, 2);
      if (step % 8 == 2)
        relaxation.add_row({{{j, 1}, {j - 1, 1}}, -kInfinity, 2.5, -1, step / 8, 0.2});
      if (step % 8 == 3)
        relaxation.add_cone(
            {ConeKind::kSecondOrder, {{{}, 4}, {{{0, 1}}}, {{{1, 1}}}, {{{j, 1}}}, {{{2, 1}}}}});
      if (step % 8 == 4) relaxation.add_variable(whole(-1, -2, 2));
      if (step % 8 == 5) relaxation.add_block(disc(count - 1, 1));
      if (step % 8 == 6) relaxation.set_objective({costs.data(), std::size_t(count)}, 1);
      if (step % 8 == 7) relaxation.restore(first);

      const RelaxationResult truth = Relaxation(relaxation.problem()).solve();
      const RelaxationResult node = relaxation.solve({.for_branching = true});
      if (truth.status == Status::kInfeasible) {
        EXPECT_TRUE(node.status == Status::kInfeasible || node.status == Status::kFractional);
        continue;
      }
      ASSERT_TRUE(node.status == Status::kOptimal || node.status == Status::kFractional)
          << node.reason;
      expect_valid_reduced_costs(
          relaxation.problem(),
          node.status == Status::kOptimal ? RelaxationResult{{.bound = node.bound}} : node, truth);
      fractional += node.status == Status::kFractional;
      if (step % 3 == 0) expect_optimum(relaxation.solve(), truth.objective.value());
    }
  }
  EXPECT_GT(fractional, 40);
}

// The warm start and the inner point are older than the variables, and the bounds force a face.
TEST_P(Nodes, ForBranchingMeetsNewVariablesAndBlocksAtOnce) {
  Dice dice(3);
  Relaxation relaxation(with_bounds(plant_optimum(dice, 6, 4, 2, Storage::kDense).problem, 3, true),
                        {.method = GetParam()});
  relaxation.solve({.method = Method::kBarrier});
  relaxation.solve({.for_branching = true});
  const int x = relaxation.add_variable({1, 0, 0});
  const int s = relaxation.add_variable({1, -1, 1});
  const int t = relaxation.add_variable({2, -1, 1});
  relaxation.add_block(
      make_block(2, {{kConstant, 1, 1, 1}, {x, 0, 0, 1}, {s, 1, 0, 1}, {t, 1, 0, -1}}));
  const double truth = Relaxation(relaxation.problem()).solve().objective.value();
  EXPECT_LE(relaxation.solve({.for_branching = true}).bound.value(), truth + 1e-5);
}

TEST(NodeCuts, TheDualMatrixLiftsTheLpToTheFullBound) {
  Dice dice(7);
  const Planted planted = plant_optimum(dice, 20, 10, 3, Storage::kDense);
  const auto lag = [&](const std::string& disabled) {
    const Options options{.disable = disabled};
    Engine engine(with_bounds(planted.problem, 2, false), options);
    engine.prepare_for_nodes(Method::kAuto);
    engine.bound_in_full(1e-6, 1e-6, kInfinity);
    const double bound = engine.bound_by_lp(kInfinity, kInfinity).bound;
    return planted.optimum - bound;
  };
  EXPECT_NEAR(lag(""), 0, 1e-4);
  EXPECT_GT(lag("dual_cuts"), 1e-2);
}

TEST(NodeCuts, SparseCutsRaiseTheBoundWithShortRows) {
  Dice dice(8);
  Problem problem;
  BlockBuilder block(20);
  for (int i = 0; i < 20; ++i) {
    block.add_entry(kConstant, i, i, 1);
    for (int j = 0; j < i; ++j)
      block.add_entry(problem.add_variable({dice.uniform(-1, 1), -1, 1}), i, j, 1);
  }
  problem.add_block(block.build());
  for (const bool is_sparse : {true, false}) {
    const Options options{.disable = is_sparse ? "" : "sparse_cuts"};
    Engine engine(problem, options);
    engine.prepare_for_nodes(Method::kProjective);
    const double before = engine.bound_by_lp(kInfinity, kInfinity).bound;
    engine.projective.cutter.watcher = [&](const Cut& cut) {
      EXPECT_EQ(cut.terms.size() < 40, is_sparse);
    };
    EXPECT_GT(engine.projective.cut_blocks(true), 0);
    EXPECT_GT(engine.bound_by_lp(kInfinity, kInfinity).bound, before + 1e-3);
  }
}

TEST(Snapshots, WarmAnotherEngineOfTheSameProblem) {
  Dice dice(6);
  const Planted planted = plant_optimum(dice, 20, 10, 3, Storage::kDense);
  const Problem problem = with_bounds(planted.problem, 2, false);
  const Options options;
  Engine first(problem, options);
  Engine second(problem, options);
  for (Engine* engine : {&first, &second}) engine->prepare_for_nodes(Method::kAuto);
  first.bound_in_full(1e-6, 1e-6, kInfinity);
  EXPECT_NEAR(first.bound_by_lp(kInfinity, kInfinity).bound, planted.optimum, 1e-4);

  second.restore(*first.snapshot());
  EXPECT_NEAR(second.bound_by_lp(kInfinity, kInfinity).bound, planted.optimum, 1e-4);
  EXPECT_NEAR(second.bound_in_full(1e-6, 1e-6, kInfinity).bound, planted.optimum, 1e-5);
  const std::int64_t warm = std::exchange(second.state.monitor.iterations, 0);
  second.forget_warmth();
  second.bound_in_full(1e-6, 1e-6, kInfinity);
  EXPECT_LT(warm, second.state.monitor.iterations);
}

TEST(Snapshots, BringNoCutOfARowThatIsOffInTheOtherEngine) {
  // Each switch turns on a robust row that keeps its variable at 1 instead of 2.
  const Problem problem =
      make_problem({{-1, 0, 2}, {-1, 0, 2}, whole(0, 0, 1), whole(0, 0, 1)}, {},
                   {{{{0, 1}}, -kInfinity, 2, 2, 1, 1}, {{{1, 1}}, -kInfinity, 2, 3, 1, 1}});
  const Options options;
  Engine first(problem, options);
  Engine second(problem, options);
  for (Engine* engine : {&first, &second}) engine->prepare_for_nodes(Method::kProjective);
  first.set_bounds(std::array{0.0, 0.0, 1.0, 0.0}, std::array{2.0, 2.0, 1.0, 0.0});
  second.set_bounds(std::array{0.0, 0.0, 0.0, 1.0}, std::array{2.0, 2.0, 0.0, 1.0});
  for (Engine* engine : {&first, &second}) {
    if (engine == &second) second.restore(*first.snapshot());
    engine->bound_by_lp(kInfinity, kInfinity);
    EXPECT_EQ(engine->cut_others(), 1);
    EXPECT_NEAR(engine->bound_by_lp(kInfinity, kInfinity).bound, -3, 1e-9);
  }
}

}  // namespace
}  // namespace pierce::testing
