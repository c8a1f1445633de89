// Cones, robust rows and the user's constraints, against closed forms and explicit enumeration.
#include <bit>
#include <numbers>

#include "pierce/relaxation.h"
#include "tests/support/expect.h"
#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

class Cones : public ::testing::TestWithParam<Method> {
 protected:
  static RelaxationResult solve(const Problem& problem) {
    return Relaxation(problem, {.method = GetParam()}).solve();
  }

  /// The variables are the cone's members.
  static RelaxationResult solve(ConeKind kind, const std::vector<Variable>& variables,
                                std::vector<double> weights = {}) {
    Problem problem = make_problem(variables);
    Cone cone{kind, {}, std::move(weights)};
    for (int j = 0; j < variables.size(); ++j) cone.members.push_back({{{j, 1}}});
    problem.add_cone(cone);
    return solve(problem);
  }
};

INSTANTIATE_TEST_SUITE_P(All, Cones, ::testing::ValuesIn(kMethods));

Variable fixed(double value) { return {0, value, value}; }

TEST_P(Cones, SecondOrderOfEveryLength) {
  for (const int length : {0, 1, 2, 3, 12, 70}) {
    SCOPED_TRACE(length);
    std::vector<Variable> variables{fixed(2)};
    double squares = 0;
    for (int i = 1; i <= length; ++i) {
      variables.push_back({1.0 * i});
      squares += i * i;
    }
    expect_optimum(solve(ConeKind::kSecondOrder, variables), -2 * std::sqrt(squares));
  }
}

TEST_P(Cones, Rotated) {
  expect_optimum(solve(ConeKind::kRotated, {{1}, fixed(2), fixed(3)}), 2.25);
  expect_optimum(solve(ConeKind::kRotated, {{1}, {2}, fixed(3), fixed(4)}), 10);
  expect_optimum(solve(ConeKind::kRotated, {{1}, {2}}), 0);
}

/// t >= the sum of the squares as modelling tools write it, where t is the first variable.
Cone squares_below(const std::vector<Affine>& members, std::size_t place) {
  Cone cone{ConeKind::kSecondOrder, {{{{0, 0.5}}, 0.5}, {{{0, -0.5}}, 0.5}}};
  cone.members.insert(cone.members.end(), members.begin(), members.end());
  std::swap(cone.members[1], cone.members[place]);
  return cone;
}

TEST(ConesByDefault, SumsOfSquaresOfEverySize) {
  for (const double size : {1.0, 1e2, 1e4}) {
    for (const std::size_t place : {1, 3}) {
      Problem problem = make_problem({{1}, {}});
      problem.add_cone(squares_below({{{{1, 1}}, size}, {{{1, 1}}, -3 * size}}, place));
      expect_optimum(Relaxation(problem).solve(), 8 * size * size);
    }
  }
}

TEST(ConesByDefault, AFlatDirectionOfAQuadraticIsARay) {
  Dice dice(1);
  Problem problem = make_problem({{1}});
  std::vector<Affine> members(3);
  for (int j = 1; j <= 6; ++j) {
    problem.add_variable({dice.uniform(-1, 1)});
    for (Affine& member : members) member.terms.push_back({j, dice.uniform(-1, 1)});
  }
  problem.add_cone(squares_below(members, 1));
  EXPECT_EQ(to_string(Relaxation(problem).solve().status), "unbounded");
}

TEST(ConesByDefault, ARayComesWithAPointThatPassesTheCheck) {
  // The sum of exp(x) is at most 100.
  Problem problem = make_problem({{1}, {2}, {}, {}}, {}, {{{{2, 1}, {3, 1}}, -kInfinity, 100}});
  for (const int j : {0, 1})
    problem.add_cone({ConeKind::kExponential, {{{{j + 2, 1}}}, {{}, 1}, {{{j, 1}}}}});
  EXPECT_EQ(to_string(Relaxation(problem).solve().status), "unbounded");
}

