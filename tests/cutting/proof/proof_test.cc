// What given multipliers prove, on rows in two variables x and y.
#include <gtest/gtest.h>

#include "cutting/lp/outer_approximation.h"
#include "cutting/proof/best_known.h"
#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

using namespace internal;

constexpr int kX = kShift + 1;
constexpr int kY = kShift + 2;

static_assert(!std::is_constructible_v<ProvenBound, double>);

Columns two_columns(const Variable& x, const Variable& y) {
  Columns columns;
  columns.append(4);
  columns.cost << 0, 0, x.cost, y.cost;
  columns.lower << 1, 0, x.lower, y.lower;
  columns.upper << 1, 0, x.upper, y.upper;
  columns.largest.setOnes();
  return columns;
}

Vector point_at(double x, double y) { return Eigen::Vector4d(1, 0, x, y); }

LinearRow row_of(double of_x, double of_y, double lower, double upper = kInfinity) {
  return {{{kX, of_x}, {kY, of_y}}, lower, upper};
}

ConstraintSum sum_of(const std::vector<std::pair<LinearRow, double>>& weighted) {
  ConstraintSum sum;
  sum.reset(4);
  for (const auto& [row, multiplier] : weighted) sum.add(row, multiplier);
  return sum;
}

// Minimise x + 2 y with x + y >= 1 in the unit square: 1, with any multiplier from 1 to 2.
TEST(Proofs, AnyMultiplierGivesAValidBoundAndTheRightOneTheOptimum) {
  const Columns columns = two_columns({1, 0, 1}, {2, 0, 1});
  for (const auto& [multiplier, bound] :
       {std::pair(0.0, 0.0), {0.5, 0.5}, {1, 1}, {2, 1}, {5, -2}}) {
    const double proven =
        ProvenBound::on_objective(sum_of({{row_of(1, 1, 1), multiplier}}), columns, point_at(1, 0));
    EXPECT_LE(proven, bound);
    EXPECT_NEAR(proven, bound, 1e-13);
  }
}

TEST(Proofs, NeverExceedTheObjectiveAtAFeasiblePoint) {
  Dice dice(3);
  for (int trial = 0; trial < 500; ++trial) {
    const Vector inside = point_at(dice.uniform(-1, 1), dice.uniform(-1, 1));
    const Columns columns = two_columns({dice.uniform(-1, 1), -1, 1}, {dice.uniform(-1, 1), -1, 1});
    std::vector<std::pair<LinearRow, double>> weighted;
    for (int i = 0; i < 3; ++i) {
      LinearRow row = row_of(dice.uniform(-1, 1), dice.uniform(-1, 1), 0);
      row.lower = activity(row.terms, inside) - dice.uniform(0, 0.1);
      row.upper = activity(row.terms, inside) + dice.uniform(0, 0.1);
      weighted.emplace_back(row, dice.uniform(-3, 3));
    }
    const ConstraintSum sum = sum_of(weighted);
    EXPECT_LE(ProvenBound::on_objective(sum, columns, inside), columns.cost.dot(inside));
    EXPECT_EQ(ProvenBound::by_contradiction(sum, columns), -kInfinity);
  }
}

TEST(Proofs, AFreeVariableMustCancelAndItsResidualIsPaidFor) {
  const Columns columns = two_columns({1}, {0, 0, 0});
  const auto bound = [&](double multiplier, double at) {
    return ProvenBound::on_objective(sum_of({{row_of(1, 0, 100), multiplier}}), columns,
                                     point_at(at, 0));
  };
  EXPECT_NEAR(bound(1, 100), 100, 1e-12);
  EXPECT_EQ(bound(0.999, 100), -kInfinity);
  EXPECT_LT(bound(1 + 1e-7, 100), 100);
  EXPECT_GT(bound(1 + 1e-7, 100), 99.999);
  EXPECT_EQ(bound(1 + 1e-7, 200), -kInfinity);  // the point is nowhere near the bound
}

TEST(Proofs, AContradictionMustBeClearAndLeaveNoWayOut) {
  const Columns free = two_columns({}, {});
  const auto proves = [](const Columns& columns, const LinearRow& other) {
    return ProvenBound::by_contradiction(sum_of({{row_of(1, 1, 1), 1}, {other, -1}}), columns) ==
           kInfinity;
  };
  EXPECT_TRUE(proves(free, row_of(1, 1, -kInfinity, 0.999)));
  EXPECT_FALSE(proves(free, row_of(1, 1, -kInfinity, 1)));
  EXPECT_FALSE(proves(free, row_of(1, 1, -kInfinity, 1 - 1e-13)));
  EXPECT_FALSE(proves(free, row_of(1, 0.9999, -kInfinity, 0)));  // y = 10000 meets both
  EXPECT_TRUE(proves(two_columns({}, {0, 0, 100}), row_of(1, 0.9999, -kInfinity, 0)));
}

TEST(Proofs, NeverLeanOnTheArtificialBox) {
  const Columns free = two_columns({1}, {0, 0, 0});
  const Columns boxed = two_columns({1, -10, 10}, {0, 0, 0});
  OuterPoint point;
  point.y = point_at(-10, 0);
  point.proof.sum = sum_of({});
  point.prove(free, boxed, false);
  EXPECT_EQ(point.proof.bound, -kInfinity);

  point.proof.sum = sum_of({{row_of(1, 0, 11), 1}});
  point.prove(free, boxed, true);
  EXPECT_EQ(point.outcome, Outcome::kBoxTooSmall);
  point.prove(boxed, boxed, true);
  EXPECT_EQ(point.outcome, Outcome::kInfeasible);
}

TEST(Proofs, ABoundThatAFeasiblePointBeatsIsDropped) {
  Proof proof;
  proof.bound =
      ProvenBound::on_objective(sum_of({}), two_columns({1, 5, 6}, {0, 0, 0}), point_at(5, 0));
  BestKnown best;
  best.offer_proof(proof);
  EXPECT_EQ(best.proof.bound, 5);
  best.offer_point(point_at(4, 0), 4, 0);
  EXPECT_EQ(best.proof.bound, -kInfinity);
  best.offer_proof(proof);
  EXPECT_EQ(best.proof.bound, -kInfinity);
}

}  // namespace
}  // namespace pierce::testing
