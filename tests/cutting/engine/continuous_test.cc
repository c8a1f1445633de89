// Continuous problems with known answers, under every method.
#include "pierce/check.h"
#include "pierce/relaxation.h"
#include "tests/support/expect.h"
#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

class EveryMethod : public ::testing::TestWithParam<Method> {
 protected:
  static RelaxationResult solve(const Problem& problem) {
    return Relaxation(problem, {.method = GetParam()}).solve();
  }
};

INSTANTIATE_TEST_SUITE_P(Continuous, EveryMethod, ::testing::ValuesIn(kMethods));

TEST_P(EveryMethod, FindsPlantedOptima) {
  for (int seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const int order = dice.whole(6, 16);
    const int count = dice.whole(1, 5);
    const Planted planted = plant_optimum(dice, order, count, dice.whole(1, 3),
                                          static_cast<Storage>(seed % 4), seed % 3 == 0 ? 1e3 : 1);
    const RelaxationResult result = solve(planted.problem);
    expect_optimum(result, planted.optimum);
    ASSERT_TRUE(result.dimacs);
    EXPECT_LT(std::abs((*result.dimacs)[4]), 2e-6);
  }
}

TEST_P(EveryMethod, MaximisesWithAnOffset) {
  Problem problem = make_problem({{3}, {4}}, {disc()});
  problem.set_sense(Sense::kMaximize);
  problem.set_offset(10);
  expect_optimum(solve(problem), 15);
}

TEST_P(EveryMethod, MeetsEquationsGivenAsOppositeRows) {
  const std::vector<Row> rows{{{{0, 2}}, 1.2}, {{{0, -1}, {2, 1}}, 0}, {{{0, 3}, {2, -3}}, 0}};
  expect_optimum(solve(make_problem({{}, {1}, {0, -5, 0.6}}, {disc()}, rows)), -0.8);
}

TEST_P(EveryMethod, SolvesProblemsWithNothingInThem) {
  expect_optimum(solve({}), 0);
  expect_optimum(solve(make_problem({{2, 1, 3}, {-1, 0, 4}, {}})), -2);
  expect_optimum(solve(make_problem({{1, 1}}, {make_block(3, {})}, {{{}, -1, 1}})), 1);
}

TEST_P(EveryMethod, SplitsBlocksAndKeepsTheCertificateWhole) {
  // Two interleaved discs, a 1x1 piece and a zero row.
  const Block block = make_block(6, {{kConstant, 0, 0, 1},
                                     {kConstant, 2, 2, 1},
                                     {0, 2, 0, 1},
                                     {kConstant, 1, 1, 4},
                                     {kConstant, 4, 4, 1},
                                     {1, 4, 1, 1},
                                     {kConstant, 3, 3, 5},
                                     {2, 3, 3, 1}});
  const Problem problem = make_problem({{1}, {1}, {1}}, {block});
  const RelaxationResult result = solve(problem);
  expect_optimum(result, -1 - 2 - 5);
  EXPECT_NEAR(check_dual(problem, result.dual.value(), result.y).bound, -8, 1e-5);
}

// Without facial reduction the dual value is -1 (Porumbel 2.1.4).
TEST_P(EveryMethod, ClosesADualityGapFromAZeroDiagonal) {
  const Block block =
      make_block(3, {{0, 1, 0, -1}, {1, 1, 1, 2}, {kConstant, 2, 2, 1}, {0, 2, 2, 1}});
  expect_optimum(solve(make_problem({{1}, {}}, {block})), 0);
}

TEST_P(EveryMethod, IgnoresASharedNullSpace) {
  for (int seed = 0; seed < 5; ++seed) {
    Dice dice(seed);
    const MatrixXd lift = dice.matrix(7, 2);
    const auto lifted = [&](double a, double b, double c) -> MatrixXd {
      const MatrixXd m = lift * Eigen::Matrix2d{{a, b}, {b, c}} * lift.transpose();
      return (m + m.transpose()) / 2;
    };
    const Block block = make_block({lifted(1, 0, 1), lifted(1, 0, -1), lifted(0, 1, 0)});
    expect_optimum(solve(make_problem({{3}, {4}}, {block})), -5);
  }
}

