// Each rule on a model where it fires, and on a near miss where it must not.
#include "bnb/presolve/rules.h"
#include "model/parts.h"
#include "pierce/check.h"
#include "pierce/solver.h"
#include "tests/support/expect.h"
#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

using namespace internal;

constexpr int kC = kConstant;
constexpr double kInf = kInfinity;
constexpr Variable kFree{};
constexpr Variable kBinary{0, 0, 1, true};

/// Runs the rule on make(hit) and make(miss), and returns the first model. The problem's status and
/// optimal value must not depend on presolve either way, and a solve counts the rule if it is on.
template <class Make>
Model fires(Part part, int (*rule)(Model&), double hit, double miss, Make make) {
  for (const double parameter : {hit, miss}) {
    const Result plain = solve(make(parameter), {.disable = "presolve"});
    const Result result = solve(make(parameter));
    EXPECT_EQ(to_string(result.status), to_string(plain.status)) << result.reason << plain.reason;
    EXPECT_NEAR(result.objective.value_or(0), plain.objective.value_or(0), 1e-5);
  }
  std::string others;
  for (auto p = std::size_t(Part::kFixedVariables); p <= std::size_t(Part::kBigM); ++p) {
    if (Part(p) != part) others += std::string(name_of(Part(p))) + ",";
  }
  EXPECT_GT(count_of(solve(make(hit), {.disable = others}), name_of(part)), 0);
  EXPECT_EQ(
      count_of(solve(make(hit), {.disable = others + std::string(name_of(part))}), name_of(part)),
      0);
  Model near_miss(make(miss));
  EXPECT_EQ(rule(near_miss), 0);
  Model model(make(hit));
  EXPECT_GT(rule(model), 0);
  model.flush();
  return model;
}

void expect_range(const Variable& variable, double lower, double upper) {
  EXPECT_TRUE(variable.lower == lower || std::abs(variable.lower - lower) < 1e-5) << variable.lower;
  EXPECT_TRUE(variable.upper == upper || std::abs(variable.upper - upper) < 1e-5) << variable.upper;
}

TEST(Presolve, FixedVariables) {
  Model model = fires(Part::kFixedVariables, remove_fixed_variables, 2, 3, [](double upper) {
    return make_problem({whole(3, 2, upper), {1}}, {}, {{{{0, 1}, {1, 1}}, 5}});
  });
  EXPECT_EQ(model.rows.at(0).lower, 3);
  EXPECT_EQ(model.to_problem().offset(), 6);
  EXPECT_EQ(model.postsolve.restore(std::vector{3.0}), (std::vector{2.0, 3.0}));
}

TEST(Presolve, Aggregation) {
  Model model = fires(Part::kAggregation, aggregate_variables, 2, 1.5, [](double a) {
    return make_problem({whole(1, 0, 9), whole(-3, 0, 9)}, {}, {{{{0, 1}, {1, -a}}, 1, 1}});
  });
  EXPECT_EQ(model.to_problem().variables()[0].cost, -1);
  EXPECT_EQ(model.postsolve.restore(std::vector{4.0}), (std::vector{9.0, 4.0}));
  fires(Part::kAggregation, aggregate_variables, kInf, 1, [](double upper) {
    return make_problem({{-1, -kInf, upper}, kBinary, kBinary}, {},
                        {{{{0, 1}, {1, -1}, {2, -2}}, 0, 0}});
  });
}

TEST(Presolve, SingletonRows) {
  const Model model = fires(Part::kSingletonRows, remove_singleton_rows, 0, 1, [](double a) {
    return make_problem({whole(-1), kBinary}, {}, {{{{0, -2}, {1, a}}, -7, 3}});
  });
  expect_range(model.variables[0], -1, 3);
}

TEST(Presolve, RedundantRows) {
  const Model model = fires(Part::kRedundantRows, remove_redundant_rows, 2, 1.999, [](double side) {
    return make_problem({whole(-1, 0, 1), whole(-1, 0, 1)}, {}, {{{{0, 1}, {1, 1}}, -kInf, side}});
  });
  EXPECT_TRUE(model.rows.empty());
}

TEST(Presolve, ParallelRows) {
  const Model model = fires(Part::kParallelRows, merge_parallel_rows, -6, -6.0001, [](double a) {
    return make_problem({whole(1, 0, 9), {1, 0, 9}}, {},
                        {{{{0, 1}, {1, 2}}, 4}, {{{0, -3}, {1, a}}, -12}});
  });
  ASSERT_EQ(model.rows.size(), 1);
  EXPECT_EQ(model.rows[0].lower, model.rows[0].upper);
}

