// Problems in primal form, and with slack copies, give the answers of their plain forms.
#include "bnb/forms/smaller_form.h"

#include "pierce/check.h"
#include "pierce/relaxation.h"
#include "pierce/solver.h"
#include "tests/support/expect.h"
#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

using internal::SmallerForm;

/// A PSD matrix of new variables; entry (i, j) of the result has their indices.
Eigen::MatrixXi add_matrix_variable(Problem& problem, const MatrixXd& costs,
                                    double off_diagonal = 1) {
  const int order = costs.rows();
  Eigen::MatrixXi index(order, order);
  BlockBuilder block(order);
  for (int j = 0; j < order; ++j) {
    for (int i = j; i < order; ++i) {
      const double scale = i == j ? 1 : off_diagonal;
      index(i, j) = index(j, i) = problem.add_variable({(i == j ? 1 : 2) * scale * costs(i, j)});
      block.add_entry(index(i, j), i, j, scale);
    }
  }
  problem.add_block(block.build());
  return index;
}

/// Lovasz's theta of an odd cycle, in primal form.
Problem theta(int order) {
  Problem problem;
  problem.set_sense(Sense::kMaximize);
  const Eigen::MatrixXi x =
      add_matrix_variable(problem, MatrixXd::Ones(order, order), std::sqrt(0.5));
  Row trace{{}, 1, 1};
  for (int i = 0; i < order; ++i) {
    trace.terms.push_back({x(i, i), 1});
    problem.add_row({{{x(i, (i + 1) % order), 1}}, 0, 0});
  }
  problem.add_row(trace);
  return problem;
}

Result in_smaller_form(const Problem& problem) {
  return SmallerForm().solve(problem, {}, {}).value();
}

TEST(SmallerForm, SolvesThePrimalFormThroughItsDual) {
  const double c = std::cos(M_PI / 11);
  const Result result = in_smaller_form(theta(11));
  expect_optimum(result, 11 * c / (1 + c));
  EXPECT_NEAR(result.dual.value().rows.back(), -11 * c / (1 + c), 1e-4);
}

TEST(SmallerForm, AgreesWithTheDirectSolveOnEveryKindOfRowAndBound) {
  for (int seed = 0; seed < 20; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    Problem problem;
    problem.set_sense(seed % 2 == 0 ? Sense::kMinimize : Sense::kMaximize);
    problem.set_offset(seed);
    const Eigen::MatrixXi x = add_matrix_variable(problem, dice.symmetric(9));
    problem.set_variable(x(1, 0), {1, -0.01, 0.02});
    Row trace{{}, 1, 2};
    for (int i = 0; i < 9; ++i) trace.terms.push_back({x(i, i), 1});
    problem.add_row(trace);
    for (const Variable& scalar :
         {Variable{1}, Variable{-1, -1}, Variable{1, -kInfinity, 2}, Variable{2, -1, 1}}) {
      const int j = problem.add_variable(scalar);
      problem.add_row({{{j, 1}, {x(dice.whole(0, 8), 3), dice.uniform(-3, 3)}},
                       -0.5,
                       seed % 3 == 0 ? -0.5 : 1.5});
    }
    expect_optimum(in_smaller_form(problem),
                   Relaxation(problem).solve({.gap = 1e-8}).objective.value());
  }
}

TEST(SmallerForm, CarriesBackInfeasibilityAndUnboundedness) {
  Problem infeasible = theta(11);
  infeasible.set_variable(0, {1, 2});
  const Result result = in_smaller_form(infeasible);
  ASSERT_EQ(result.status, Status::kInfeasible);
  EXPECT_TRUE(proves_infeasible(infeasible, result.dual.value()));

  Problem unbounded = theta(11);
  unbounded.set_row(11, {});
  EXPECT_EQ(solve(unbounded).status, Status::kUnbounded);
}

TEST(SmallerForm, KeepsItsWarmStateAfterAnEdit) {
  Dice dice(5);
  Problem problem;
  const Eigen::MatrixXi x = add_matrix_variable(problem, dice.symmetric(12));
  for (int i = 0; i < 12; ++i) problem.add_row({{{x(i, i), 1}}, 1, 1});
  Solver solver(problem);
  ASSERT_EQ(solver.solve().status, Status::kOptimal);
  solver.set_row_sides(0, 1.01, 1.01);
  const Result warm = solver.solve();
  const Result cold = solve(solver.problem());
  expect_optimum(warm, cold.objective.value());
  EXPECT_LT(warm.iterations, cold.iterations);
}

TEST(SmallerForm, SubstitutesSlackCopies) {
  for (const bool integer : {false, true}) {
    Dice dice(3);
    std::vector<MatrixXd> matrices{5 * MatrixXd::Identity(8, 8)};
    Problem copied;
    for (int j = 0; j < 3; ++j) {
      copied.add_variable({dice.uniform(-1, 1), -kInfinity, kInfinity, integer});
      matrices.push_back(dice.symmetric(8));
    }
    Problem plain = copied;
    plain.add_block(make_block(matrices));
    const Eigen::MatrixXi s = add_matrix_variable(copied, MatrixXd::Zero(8, 8));
    for (int q = 0; q < 8; ++q) {
      for (int p = q; p < 8; ++p) {
        Row row{{{s(p, q), 2}}, 2 * matrices[0](p, q), 2 * matrices[0](p, q)};
        for (int j = 0; j < 3; ++j) row.terms.push_back({j, -2 * matrices[j + 1](p, q)});
        copied.add_row(row);
      }
    }
    expect_optimum(integer ? solve(copied) : in_smaller_form(copied),
                   solve(plain).objective.value());
    EXPECT_FALSE(SmallerForm().solve(plain, {}, {}));
  }
}

}  // namespace
}  // namespace pierce::testing