TEST_P(EveryMethod, ReachesAnOptimumFarOutsideTheFirstBox) {
  // y0 y1 >= 1 with y1 <= 1e-5.
  const Block block = make_block(2, {{0, 0, 0, 1}, {1, 1, 1, 1}, {kConstant, 1, 0, 1}});
  expect_optimum(solve(make_problem({{1}, {0, -kInfinity, 1e-5}}, {block})), 1e5);
}

TEST_P(EveryMethod, ProvesInfeasibility) {
  const std::vector<Problem> problems{
      make_problem({{1}, {1}}, {disc()}, {{{{0, 1}, {1, 1}}, 1.5}}), make_problem({{1, 2, 1}}),
      make_problem({{1}, {}}, {}, {{{{0, 1}, {1, 1}}, 2}, {{{0, 1}, {1, 1}}, -kInfinity, 1}}),
      make_problem({{1}}, {make_block(2, {{0, 0, 0, 1}, {0, 1, 1, -1}, {kConstant, 1, 0, 1}})}),
      make_problem({{1}}, {make_block(2, {{0, 0, 0, 1}, {kConstant, 1, 0, 1}})}),
      // The objective has a ray here, which must not be taken for unboundedness.
      make_problem({{}, {}, {-1, 0}}, {disc()}, {{{{0, 1}, {1, 1}}, 1.5}})};
  for (int p = 0; p < problems.size(); ++p) {
    const RelaxationResult result = solve(problems[p]);
    ASSERT_EQ(to_string(result.status), "infeasible") << p << ": " << result.reason;
    EXPECT_TRUE(proves_infeasible(problems[p], result.dual.value()));
  }
}

TEST_P(EveryMethod, ProvesUnboundedness) {
  const Block cone =
      make_block(2, {{0, 0, 0, 1}, {0, 1, 1, 1}, {1, 1, 0, 1}, {kConstant, 0, 0, -1}});
  const Block half = make_block(2, {{0, 0, 0, 1}, {kConstant, 1, 1, 1}, {1, 1, 0, 1}});
  const std::vector<Problem> problems{make_problem({{-1}}), make_problem({{1}, {2}}, {cone}),
                                      make_problem({{-1}, {1}}, {half}),
                                      make_problem({{-1}, {}}, {}, {{{{0, 3}, {1, -7}}, 1, 1}})};
  for (int p = 0; p < problems.size(); ++p) {
    const RelaxationResult result = solve(problems[p]);
    ASSERT_EQ(to_string(result.status), "unbounded") << p << ": " << result.reason;
    EXPECT_TRUE(is_improving_ray(problems[p], result.ray));
    EXPECT_LE(check_point(problems[p], result.y).worst, 1e-6);
  }
}

// y1 >= y0^2. Neither problem has a ray: one is bounded, far away, and one is not bounded.
TEST_P(EveryMethod, NeverClaimsWhatAParabolaDoesNotShow) {
  const Block parabola = make_block(2, {{kConstant, 0, 0, 1}, {0, 1, 0, 1}, {1, 1, 1, 1}});
  const RelaxationResult far = solve(make_problem({{-1}, {1e-6}}, {parabola}));
  if (far.status != Status::kInaccurate) expect_optimum(far, -2.5e5);
  EXPECT_LE(far.bound.value_or(-kInfinity), -2.5e5 * (1 - 1e-6));
  const RelaxationResult endless = solve(make_problem({{-1}, {}}, {parabola}));
  EXPECT_EQ(to_string(endless.status), "inaccurate");
  EXPECT_FALSE(endless.bound);
}

TEST_P(EveryMethod, KeepsItsBoundsValidAtEveryIteration) {
  Dice dice(7);
  const Planted planted = plant_optimum(dice, 20, 6, 2, Storage::kDense);
  int calls = 0;
  const auto callback = [&](const Progress& progress) {
    EXPECT_LE(progress.bound, planted.optimum + 1e-7);
    EXPECT_GE(progress.objective, planted.optimum - 1e-7);
    EXPECT_TRUE(progress.y.empty() || check_point(planted.problem, progress.y).worst <= 1e-8);
    return ++calls > 0;
  };
  Relaxation relaxation(planted.problem, {.method = GetParam(), .callback = callback});
  expect_optimum(relaxation.solve(), planted.optimum);
  EXPECT_GT(calls, 3);
}

