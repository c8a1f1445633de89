// The answer check must refuse wrong answers, however the problem is scaled.
#include "pierce/check.h"

#include <gtest/gtest.h>

#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

using Point = std::vector<double>;

TEST(CheckPoint, NamesTheWorstViolation) {
  Problem problem = make_problem({{0, -1, 1, true}, {}}, {disc()}, {{{{0, 1}, {1, 1}}, -1}});
  EXPECT_EQ(check_point(problem, Point{1, 0}).worst, 0);
  EXPECT_EQ(check_point(problem, Point{0.6, 0.8}).place, "integer variable 1");
  EXPECT_EQ(check_point(problem, Point{0.6, 0.8}, true).worst, 0);
  EXPECT_EQ(check_point(problem, Point{-0.7, -0.7}, true).place, "row 1");
  const Violations outside = check_point(problem, Point{0, 1.25});
  EXPECT_EQ(outside.place, "block 1");
  EXPECT_NEAR(outside.blocks, 0.25, 1e-6);
  EXPECT_EQ(check_point(problem, Point{0, std::nan("")}).worst, kInfinity);
  EXPECT_THROW(check_point(problem, Point{0}), InputError);
}

TEST(CheckPoint, HugeMembersOverflowNoCone) {
  const auto violation = [](ConeKind kind, const Point& x) {
    Problem problem = make_problem({{}, {}, {}});
    problem.add_cone({kind, {{{{0, 1}}}, {{{1, 1}}}, {{{2, 1}}}}});
    return check_point(problem, x).worst;
  };
  EXPECT_GT(violation(ConeKind::kExponential, {10, 1e-308, 1000}), 1e-3);
  EXPECT_GT(violation(ConeKind::kRotated, {1e155, 1e155, 1e300}), 1e-3);
}

TEST(CheckPoint, AnIndicatorCountsAsRoundedOrWhenRelaxedByItsBound) {
  const Problem problem = make_problem({{}, whole(0, 0, 1)}, {}, {{{{0, 1}}, 50, kInfinity, 1}});
  EXPECT_EQ(check_point(problem, Point{0, 0.99999}).place, "row 1");
  EXPECT_EQ(check_point(problem, Point{0, 1}, true).worst, 0);
}

TEST(CheckDual, ConstraintsWithoutAMultiplierExcuseNoResidual) {
  // The optimum is 0, with y2 = 1.
  const std::vector<Row> rows{{{{1, 1}, {2, 1}}, 1}, {{{0, 1e-7}, {2, 1}}, -kInfinity, 5}};
  const Problem problem = make_problem({{1, 0}, {1, 0}, {}}, {}, rows);
  EXPECT_EQ(check_dual(problem, {.rows = {1, 0}}, Point{0, 1, 0}).bound, -kInfinity);
  const Problem feasible = make_problem({{}}, {}, {{{{0, 1}}, 1}, {{{0, 1e12}}, 0}});
  EXPECT_FALSE(proves_infeasible(feasible, {.rows = {1, 0}}));
}

TEST(CheckPoint, RescalingHidesNoViolation) {
  for (const double s : {1e-9, 1e-3, 1.0, 1e6}) {
    const Block block =
        make_block(2, {{kConstant, 0, 0, s * s}, {kConstant, 1, 1, 1}, {0, 1, 0, s}});
    EXPECT_NEAR(check_point(make_problem({{}}, {block}), Point{1.001}).worst, 1e-3, 1e-8) << s;
    EXPECT_GT(check_point(make_problem({{}}, {}, {{{{0, s}}, 0}}), Point{-1e-3}).worst, 0.99e-3)
        << s;
  }
  // Nor does a big-M coefficient whose variable is zero.
  const Block big = make_block(1, {{0, 0, 0, 1e9}, {kConstant, 0, 0, -0.5}});
  EXPECT_GE(check_point(make_problem({{}}, {big}), Point{0}).worst, 0.5);
}

TEST(CheckPoint, ASwitchThatIsOnHidesNoViolation) {
  // x <= 1 + M (1 - z), as a row, in a block and in a cone.
  constexpr double kM = 1e7;
  const std::vector<Variable> variables{{}, whole(0, 0, 1)};
  const Block block = make_block(
      2, {{kConstant, 0, 0, 1 + kM}, {1, 0, 0, -kM}, {kConstant, 1, 1, 1}, {0, 1, 0, 1}});
  Problem cone = make_problem(variables);
  cone.add_cone({ConeKind::kSecondOrder, {{{{1, -kM}}, 1 + kM}, {{{0, 1}}}}});
  for (const Problem& problem :
       {make_problem(variables, {}, {{{{0, 1}, {1, kM}}, -kInfinity, 1 + kM}}),
        make_problem(variables, {block}), cone}) {
    EXPECT_GT(check_point(problem, Point{1.001, 1}).worst, 5e-4);
    EXPECT_LT(check_point(problem, Point{1 + 1e-8, 1}).worst, 1e-7);
  }
}

TEST(CheckPoint, ForgivesRoundedDataInABlockOfIntegers) {
  const Block block = make_block(1, {{kConstant, 0, 0, -10}, {0, 0, 0, 3.333332}});
  EXPECT_LT(check_point(make_problem({whole(0)}, {block}), Point{3}).worst, 1e-6);
}