TEST(Presolve, BoundTightening) {
  const Model model =
      fires(Part::kBoundTightening, tighten_bounds_by_rows, 1, -kInf, [](double lower) {
        return make_problem({whole(1, 0), {0, lower, 1}}, {}, {{{{0, 2}, {1, 1}}, -kInf, 8}});
      });
  expect_range(model.variables[0], 0, 3);
}

TEST(Presolve, CoefficientTightening) {
  const Model model =
      fires(Part::kCoefficientTightening, tighten_coefficients, 3, 10, [](double upper) {
        return make_problem({{-1, 0, upper}, whole(2, 0, 1)}, {}, {{{{0, 1}, {1, -10}}, -kInf, 0}});
      });
  EXPECT_EQ(model.rows[0].terms[1].coefficient, -3);
  const Model rounded =
      fires(Part::kCoefficientTightening, tighten_coefficients, 7, 8, [](double side) {
        return make_problem({whole(-1, 0, 9), whole(-3, 0, 9)}, {},
                            {{{{0, 2}, {1, 4}}, -kInf, side}});
      });
  EXPECT_EQ(rounded.rows[0].upper, 6);
}

TEST(Presolve, SoleLocks) {
  Model model = fires(Part::kSoleLocks, substitute_sole_locks, 0, 0.5, [](double cost) {
    return make_problem({{-1}, {cost}, whole(2, 0, 1)}, {},
                        {{{{0, -1}, {1, 1}}, 0}, {{{0, 1}, {1, 1}}, 0}, {{{1, -1}, {2, 5}}, 0}});
  });
  EXPECT_EQ(model.to_problem().variable_count(), 2);
  EXPECT_EQ(model.postsolve.restore(std::vector{3.0, 1.0}), (std::vector{3.0, 5.0, 1.0}));
}

TEST(Presolve, DualFixing) {
  const Model model = fires(Part::kDualFixing, fix_by_locks, 1, 1.001, [](double link) {
    return make_problem(
        {whole(-1, 0, 4)},
        {make_block(2,
                    {{0, 0, 0, 1}, {0, 1, 0, link}, {0, 1, 1, 1}, {kC, 0, 0, 1}, {kC, 1, 1, 1}})});
  });
  expect_range(model.variables[0], 4, 4);
}

TEST(Presolve, ParallelColumns) {
  const Model model = fires(Part::kParallelColumns, fix_parallel_columns, 1, 0.5, [](double entry) {
    const Block block =
        make_block(2, {{0, 0, 0, 1}, {1, 1, 0, 1}, {2, 1, 0, entry}, {kC, 1, 1, 1}});
    return make_problem({whole(0.1, 0, 4), {1}, {entry}}, {block});
  });
  expect_range(model.variables[2], 0, 0);
}

TEST(Presolve, Cliques) {
  const Model model = fires(Part::kCliques, extend_cliques, 1, 2, [](double side) {
    const Variable z = whole(-1, 0, 1);
    return make_problem({z, z, z}, {},
                        {{{{0, 1}, {1, 1}}, -kInf, 1},
                         {{{1, 1}, {2, 1}}, -kInf, 1},
                         {{{0, 1}, {2, 1}}, -kInf, side}});
  });
  ASSERT_EQ(model.rows.size(), 1);
  EXPECT_EQ(model.rows[0].terms.size(), 3);
}

TEST(Presolve, Probing) {
  const Model model = fires(Part::kProbing, probe_binaries, 1, 2, [](double side) {
    return make_problem({whole(-1, 0, 1), kBinary}, {},
                        {{{{0, 1}, {1, -1}}, -kInf, 0}, {{{0, 1}, {1, 1}}, -kInf, side}});
  });
  expect_range(model.variables[0], 0, 0);
}

TEST(Presolve, IntegralObjective) {
  const Model model =
      fires(Part::kIntegralObjective, find_integral_objective, 0, 0.3, [](double cost) {
        return make_problem({whole(0.6, 0, 5), whole(0.9, 0, 5), {cost, 0, 1}}, {},
                            {{{{0, 1}, {1, 2}, {2, 1}}, 4.5}});
      });
  EXPECT_NEAR(model.granularity, 0.3, 1e-15);
}

Problem sizes(double second_cost, double second_link) {
  const Block block = make_block(2, {{kC, 0, 0, -1.5},
                                     {kC, 1, 1, 9},
                                     {0, 0, 0, 1},
                                     {0, 1, 0, 1},
                                     {1, 0, 0, 2},
                                     {1, 1, 0, second_link}});
  return make_problem({whole(1, 0, 1), whole(second_cost, 0, 1)}, {block},
                      {{{{0, 1}, {1, 1}}, -kInf, 1}});
}

