// The verifier on claims that miss or hold by one unit in the last place.
#include <gtest/gtest.h>

#include "model/ball.h"
#include "pierce/check.h"
#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

bool proves_point(const Problem& problem, const std::vector<double>& y) {
  return verify(problem, {.y = y}).upper.has_value();
}

TEST(ExactSum, EnclosesSumsOfWholeNumbersThatDoublesCannotHold) {
  __extension__ using Wide = __int128;
  Dice dice(1);
  for (int trial = 0; trial < 500; ++trial) {
    internal::ExactSum sum;
    Wide truth = 0;
    for (int term = 0; term < 20; ++term) {
      const double a = std::round(dice.uniform(-1, 1) * std::ldexp(1, dice.whole(1, 58)));
      const double b = std::round(dice.uniform(-1, 1) * std::ldexp(1, dice.whole(1, 58)));
      sum.add(a, b);
      truth += Wide(a) * Wide(b);
    }
    EXPECT_TRUE(Wide(sum.ball().lowest()) <= truth && truth <= Wide(sum.ball().highest()));
    EXPECT_LE(sum.ball().radius, 1e-15 * std::abs(double(truth)) + 1e6);
  }
}

// B B' has whole entries and a null vector, so taking any amount off its diagonal ruins it.
TEST(Verify, NeverPassesAMatrixThatIsBarelyIndefinite) {
  Dice dice(2);
  for (int trial = 0; trial < 300; ++trial) {
    const int order = dice.whole(2, 7);
    const MatrixXd b =
        (dice.matrix(order, order - 1) * std::ldexp(1, dice.whole(2, 24))).array().round();
    const MatrixXd x = b * b.transpose();
    const Problem problem = make_problem({{}}, {make_block({x, MatrixXd::Identity(order, order)})});
    EXPECT_FALSE(proves_point(problem, {-std::ldexp(1, dice.whole(-80, 0))}));
    EXPECT_TRUE(proves_point(problem, {1e-12 * x.trace()}));
  }
}

TEST(Verify, PassesASingularMatrixOfSmallWholeNumbers) {
  const Eigen::Vector4d signs(1, -1, -1, 1);
  const MatrixXd x = 3 * signs * signs.transpose();
  EXPECT_TRUE(proves_point(make_problem({{}}, {make_block({x, x})}), {2}));
  EXPECT_FALSE(proves_point(make_problem({{}}, {make_block({x, x})}), {-2}));
}

TEST(Verify, AnOverflowProvesNothing) {
  const Problem problem = make_problem({{1, -5, 0}, {1, -5, 0}}, {}, {{{{0, -10}, {1, -10}}, 0}});
  const Result claim{.status = Status::kOptimal, .y = {-5, -5}, .dual = Dual{.rows = {1e308}}};
  EXPECT_FALSE(verify(problem, claim).lower);
}

TEST(Verify, JudgesRowsAndIntegersWithoutTolerance) {
  const Problem sum = make_problem({{}, {}}, {}, {{{{0, 1}, {1, 1}}, -kInfinity, 1}});
  EXPECT_TRUE(proves_point(sum, {1, -1e-200}));
  EXPECT_FALSE(proves_point(sum, {1, 1e-30}));
  EXPECT_FALSE(proves_point(make_problem({whole(0)}), {1 + 0x1p-52}));
  EXPECT_FALSE(proves_point(make_problem({whole(0)}, {}, {{{{0, 0.1}}, 0.3, 0.3}}), {3}));
}

TEST(Verify, EnclosesASolutionOfEquations) {
  const Row third{{{0, 3}}, 1, 1};
  const Verification found = verify(make_problem({{1}}, {}, {third, third}), {.y = {1.0 / 3}});
  EXPECT_GT(found.upper.value(), 1.0 / 3);  // the double is below a third
  EXPECT_LT(found.upper.value(), 1.0 / 3 + 1e-15);
  EXPECT_GT(found.distance, 0);
  EXPECT_FALSE(proves_point(make_problem({{1, 0, 1.0 / 3}}, {}, {third}), {1.0 / 3}));
}

TEST(Verify, TellsTheSidesOfEachCone) {
  const auto holds = [](ConeKind kind, const std::vector<double>& x) {
    Problem problem = make_problem({{}, {}, {}});
    problem.add_cone({kind,
                      {{{{0, 1}}}, {{{1, 1}}}, {{{2, 1}}}},
                      kind >= ConeKind::kPower ? std::vector{1.0, 3.0} : std::vector<double>()});
    return proves_point(problem, x);
  };
  using enum ConeKind;
  const std::pair<ConeKind, std::vector<double>> boundary[] = {
      {kSecondOrder, {5, 3, 4}},
      {kRotated, {2, 9, 6}},
      {kExponential, {std::exp(1.0), 1, 1}},
      {kDualExponential, {std::exp(-3.0), 2, -1}},
      {kPower, {16, 1, 2}},
      {kDualPower, {4, 0.75, 2}}};
  for (const auto& [kind, x] : boundary) {
    EXPECT_TRUE(holds(kind, {x[0] * (1 + 1e-11), x[1], x[2]})) << int(kind);
    EXPECT_FALSE(holds(kind, {x[0] * (1 - 4e-16), x[1], x[2]})) << int(kind);
  }
}

// The least y0 in the unit disc is -1. Whatever the multipliers, no more may be proven.
TEST(Verify, NeverProvesTooMuchFromRoughMultipliers) {
  const Problem problem = make_problem({{1}, {0}}, {disc()});
  Dice dice(3);
  int proven = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const double noise = std::pow(10, dice.uniform(-17, 0));
    const MatrixXd w = MatrixXd(Eigen::Vector2d(1, 0).asDiagonal()) + noise * dice.matrix(2, 2);
    const Dual dual{.factors = {{0, {0, 1}, {w.data(), w.data() + 4}}}};
    const Verification found = verify(problem, {.y = {-1, 0}, .dual = dual});
    EXPECT_LE(found.lower.value_or(-1), -1);
    proven += found.lower.has_value();
    EXPECT_FALSE(verify(problem, {.status = Status::kInfeasible, .dual = dual}).infeasible);
  }
  EXPECT_GT(proven, 20);
}

// Minimise y0 with y0 + 1e-20 y1 >= 0: the residual is tiny, and the problem is unbounded.
TEST(Verify, RefusesABoundThatLeansOnATolerance) {
  const Problem problem = make_problem({{1}, {0}}, {}, {{{{0, 1}, {1, 1e-20}}, 0}});
  const Verification found = verify(problem, {.y = {0, 0}, .dual = Dual{.rows = {1}}});
  EXPECT_FALSE(found.lower);
  EXPECT_NE(found.reason.find("the bound is not verified"), std::string::npos);
}

}  // namespace
}  // namespace pierce::testing