TEST(ConesByDefault, NoDistributionHasAMeanAboveItsValues) {
  constexpr int kValues = 30;
  Dice dice(1);
  Problem problem;
  Row total{{}, 1, 1};
  Row mean{{}, 1.05};
  for (int i = 0; i < kValues; ++i) {
    const int x = problem.add_variable();
    const int entropy = problem.add_variable({-1});
    problem.add_cone({ConeKind::kExponential, {{{}, 1}, {{{x, 1}}}, {{{entropy, 1}}}}});
    total.terms.push_back({x, 1});
    mean.terms.push_back({x, dice.uniform(0, 1)});
  }
  problem.add_row(total);
  problem.add_row(mean);
  EXPECT_EQ(to_string(Relaxation(problem).solve().status), "infeasible");
}

TEST_P(Cones, Exponential) {
  expect_optimum(solve(ConeKind::kExponential, {{1}, fixed(2), fixed(3)}), 2 * std::exp(1.5));
  expect_optimum(solve(ConeKind::kExponential, {fixed(5), fixed(1), {-1}}), -std::log(5));
  expect_optimum(solve(ConeKind::kExponential, {fixed(1), {}, {-1}}), -1 / std::numbers::e);
  expect_optimum(solve(ConeKind::kExponential, {{1}, fixed(0), fixed(-1)}), 0);
  expect_optimum(solve(ConeKind::kDualExponential, {{1}, fixed(3), fixed(-2)}), 2 * std::exp(-2.5));
}

TEST_P(Cones, Power) {
  const double mean = std::pow(2, 0.25) * std::pow(3, 0.75);
  expect_optimum(solve(ConeKind::kPower, {fixed(2), fixed(3), {1}}, {1, 3}), -mean);
  expect_optimum(solve(ConeKind::kPower, {fixed(2), fixed(3), {3}, {4}}, {1, 3}), -5 * mean);
  expect_optimum(solve(ConeKind::kPower, {{1}, {1}, {1}, fixed(2)}, {1, 1, 1}), 6);
  expect_optimum(solve(ConeKind::kDualPower, {fixed(2), fixed(3), {1}}, {1, 3}),
                 -std::pow(8, 0.25) * std::pow(4, 0.75));
}

TEST_P(Cones, GiveInfeasibleAndUnbounded) {
  EXPECT_EQ(solve(ConeKind::kExponential, {{0, 0, 2}, fixed(1), {0, 1, 3}}).status,
            Status::kInfeasible);
  EXPECT_EQ(solve(ConeKind::kSecondOrder, {{0, 0, 1.5}, {0, 1}, {0, 1}, {0, 1}}).status,
            Status::kInfeasible);
  EXPECT_EQ(solve(ConeKind::kSecondOrder, {{1}, {1}, {1}, {1}}).status, Status::kUnbounded);
  EXPECT_EQ(solve(ConeKind::kExponential, {{}, fixed(1), {1}}).status, Status::kUnbounded);
}

/// Every worst case of a robust row, as a row of its own.
void add_every_case(const Row& row, Problem& problem) {
  const auto count = static_cast<unsigned>(row.terms.size());
  for (unsigned moved = 0; moved < 1U << count; ++moved) {
    if (std::popcount(moved) != row.budget) continue;
    for (unsigned up = 0; up < 1U << count; ++up) {
      if ((up & ~moved) != 0) continue;
      Row one{row.terms, row.lower, row.upper, row.indicator};
      for (unsigned t = 0; t < count; ++t) {
        if ((moved >> t & 1) != 0)
          one.terms[t].coefficient *= 1 + ((up >> t & 1) != 0 ? row.deviation : -row.deviation);
      }
      problem.add_row(one);
    }
  }
}

TEST_P(Cones, RobustRowsEqualTheirEnumeration) {
  for (int seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const int order = seed == 0 ? 300 : 8;  // the large block is solved through a subspace
    std::vector<MatrixXd> matrices{std::sqrt(order) * MatrixXd::Identity(order, order)};
    Problem robust;
    for (int j = 0; j < 5; ++j) {
      robust.add_variable({dice.uniform(-1, 1)});
      matrices.push_back(dice.symmetric(order));
    }
    robust.add_block(make_block(matrices));
    Problem enumerated = robust;
    for (int i = 0; i < 3; ++i) {
      Row row{{}, i == 0 ? -0.2 : -kInfinity, 0.2, -1, dice.whole(1, 3), 0.3};
      for (int j = 0; j < 5; ++j) row.terms.push_back({j, dice.uniform(-1, 1)});
      robust.add_row(row);
      add_every_case(row, enumerated);
    }
    expect_optimum(solve(robust), Relaxation(enumerated).solve({.gap = 1e-8}).objective.value());
  }
}