TEST(Presolve, OrderedChoices) {
  Model counted =
      fires(Part::kOrderedChoices, order_choices, 2, 1, [](double link) { return sizes(2, link); });
  EXPECT_EQ(counted.to_problem().variable_count(), 1);
  EXPECT_EQ(counted.postsolve.restore(std::vector{2.0}), (std::vector{0.0, 1.0}));
  Model stepped =
      fires(Part::kOrderedChoices, order_choices, 2, 1, [](double link) { return sizes(3, link); });
  EXPECT_EQ(stepped.to_problem().variable_count(), 2);
  EXPECT_EQ(stepped.postsolve.restore(std::vector{1.0, 1.0}), (std::vector{0.0, 1.0}));
}

TEST(Presolve, Products) {
  const Model model = fires(Part::kProducts, mark_products, 1, 1.001, [](double corner) {
    const Block block = make_block(
        3,
        {{0, 0, 0, 1}, {0, 2, 0, 1}, {1, 1, 1, 1}, {1, 2, 1, 1}, {2, 1, 0, 1}, {kC, 2, 2, corner}});
    return make_problem({whole(1, 0, 1), whole(1, 0, 1), {-3}}, {block});
  });
  EXPECT_TRUE(is_binary(model.variables[2]));
}

TEST(Presolve, Dgz) {
  const Model model = fires(Part::kDgz, tighten_bounds_by_diagonals, 0, 1, [](double a) {
    return make_problem({whole(1), {1}}, {make_block(2, {{0, 0, 0, 2},
                                                         {1, 0, 0, a},
                                                         {kC, 0, 0, -3},
                                                         {kC, 1, 0, 1},
                                                         {kC, 1, 1, 1},
                                                         {1, 1, 0, 1}})});
  });
  expect_range(model.variables[0], 2, kInf);
}

TEST(Presolve, Dzi) {
  const Model model = fires(Part::kDzi, cover_zero_diagonals, 0, 0.1, [](double start) {
    return make_problem(
        {whole(1, 0, 3), whole(1, 0, 3)},
        {make_block(
            2, {{0, 0, 0, 50}, {1, 0, 0, 70}, {kC, 0, 0, start}, {kC, 1, 0, 1}, {kC, 1, 1, 20}})});
  });
  EXPECT_EQ(model.rows.at(0).lower, 1);
}

/// The block (y0, y1; y1, y2) with the cost -y1.
Problem minor(Variable first, double reach, Variable last) {
  return make_problem({first, {-1, -reach, reach}, last, kBinary},
                      {make_block(2, {{0, 0, 0, 1}, {1, 1, 0, 1}, {2, 1, 1, 1}})});
}

TEST(Presolve, MinorRows) {
  const Model sums = fires(Part::k2ml, add_minor_sums, 2, 1, [](double reach) {
    return minor({1, 1, 4}, reach, {1, 1, 4});
  });
  EXPECT_EQ(sums.implied_rows.size(), 2);
  const Model tangents = fires(Part::k2mv, add_minor_tangents, 3, kInf, [](double upper) {
    return minor({1, 0, kInf}, 2, {1, 0, upper});
  });
  EXPECT_EQ(value_at(tangents.implied_rows.at(1), std::vector{4.0 / 3, 2.0, 3.0}), 0);
  const Model products = fires(Part::k2mp, add_minor_products, 3, 4, [](double corner) {
    return make_problem(
        {whole(-1, -1, 1), whole(-1, -1, 1)},
        {make_block(2, {{kC, 0, 0, 1}, {kC, 1, 1, corner}, {0, 1, 0, 1}, {1, 1, 0, 1}})});
  });
  EXPECT_DOUBLE_EQ(products.implied_rows.at(0).constant, std::sqrt(3));
}

TEST(Presolve, PropUbAndTheTraceBound) {
  const Model model = fires(Part::kPropUb, bound_off_diagonals, 9, kInf, [](double upper) {
    return minor({1, 0, 4}, kInf, {1, 0, upper});
  });
  expect_range(model.variables[1], -6, 6);
  const Model traced = fires(Part::kPropUb, bound_off_diagonals, 4, -4, [](double weight) {
    Problem problem = minor({1, 0, kInf}, 9, {1, 0, kInf});
    problem.add_row({{{0, 1}, {2, weight}}, -kInf, 8});
    return problem;
  });
  expect_range(traced.variables[1], -2, 2);
}

TEST(Presolve, Tb) {
  // Without y0 the vector (1, -1) gives -2, though every diagonal entry is positive.
  const Model model = fires(Part::kTb, tighten_bounds_by_corners, -2, 0, [](double deficit) {
    const Block block = make_block(
        2, {{kC, 0, 0, deficit}, {0, 0, 0, 1}, {1, 0, 0, 1}, {1, 1, 0, 1}, {1, 1, 1, 1}});
    return make_problem({whole(1, 0, 9), whole(1, 0, 9)}, {block});
  });
  expect_range(model.variables[0], 2, 9);
}

