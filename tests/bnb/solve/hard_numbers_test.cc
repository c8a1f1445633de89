// Problems whose numbers tempt presolve, the box or the check into a wrong claim.
#include "bnb/checkpoint/subsolver.h"
#include "pierce/check.h"
#include "pierce/solver.h"
#include "tests/support/expect.h"
#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

class HardNumbers : public ::testing::TestWithParam<Method> {
 protected:
  static Result run(const Problem& problem) {
    return solve(problem, {.method = GetParam(), .threads = 1, .node_limit = 10000});
  }
};

INSTANTIATE_TEST_SUITE_P(All, HardNumbers, ::testing::ValuesIn(kMethods));

TEST_P(HardNumbers, ATinyCoefficientLeadsFarBeyondTheBox) {
  // x <= 1 + 2e-7 z with k <= z <= w and z + w <= 2e10.
  const std::vector<Row> rows{{{{0, 1}, {1, -2e-7}}, -kInfinity, 1},
                              {{{1, 1}, {2, -1}}, 0},
                              {{{1, 1}, {3, 1}}, -kInfinity, 2e10},
                              {{{1, -1}, {3, 1}}, 0}};
  expect_optimum(run(make_problem({{-1}, {}, whole(-0.5, 0, 1), {}}, {}, rows)), -2001.5);
}

TEST_P(HardNumbers, ATinyCoefficientIsNoResidual) {
  for (const double slope : {2e-7, 1e-8}) {
    for (const bool integer : {false, true}) {
      // x <= 1 + slope * z, as a row or in a block, and z >= k.
      const std::vector<Variable> variables{{-1}, {}, {-0.5, 0, 1, integer}};
      const Row link{{{0, 1}, {1, -slope}}, -kInfinity, 1};
      const Row above{{{1, 1}, {2, -1}}, 0};
      const Block block = make_block(2, {{kConstant, 0, 0, 2},
                                         {kConstant, 1, 0, 1},
                                         {kConstant, 1, 1, 1},
                                         {0, 0, 0, -1},
                                         {1, 0, 0, slope}});
      for (Problem problem : {make_problem(variables, {}, {link, above}),
                              make_problem(variables, {block}, {above})}) {
        const Result open = run(problem);
        EXPECT_TRUE(open.status == Status::kUnbounded || open.status == Status::kInaccurate);
        EXPECT_FALSE(open.bound) << slope;
        problem.add_row({{{1, 1}, {2, 1}}, -kInfinity, 1 / slope + 1});
        const Result closed = run(problem);
        // Plain cuts may find no bound here.
        if (GetParam() != Method::kSeparation || closed.bound) expect_optimum(closed, -2.5);
      }
    }
  }
}

TEST(HardNumbersAtLeaves, AHugeMInABlockCostsNoDigits) {
  // Minimise x in one of two small discs. Their centres are (-1, 0) and (0.5, 1).
  constexpr double kM = 1e7;
  constexpr double kRadius = 0.1;
  Problem problem = make_problem({{1, -9, 9}, {0, -9, 9}, whole(0, 0, 1), whole(0, 0, 1)});
  problem.add_row({{{2, 1}, {3, 1}}, 1});
  for (const auto& [z, x, y] : {std::tuple(2, -1.0, 0.0), std::tuple(3, 0.5, 1.0)}) {
    problem.add_block(make_block(2, {{kConstant, 0, 0, kRadius - x + kM},
                                     {kConstant, 1, 1, kRadius + x + kM},
                                     {kConstant, 1, 0, -y},
                                     {0, 0, 0, 1},
                                     {0, 1, 1, -1},
                                     {1, 1, 0, 1},
                                     {z, 0, 0, -kM},
                                     {z, 1, 1, -kM}}));
  }
  expect_optimum(solve(problem, {.threads = 1, .disable = "presolve"}), -1 - kRadius);
}

TEST_P(HardNumbers, ARedundantEquationLeavesNoNoise) {
  // Both of the last equations say y = z once x is gone.
  const std::vector<Row> rows{{{{0, 11}, {1, -25}}, 0, 0},
                              {{{0, 3300}, {1, -7499}, {2, -1}}, 0, 0},
                              {{{0, 7700}, {1, -17499}, {2, -1}}, 0, 0},
                              {{{1, 1}, {3, -1}}, 0}};
  expect_optimum(run(make_problem({{}, {}, {0, 0, 10}, whole(-1, 0, 5)}, {}, rows)), -5);
}

TEST_P(HardNumbers, LargeMultiplesOfACentAreWhole) {
  const double sum = 623456789.07;
  expect_optimum(run(make_problem({whole(0)}, {}, {{{{0, 0.01}}, sum, sum}})), 0);
  const Row coins{{{0, 0.01}, {1, 0.02}, {2, 0.03}}, sum, sum};
  expect_optimum(run(make_problem({whole(0, 0), whole(1, 0, 5), whole(1, 0, 5)}, {}, {coins})), 0);
}

