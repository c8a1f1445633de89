// Seeded families of models as people write them: with rounding noise, with bad conditioning, far
// from the origin and without an interior.
#include <Eigen/QR>
#include <gtest/gtest.h>

#include "bnb/forms/slater.h"
#include "pierce/check.h"
#include "pierce/relaxation.h"
#include "pierce/solver.h"
#include "tests/support/expect.h"
#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

TEST(Noise, IsLeftOutAndNamed) {
  for (int seed = 0; seed < 20; ++seed) {
    Dice dice(seed);
    auto [problem, optimum] = plant_optimum(dice, 5, 4, 2, Storage::kDense);
    const auto noise = [&] { return 1e-17 * dice.uniform(0.1, 5); };
    const double side = noise();
    problem.add_row({{}, side, side});
    problem.add_row({{{dice.whole(0, 3), noise()}}, 0, 0});
    problem.add_row({{{0, noise()}, {2, -noise()}}, side, side});
    const Result result = solve(problem);
    expect_optimum(result, optimum);
    EXPECT_EQ(result.ignored_rows, (std::vector{0, 1, 2}));
    expect_optimum(Relaxation(problem).solve(), optimum);
    problem.add_variable(whole(1, 0, 1));
    expect_optimum(solve(problem), optimum);
  }
}

TEST(Noise, IsNotARowInTinyUnits) {
  const auto least = [](const Row& row) {
    return solve(make_problem({{1}, {0}}, {disc()}, {row}));
  };
  expect_optimum(least({{{0, 1e-12}}, 0.5e-12, 0.5e-12}), 0.5);
  expect_optimum(least({{{0, 1e-20}}, 0.5e-20}), 0.5);
  const Row big{{{0, 1e9}, {1, 1e9}}, -kInfinity, 2e9};
  expect_optimum(solve(make_problem({{-1, 0}, {1, 0}}, {}, {{{{0, 1e-6}, {1, -1e-6}}, 0, 0}, big})),
                 0);
  EXPECT_EQ(least({{}, 1e-9, 1e-9}).status, Status::kInfeasible);
}

TEST(Noise, CountsAgainOnceAnEditMakesItReal) {
  Relaxation relaxation(make_problem({{1}, {0}}, {disc()}, {{{}, 1e-17, 1e-17}}));
  expect_optimum(relaxation.solve(), -1);
  relaxation.set_row_sides(0, 1, 1);
  EXPECT_EQ(relaxation.solve().status, Status::kInfeasible);
}

/// Six measurements at five points t, to fit a parabola with the least variance of its curvature.
/// With regressors 1, t and t^2 that variance does not depend on where the points begin. The counts
/// 2, 0, 3, 0, 1 give the least, (1/2 + 4/3 + 1) / (2 h^2)^2 for h twice the spacing.
Problem parabola_design(double first, double spacing) {
  Problem problem;
  BlockBuilder builder(4);
  Row total{{}, 6, 6};
  for (int j = 0; j < 5; ++j) {
    const double t = first + j * spacing;
    const Eigen::Vector4d v(1, t, t * t, 0);
    builder.set_matrix(problem.add_variable(whole(0, 0, 6)), Eigen::Matrix4d(v * v.transpose()));
    total.terms.push_back({j, 1});
  }
  builder.add_entry(kConstant, 3, 2, 1);
  builder.add_entry(problem.add_variable({std::pow(8 * spacing * spacing, 2)}), 3, 3, 1);
  problem.add_block(builder.build());
  problem.add_row(total);
  return problem;
}

TEST(Conditioning, ADesignDoesNotDependOnItsOrigin) {
  for (int seed = 0; seed < 12; ++seed) {
    Dice dice(seed);
    const double unit = std::ldexp(1, dice.whole(-8, 4));
    const Problem problem = parabola_design(unit * dice.whole(0, 3000), unit * dice.whole(2, 6));
    SCOPED_TRACE(seed);
    expect_optimum(solve(problem), 17.0 / 6, 1e-5);
    expect_optimum(solve(problem, {.relax = true}), 8.0 / 3, 1e-5);
  }
}