TEST_P(Cones, RobustRowsFollowTheirIndicators) {
  Problem plain = make_problem({{-1}, {-2}, whole(0, 0, 1), whole(0, 0, 1)}, {disc()});
  Problem enumerated = plain;
  for (const Row& row : {Row{{{0, 1}, {1, 1}}, -kInfinity, 0.8, 2, 1, 0.3},
                         Row{{{0, -1}, {1, 2}}, -kInfinity, 0.5, 3, 1, 0.3}}) {
    plain.add_row(row);
    add_every_case(row, enumerated);
  }
  Relaxation robust(plain, {.method = GetParam()});
  Relaxation truth(enumerated, {.gap = 1e-8});
  for (const int on : {1, 2, 1, 3, 0, 2, 3, 1}) {
    for (Relaxation* relaxation : {&robust, &truth}) {
      relaxation->set_bounds(2, on % 2, 1);
      relaxation->set_bounds(3, on >= 2, 1);
    }
    expect_optimum(robust.solve(), truth.solve().objective.value());
  }
}

TEST_P(Cones, ASnapshotLeavesNoCutOfARowThatIsOff) {
  const Row robust{{{0, 1}, {1, 1}}, -kInfinity, 4, 2, 1, 0.5};
  Relaxation relaxation(make_problem({{-1, 0, 10}, {-1, 0, 10}, whole(0, 1, 1)}, {}, {robust}),
                        {.method = GetParam()});
  expect_optimum(relaxation.solve(), -3.2);
  const Relaxation::Snapshot on = relaxation.snapshot();
  for (int round = 0; round < 2; ++round) {
    relaxation.set_bounds(2, 0, 0);
    expect_optimum(relaxation.solve(), -20);
    relaxation.restore(on);
  }
  expect_optimum(relaxation.solve(), -3.2);
}

/// The disc of radius 1/2, known by its tangents.
class SmallDisc : public Constraint {
 public:
  explicit SmallDisc(bool projects) : projects_(projects) {}

  Hit project(std::span<const double> inner, std::span<const double> outer) override {
    Eigen::Vector2d to(outer[0], outer[1]);
    if (to.norm() <= kRadius) return {1};
    double step = 0;
    if (projects_ && !inner.empty()) {
      const Eigen::Vector2d from(inner[0], inner[1]);
      EXPECT_LE(from.norm(), kRadius);
      const Eigen::Vector2d d = to - from;
      const double b = from.dot(d) / d.squaredNorm();
      step = std::sqrt(b * b + (kRadius * kRadius - from.squaredNorm()) / d.squaredNorm()) - b;
      to = from + step * d;
    }
    to.normalize();
    return {step, {{{{0, -to[0]}, {1, -to[1]}}, kRadius}}};
  }

 private:
  static constexpr double kRadius = 0.5;
  bool projects_;
};

TEST_P(Cones, UserConstraintsProjectOrOnlySeparate) {
  for (const bool projects : {false, true}) {
    for (const bool with_block : {false, true}) {
      Problem problem = make_problem({{3}, {4}});
      if (with_block) problem.add_block(disc());
      problem.add_constraint(std::make_shared<SmallDisc>(projects));
      expect_optimum(solve(problem), -2.5);
    }
  }
}

class Broken : public Constraint {
  Hit project(std::span<const double> /*inner*/, std::span<const double> /*outer*/) override {
    return {0, {{{{7, 1}}, -1}}};
  }
};

TEST_P(Cones, AMalformedUserCutIsAnInputError) {
  Problem problem = make_problem({{3}, {4}}, {disc()});
  problem.add_constraint(std::make_shared<Broken>());
  EXPECT_THROW(solve(problem), InputError);
}

}  // namespace
}  // namespace pierce::testing