TEST(Presolve, Tm) {
  const Model model = fires(Part::kTm, tighten_matrices, 0, -1, [](double lower) {
    const Block block = make_block(
        2,
        {{kC, 0, 0, -1}, {kC, 1, 1, -2}, {0, 0, 0, 8}, {0, 1, 1, 8}, {1, 0, 0, 1}, {1, 1, 1, 1}});
    return make_problem({whole(1, 0, 1), {1, lower, 5}}, {block});
  });
  EXPECT_NEAR(model.blocks[0].matrix(0)[0].value, 2, 1e-6);
}

TEST(Presolve, DiagonalBlocks) {
  const Model model = fires(Part::kDiagonalBlocks, split_blocks, 0, 1e-3, [](double link) {
    return make_problem(
        {whole(1), {1}},
        {make_block(2, {{0, 0, 0, 1}, {1, 1, 1, 1}, {kC, 0, 0, -1.5}, {kC, 1, 0, link}})});
  });
  EXPECT_TRUE(model.blocks.empty());
  EXPECT_EQ(model.rows.size(), 2);
}

TEST(Presolve, OneVariableBlocks) {
  const Model model =
      fires(Part::kOneVariableBlocks, solve_one_variable_blocks, 0, 1e-3, [](double other) {
        return make_problem(
            {{1}, kBinary},
            {make_block(2, {{kC, 0, 0, 4}, {kC, 1, 1, 1}, {0, 1, 0, 1}, {1, 0, 0, other}})});
      });
  expect_range(model.variables[0], -2, 2);
}

TEST(Presolve, RedundantBlocks) {
  fires(Part::kRedundantBlocks, remove_redundant_blocks, 2, 3, [](double upper) {
    const Block block = make_block(
        2,
        {{kC, 0, 0, 4}, {kC, 1, 1, 4}, {0, 0, 0, -1}, {0, 1, 0, -1}, {0, 1, 1, -1}, {1, 0, 0, 1}});
    return make_problem({whole(-1, 0, upper), whole(9, 0, 1)}, {block});
  });
}

TEST(Presolve, DuplicateBlocks) {
  fires(Part::kDuplicateBlocks, remove_duplicate_blocks, 3, -3, [](double scale) {
    const Block twin = make_block(2, {{kC, 0, 0, scale},
                                      {kC, 1, 1, scale},
                                      {0, 0, 0, scale},
                                      {0, 1, 1, -scale},
                                      {1, 1, 0, scale}});
    return make_problem({whole(1), {1}}, {disc(), twin});
  });
}

TEST(Presolve, ConstantRows) {
  const Model model =
      fires(Part::kConstantRows, eliminate_constant_rows, 0, 1e-3, [](double touch) {
        return make_problem(
            {whole(1)},
            {make_block(2, {{kC, 0, 0, 2}, {kC, 1, 0, 3}, {0, 1, 1, 1}, {0, 1, 0, touch}})});
      });
  EXPECT_EQ(model.blocks[0].matrix(kC)[0].value, -4.5);
}

TEST(Presolve, HiddenEquations) {
  const Model model =
      fires(Part::kHiddenEquations, find_hidden_equations, -2, -2.001, [](double side) {
        return make_problem({whole(1, 0, 5), {1, 0, 5}, {-1, 0, kInf}, {-1, 0, kInf}}, {},
                            {{{{0, 1}, {1, 1}, {2, -1}}, 2}, {{{0, -1}, {1, -1}, {3, -1}}, side}});
      });
  expect_range(model.variables[3], 0, 0);
}

TEST(Presolve, Completion) {
  // A cycle of 10 unit vectors, each as far from its neighbours as it can be.
  const auto cycle = [](double cost_of_others) {
    Problem problem = make_problem({kBinary});
    BlockBuilder block(10);
    for (int i = 0; i < 10; ++i) {
      block.add_entry(kC, i, i, 1);
      for (int j = 0; j < i; ++j)
        block.add_entry(problem.add_variable({i - j == 1 || i - j == 9 ? 1 : cost_of_others}), i, j,
                        1);
    }
    problem.add_block(block.build());
    return problem;
  };
  const Model model = fires(Part::kCompletion, decompose_open_blocks, 0, 1e-3, cycle);
  EXPECT_EQ(model.blocks.size(), 8);
  const Result result = solve(cycle(0));
  expect_optimum(result, -10);
  EXPECT_LT(check_point(cycle(0), result.y).worst, 1e-8);
}

}  // namespace
}  // namespace pierce::testing