TEST(HardNumbersInTheBarrier, BoundsOneBitApartLeaveItAStart) {
  const Problem problem = make_problem({{0, 0.6, std::nextafter(0.6, 1)}, {1}}, {disc()});
  expect_optimum(solve(problem, {.method = Method::kBarrier}), -0.8);
}

// The last diagonal entry of a singular Gram matrix is left to the variables, which must fill it.
TEST(HardNumbersInPresolve, ASingularConstantPartStaysFeasible) {
  for (int seed = 0; seed < 150; ++seed) {
    Dice dice(seed);
    const MatrixXd u = (9 * dice.matrix(8, 6)).array().round();
    MatrixXd gram = u * u.transpose();
    const double missing = std::exchange(gram(7, 7), 0);
    MatrixXd corner = MatrixXd::Zero(8, 8);
    corner(7, 7) = 1;
    const Problem problem =
        make_problem({whole(1, 0, 5), {2, 0}}, {make_block({gram, corner, corner})});
    const Result result = solve(problem, {.threads = 1});
    ASSERT_TRUE(result.objective) << seed << " " << to_string(result.status);
    EXPECT_LE(result.bound.value_or(0), 2 * missing * (1 + 1e-6)) << seed;
  }
}

TEST(HardNumbersInPresolve, AHugeBoundMakesNoRowRedundant) {
  const Problem problem =
      make_problem({whole(2, 0, 1e20), whole(3, 0, 1e20)}, {}, {{{{0, 2}, {1, 3}}, 7}});
  const Result result = solve(problem, {.threads = 1});
  expect_optimum(result, 7);
  for (const Counter& counter : result.counters) EXPECT_NE(counter.name, "redundant_rows");
}

TEST(HardNumbersInTheCheck, AWholeStepIsNeverWithinTheTolerance) {
  const Problem problem =
      make_problem({whole(-1, 0, 2e6), whole(0)}, {}, {{{{0, 1}, {1, -1}}, 0.25}});
  EXPECT_GT(check_point(problem, std::vector{2e6 + 1, 0.0}).worst, 1e-6);
  EXPECT_GT(check_point(problem, std::vector{1e6, 1e6}).worst, 1e-6);
  EXPECT_EQ(check_point(problem, std::vector{1e6 + 1, 1e6}).worst, 0);
  const std::vector<Variable> counts{whole(0), whole(0)};
  const Problem small = make_problem(counts, {}, {{{{0, 1e-7}, {1, 1e-7}}, -kInfinity, 1}});
  EXPECT_GT(check_point(small, std::vector{5e6, 5e6 + 1}).worst, 1e-6);
  const Problem switched = make_problem(counts, {}, {{{{0, 1}, {1, 1e7}}, -kInfinity, 1e7 + 3}});
  EXPECT_GT(check_point(switched, std::vector{4.0, 1.0}).worst, 1e-6);
}

TEST_P(HardNumbers, ARayNeedNotMeetRowsThatAreOff) {
  const std::vector<Row> rows{
      {{{0, 1}}, -kInfinity, 1, 1}, {{{0, 1}}, 0, kInfinity, 2}, {{{1, 1}, {2, 1}}, 1}};
  const Result result = run(make_problem({{-1}, whole(0, 0, 1), whole(0.1, 0, 1)}, {}, rows));
  ASSERT_EQ(to_string(result.status), "unbounded") << result.reason;
  EXPECT_EQ(result.y[1], 0);
}

TEST(Pieces, GiveTheSameOptimumUnderEveryMethod) {
  for (int seed = 0; seed < 40; ++seed) {
    Dice dice(seed);
    Problem problem;
    std::vector<MatrixXd> matrices{3 * MatrixXd::Identity(4, 4)};
    for (int j = 0; j < 7; ++j) {
      problem.add_variable(whole(dice.uniform(-3, 1), 0, 2));
      const MatrixXd half = dice.matrix(4, 4);
      matrices.emplace_back(half + half.transpose());
    }
    problem.add_block(make_block(matrices));
    const double optimum = solve(problem, {.threads = 1}).objective.value();
    for (const Method method : {Method::kAuto, Method::kOuter}) {
      internal::Subsolver worker(problem, {.method = method});
      internal::Piece piece = internal::whole_piece(problem);
      while (!piece.open.empty()) {
        piece.nodes_done = 0;  // as a cluster hands them out
        piece = worker.advance(std::move(piece), 1, kInfinity);
      }
      EXPECT_NEAR(piece.value, optimum, 1e-5) << seed;
    }
  }
}

}  // namespace
}  // namespace pierce::testing