TEST_P(EveryMethod, StopsAtEachLimit) {
  Dice dice(3);
  const Planted planted = plant_optimum(dice, 20, 6, 2, Storage::kDense);
  const std::atomic<bool> interrupt = true;
  const auto status = [&](Options options) {
    options.method = GetParam();
    const RelaxationResult result = Relaxation(planted.problem, options).solve();
    EXPECT_LE(result.bound.value_or(-kInfinity), planted.optimum);
    EXPECT_LE(result.iterations, options.iteration_limit);
    return to_string(result.status);
  };
  EXPECT_EQ(status({.iteration_limit = 2}), "iteration_limit");
  EXPECT_EQ(status({.time_limit = 0}), "time_limit");
  EXPECT_EQ(status({.memory_limit = 1e-3}), "memory_limit");
  EXPECT_EQ(status({.interrupt = &interrupt}), "interrupted");
  EXPECT_EQ(status({.callback = [](const Progress&) { return false; }}), "interrupted");
}

TEST(Subspace, SolvesLargeBlocksInFewRounds) {
  for (const Storage storage : {Storage::kDense, Storage::kMixed, Storage::kRankOne}) {
    Dice dice(static_cast<int>(storage));
    const Planted planted = plant_optimum(dice, 420, 12, 3, storage, 100);
    const RelaxationResult result = Relaxation(planted.problem).solve();
    expect_optimum(result, planted.optimum);
    EXPECT_LT(result.iterations, 40);
  }
}

// For a cycle of even length, the least y with y I - Laplacian PSD is 4.
TEST(Subspace, SolvesALargeSparseBlock) {
  constexpr int kOrder = 1200;
  std::vector<EntryOf> entries;
  for (int i = 0; i < kOrder; ++i) {
    entries.insert(entries.end(),
                   {{kConstant, i, i, -2}, {kConstant, i, (i + 1) % kOrder, 1}, {i % 3, i, i, 1}});
  }
  const Problem problem = make_problem({{1}, {1}, {1}}, {make_block(kOrder, entries)});
  expect_optimum(Relaxation(problem).solve(), 12);
}

// A chain of discs with equations between them: the Schur matrix is banded.
TEST(Barrier, SolvesManySmallBlocks) {
  constexpr int kDiscs = 200;
  Problem problem;
  for (int d = 0; d < kDiscs; ++d) {
    problem.add_variable({3});
    problem.add_variable({4});
    problem.add_block(disc(2 * d, 2 * d + 1));
    if (d % 2 == 1) problem.add_row({{{2 * d, 1}, {2 * d - 2, 1}}, 0, 0});
  }
  expect_optimum(Relaxation(problem, {.method = Method::kBarrier}).solve(), -4 * kDiscs);
}

TEST(Barrier, LeavesCutsThatReproduceItsBound) {
  for (const int order : {15, 420}) {
    Dice dice(order);
    const Planted planted = plant_optimum(dice, order, 8, 3, Storage::kDense);
    Relaxation relaxation(planted.problem);
    for (int j = 0; j < 8; ++j) relaxation.set_bounds(j, -2, 2);
    expect_optimum(relaxation.solve(), planted.optimum);
    const RelaxationResult lp =
        relaxation.solve({.method = Method::kProjective, .iteration_limit = 0});
    EXPECT_NEAR(lp.bound.value(), planted.optimum, 1e-5);
  }
}

TEST(Start, IsUsedOrRefusedWithTheReason) {
  Relaxation relaxation(make_problem({{3}, {4}}, {disc()}), {.method = Method::kProjective});
  relaxation.set_start(std::vector{-0.5, -0.5});
  const RelaxationResult used = relaxation.solve({.iteration_limit = 0});
  EXPECT_EQ(used.start_rejected, "");
  EXPECT_EQ(used.objective, -3.5);
  relaxation.set_start(std::vector{-1.0, -1.0});
  const RelaxationResult refused = relaxation.solve();
  EXPECT_NE(refused.start_rejected.find("block 1"), std::string::npos);
  expect_optimum(refused, -5);
  EXPECT_THROW(relaxation.set_start(std::vector{1.0}), InputError);
}

}  // namespace
}  // namespace pierce::testing