// The least sum of the variances is about 4 / h^4 for points from 0 to 2 h.
TEST(Conditioning, AHugeOptimumIsNotInfeasible) {
  for (const double h : {1e-4, 1e-5, 1e-6, 1e-7}) {
    Problem problem = make_problem({{1}, {1}, {1}});
    Row total{{}, -kInfinity, 1};
    for (int j = 0; j <= 10; ++j) total.terms.push_back({problem.add_variable({0, 0}), 1});
    for (int k = 0; k < 3; ++k) {
      BlockBuilder builder(4);
      for (int j = 0; j <= 10; ++j) {
        const Eigen::Vector4d v(1, j * h / 5, std::pow(j * h / 5, 2), 0);
        builder.set_matrix(3 + j, Eigen::Matrix4d(v * v.transpose()));
      }
      builder.add_entry(kConstant, 3, k, 1);
      builder.add_entry(k, 3, 3, 1);
      problem.add_block(builder.build());
    }
    problem.add_row(total);
    const Result result = solve(problem);
    EXPECT_NE(result.status, Status::kInfeasible) << h;
    EXPECT_LE(result.bound.value_or(0), 4.0001 / std::pow(h, 4)) << h;
  }
}

TEST(Conditioning, ASingularDesignFailsTheCheck) {
  EXPECT_GT(check_point(parabola_design(2000, 5), std::vector<double>{3, 0, 0, 0, 3, 1}).worst,
            1e-6);
}

/// The same measurements at the points j h, for the largest log det. The counts 2, 0, 2, 0, 2 give
/// it, with a Vandermonde determinant of 16 h^3.
Problem log_det_design(double spacing, double measurements = 6) {
  Problem problem;
  problem.set_sense(Sense::kMaximize);
  BlockBuilder builder(6);
  for (int k = 0; k < 3; ++k) {
    const int pivot = problem.add_variable();
    builder.add_entry(pivot, k, k, 1);
    builder.add_entry(pivot, 3 + k, k, 1);
    for (int i = k + 1; i < 3; ++i) builder.add_entry(problem.add_variable(), 3 + i, k, 1);
    const int logarithm = problem.add_variable({1});
    problem.add_cone({ConeKind::kExponential, {{{{pivot, 1}}}, {{}, 1}, {{{logarithm, 1}}}}});
  }
  Row total{{}, measurements, measurements};
  for (int j = 0; j < 5; ++j) {
    VectorXd v = VectorXd::Zero(6);
    v.tail(3) << 1, j * spacing, std::pow(j * spacing, 2);
    total.terms.push_back({problem.add_variable(whole(0, 0, 6)), 1});
    builder.set_matrix(total.terms.back().variable, MatrixXd(v * v.transpose()));
  }
  problem.add_block(builder.build());
  problem.add_row(total);
  return problem;
}

TEST(Conditioning, ALogDetKeepsItsDigitsInSmallUnits) {
  for (const double spacing : {1.0, 3e-2, 1e-3}) {
    SCOPED_TRACE(spacing);
    const double optimum = std::log(8 * std::pow(16 * std::pow(spacing, 3), 2));
    expect_optimum(solve(log_det_design(spacing), {.threads = 1}), optimum, 2e-6);
    expect_optimum(solve(log_det_design(spacing), {.relax = true}), optimum, 2e-6);
  }
}

// With a pivot of 2e-15, rounding decides whether the gap is closed.
TEST(Conditioning, ALogDetAtTheLastDigitGetsNoFalseValue) {
  const double optimum = std::log(8 * std::pow(16e-12, 2));
  const Result result = solve(log_det_design(1e-4), {.relax = true, .iteration_limit = 1000});
  EXPECT_LE(result.objective.value_or(-kInfinity), optimum + 1e-4);
  EXPECT_GE(result.bound.value_or(kInfinity), optimum - 1e-4);
}