TEST(CheckPoint, ALargeEpigraphVariableHidesNoViolation) {
  // t >= x^2 + y^2, with t - 1 in either place.
  for (const int place : {1, 3}) {
    Cone cone{ConeKind::kSecondOrder, {{{{0, 1}}, 1}, {{{0, 1}}, -1}, {{{1, 2}}}, {{{2, 2}}}}};
    std::swap(cone.members[1], cone.members[place]);
    Problem problem = make_problem({{1}, {-1e7}, {}});
    problem.add_cone(cone);
    EXPECT_GT(check_point(problem, Point{2e7, 3e3, 4e3}).worst, 0.1);
    EXPECT_LT(check_point(problem, Point{2.5e7, 3e3, 4e3}).worst, 1e-12);
    EXPECT_FALSE(is_improving_ray(problem, Point{1, 1e-6, 0}));
  }
}

// y I - (the Laplacian of a torus) is PSD from y = 8 on.
TEST(CheckPoint, JudgesALargeSparseBlockWithoutExpandingIt) {
  constexpr int kSide = 36;
  std::vector<EntryOf> entries;
  for (int i = 0; i < kSide * kSide; ++i) {
    const int right = i / kSide * kSide + (i + 1) % kSide;
    const int below = (i + kSide) % (kSide * kSide);
    entries.insert(
        entries.end(),
        {{0, i, i, 1}, {kConstant, i, i, -4}, {kConstant, i, right, 1}, {kConstant, i, below, 1}});
  }
  const Problem problem = make_problem({{}}, {make_block(kSide * kSide, entries)});
  EXPECT_EQ(check_point(problem, Point{8.0001}).worst, 0);
  EXPECT_NEAR(check_point(problem, Point{7.99}).absolute, 0.01, 5e-4);
}

TEST(CheckPoint, JudgesConesIndicatorsAndRobustRows) {
  Problem problem =
      make_problem({{}, {0, 0, 1, true}}, {},
                   {{{{0, 1}}, -kInfinity, 0.5, 1}, {{{0, 1}}, -2.2, kInfinity, -1, 1, 0.1}});
  problem.add_cone({ConeKind::kExponential, {{{}, 3}, {{}, 1}, {{{0, 1}}}}});
  EXPECT_EQ(check_point(problem, Point{1.09, 0}).worst, 0);
  EXPECT_EQ(check_point(problem, Point{1.1, 0}).place, "cone 1");
  EXPECT_EQ(check_point(problem, Point{1, 1}).place, "row 1");
  EXPECT_EQ(check_point(problem, Point{-1.99, 1}).worst, 0);
  EXPECT_EQ(check_point(problem, Point{-2.01, 1}).place, "row 2");
}

// For the cost (0, 1) on the disc, Z = w w' with w = (1, 1) / sqrt(2) proves the bound -1.
TEST(CheckDual, BelievesOnlyWhatIsProved) {
  Problem problem = make_problem({{0}, {1}}, {disc()}, {{{{1, 1}}, -kInfinity, 5}});
  const double half = std::sqrt(0.5);
  const Point y{0, -1};
  EXPECT_NEAR(check_dual(problem, {.factors = {{0, {0, 1}, {half, half}}}}, y).bound, -1, 1e-12);
  const Dual too_light{.factors = {{0, {0, 1}, {0.5, 0.5}}}};
  EXPECT_EQ(check_dual(problem, too_light, y).bound, -kInfinity);
  EXPECT_EQ(check_dual(problem, {.rows = {1}}, y).bound, -kInfinity);  // that side is infinite
  EXPECT_EQ(check_dual(problem, {.entries = {{0, 1, 0, 0.5}}}, y).bound, -kInfinity);
  EXPECT_EQ(check_dual(problem, {.factors = {{0, {0, 2}, {half, half}}}}, y).bound, -kInfinity);
  problem.set_variable(1, {1, -3, 3});
  EXPECT_NEAR(check_dual(problem, too_light, y).bound, -0.5 - 1.5, 1e-12);
}

TEST(CheckDual, ATinyCostIsStillACost) {
  const Problem problem = make_problem({{1, 0}, {-1e-9}}, {}, {{{{0, 1}, {1, 1}}, 0}});
  EXPECT_EQ(check_dual(problem, {}, Point{0, 0}).bound, -kInfinity);
}

TEST(CheckDual, FarAwayIsNotInfeasible) {
  const Block block = make_block(2, {{0, 0, 0, 1}, {kConstant, 1, 0, 1}, {kConstant, 1, 1, 1e-9}});
  const Dual almost{.factors = {{0, {0, 1}, {1e-9, -1}}}};
  EXPECT_FALSE(proves_infeasible(make_problem({{}}, {block}), almost));
  EXPECT_TRUE(proves_infeasible(make_problem({{0, 0, 1e8}}, {block}), almost));
  EXPECT_FALSE(proves_infeasible(make_problem({{0, 0, 1e8}}, {block}), {}));
}

TEST(CheckRay, NearlyARayIsNone) {
  const Block parabola = make_block(2, {{kConstant, 0, 0, 1}, {0, 1, 0, 1}, {1, 1, 1, 1}});
  EXPECT_FALSE(is_improving_ray(make_problem({{-1}, {1e-9}}, {parabola}), Point{1e-8, 1}));
  EXPECT_FALSE(is_improving_ray(make_problem({{-1}, {0}}, {parabola}), Point{0, 1}));
  EXPECT_TRUE(is_improving_ray(make_problem({{0}, {-1}}, {parabola}), Point{0, 1}));
  EXPECT_FALSE(is_improving_ray(make_problem({{0}, {-1, 0, 1e12}}, {parabola}), Point{0, 1}));
}

}  // namespace
}  // namespace pierce::testing