TEST(Conditioning, ASingularLogDetIsNoSolution) {
  for (const double spacing : {1.0, 0.3}) {
    const Result result = solve(log_det_design(spacing, 2), {.threads = 1, .node_limit = 6});
    EXPECT_FALSE(result.objective) << spacing;
  }
}

// In rotated coordinates the block says x >= -1 - slope z and slope z <= 1.
TEST(Conditioning, ATinySlopeGetsNoFalseBound) {
  for (int seed = 0; seed < 40; ++seed) {
    Dice dice(seed);
    const double slope = std::pow(10, -dice.whole(5, 10));
    const MatrixXd turn = dice.matrix(4, 4).householderQr().householderQ();
    const auto rotated = [&](const Eigen::Vector4d& diagonal) {
      const MatrixXd product = turn * diagonal.asDiagonal() * turn.transpose();
      return MatrixXd((product + product.transpose()) / 2);
    };
    const Block block =
        make_block({rotated({1, 1, 1, 1}), rotated({1, 0, 0, 0}), rotated({slope, 1, -slope, 0})});
    EXPECT_LE(solve(make_problem({{1}, {0}}, {block})).bound.value_or(-2), -2 + 1e-4) << seed;
  }
}

TEST(FarFromTheOrigin, ABallKeepsItsRadius) {
  for (int seed = 0; seed < 20; ++seed) {
    Dice dice(seed);
    const VectorXd centre = std::pow(10, dice.whole(3, 7)) * dice.matrix(4, 1);
    const VectorXd costs = dice.matrix(4, 1);
    Problem problem;
    Cone ball{ConeKind::kSecondOrder, {{{}, 1}}};
    for (int j = 0; j < 4; ++j)
      ball.members.push_back({{{problem.add_variable({costs[j]}), 1}}, -centre[j]});
    problem.add_cone(ball);
    problem.set_offset(-costs.dot(centre));
    SCOPED_TRACE(seed);
    expect_optimum(solve(problem), -costs.norm(), 1e-5);
  }
}

/// The root fidelity of a pure state u u' and a state S is sqrt(u'S u).
Planted pure_state_fidelity(Dice& dice, int order) {
  const VectorXd u = dice.matrix(order, 1).normalized();
  const MatrixXd root = dice.matrix(order, order + 2);
  MatrixXd constant = MatrixXd::Zero(2L * order, 2L * order);
  constant.topLeftCorner(order, order) = u * u.transpose();
  constant.bottomRightCorner(order, order) = root * root.transpose() / root.squaredNorm();
  Planted planted{{}, -(root.transpose() * u).norm() / root.norm()};
  BlockBuilder builder(2 * order);
  builder.set_matrix(kConstant, constant);
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j < order; ++j)
      builder.add_entry(planted.problem.add_variable({i == j ? -1.0 : 0.0}), order + i, j, 1);
  }
  planted.problem.add_block(builder.build());
  return planted;
}

TEST(NoInterior, TheFaceGivesTheOptimumAndItsMultipliers) {
  for (int seed = 0; seed < 12; ++seed) {
    Dice dice(seed);
    const auto [problem, optimum] = pure_state_fidelity(dice, 2 + seed % 3);
    const Result result = solve(problem);
    SCOPED_TRACE(seed);
    expect_optimum(result, optimum);
    EXPECT_NEAR(check_dual(problem, result.dual.value(), result.y).bound, optimum, 2e-6);
  }
}

TEST(NoInterior, ALimitInASecondAttemptIsTheStatus) {
  Dice dice(1);
  const Problem problem = pure_state_fidelity(dice, 3).problem;
  const std::int64_t needed = solve(problem).iterations;
  for (std::int64_t limit = 1; limit < needed; limit += 7)
    EXPECT_NE(solve(problem, {.iteration_limit = limit}).status, Status::kInaccurate) << limit;
}

TEST(NoInterior, ARowMayZeroTheDiagonal) {
  const Block matrix = make_block(2, {{0, 0, 0, 1}, {1, 1, 0, 1}, {2, 1, 1, 1}});
  expect_optimum(
      solve(make_problem({{0}, {2}, {0}}, {matrix}, {{{{0, 1}}, 0, 0}, {{{2, 1}}, -kInfinity, 1}})),
      0);
}

// The matrices of the two variables add up to a singular one, so (1, 1) is the only ray.
TEST(Unbounded, ARayOnTheBoundaryIsNeverOptimal) {
  for (int seed = 0; seed < 20; ++seed) {
    Dice dice(seed);
    const auto whole_matrix = [&](int columns) {
      return MatrixXd((4 * dice.matrix(6, columns)).array().round());
    };
    const MatrixXd root = whole_matrix(3);
    const MatrixXd half = whole_matrix(6);
    const MatrixXd first = half + half.transpose();
    const Block block =
        make_block({MatrixXd::Identity(6, 6), first, MatrixXd(root * root.transpose() - first)});
    const Problem problem = make_problem({whole(-0.25), whole(0.125)}, {block});
    EXPECT_EQ(solve(problem, {.threads = 1}).status, Status::kUnbounded) << seed;
  }
}

TEST(Slater, NamesWhatRemovesTheInterior) {
  using internal::Interior;
  const Options options;
  internal::Monitor monitor;
  const internal::SideSolves solves(options, monitor);
  const Problem round = make_problem({{1}, {0}}, {disc()});
  EXPECT_EQ(examine_primal(round, solves).interior, Interior::kExists);
  EXPECT_EQ(examine_dual(round, solves).interior, Interior::kExists);
  EXPECT_EQ(examine_primal(
                make_problem({{1}, {0}}, {disc()}, {{{{1, 1}}, -5}, {{{0, 2}, {1, 0}}, 2}}), solves)
                .places,
            (std::vector<std::string>{"block 1 (rank at most 1 of 2)", "row 2"}));
  EXPECT_EQ(examine_primal(make_problem({{1, 2}, {0}}, {disc()}), solves).interior,
            Interior::kInfeasible);

  const Block hyperbola = make_block(2, {{0, 0, 0, 1}, {kConstant, 1, 0, 1}, {1, 1, 1, 1}});
  EXPECT_EQ(examine_dual(make_problem({{1}, {0}}, {hyperbola}), solves).places,
            std::vector<std::string>{"block 1"});
  EXPECT_EQ(examine_dual(make_problem({{1}, {-1}}, {hyperbola}), solves).interior,
            Interior::kInfeasible);
}

TEST(VerifiedSolve, EnclosesAPlantedOptimumByEveryMethod) {
  for (int seed = 0; seed < 15; ++seed) {
    Dice dice(seed);
    const auto [problem, optimum] = plant_optimum(dice, 7, 5, 2, Storage::kMixed, 100);
    const Result result =
        solve(problem, {.method = kMethods[seed % kMethods.size()], .verify = true});
    const Verification& proven = result.verified.value();
    ASSERT_EQ(proven.reason, "") << seed;
    EXPECT_LE(proven.lower.value(), optimum + 1e-12);  // the planted data is rounded
    EXPECT_GE(proven.upper.value(), optimum - 1e-12);
    EXPECT_LE(*proven.upper - *proven.lower, 1e-5 * (1 + std::abs(optimum))) << seed;
  }
}

TEST(VerifiedSolve, ProvesInfeasibilityAndSaysWhatATreeLacks) {
  const Problem outside = make_problem({{1}, {0}}, {disc()}, {{{{0, 1}, {1, 1}}, 1.5}});
  EXPECT_TRUE(solve(outside, {.verify = true}).verified.value().infeasible);

  const Verification mixed =
      solve(make_problem({{1}, whole(0.1)}, {disc()}), {.verify = true}).verified.value();
  EXPECT_NEAR(mixed.upper.value(), -1, 1e-5);
  EXPECT_FALSE(mixed.lower);
  EXPECT_NE(mixed.reason.find("search tree"), std::string::npos);
}

}  // namespace
}  // namespace pierce::testing
