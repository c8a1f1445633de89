#include "pierce/solver.h"

#include "model/parts.h"
#include "pierce/check.h"
#include "tests/support/expect.h"
#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

/// y0^2 + y1^2 <= radius^2.
Block circle(double radius) {
  return make_block(2, {{kConstant, 0, 0, radius},
                        {kConstant, 1, 1, radius},
                        {0, 0, 0, 1},
                        {0, 1, 1, -1},
                        {1, 1, 0, 1}});
}

/// Packs rank-one matrices under a multiple of the identity.
Problem packing(int count) {
  Dice dice(count);
  Problem problem;
  std::vector<MatrixXd> matrices{5 * MatrixXd::Identity(8, 8)};
  for (int j = 0; j < count; ++j) {
    problem.add_variable(whole(dice.uniform(-2, -1), 0, 1));
    const MatrixXd u = dice.matrix(8, 1);
    matrices.emplace_back(-u * u.transpose());
  }
  problem.add_block(make_block(matrices));
  return problem;
}

class Searching : public ::testing::TestWithParam<Method> {
 protected:
  static Result run(const Problem& problem) {
    return solve(problem, {.method = GetParam(), .threads = 1});
  }
};

INSTANTIATE_TEST_SUITE_P(All, Searching, ::testing::ValuesIn(kMethods));

TEST_P(Searching, HandlesIntegersWithoutBounds) {
  expect_optimum(run(make_problem({whole(2), whole(3)}, {circle(7.5)})), -26);
  expect_optimum(run(make_problem({whole(3), whole(4)}, {circle(5)})), -25);
}

TEST_P(Searching, TellsUnboundedFromInfeasible) {
  const Block wedge = make_block(2, {{0, 0, 0, 1}, {0, 1, 1, 1}, {kConstant, 1, 0, 0.5}});
  const Problem unbounded =
      make_problem({whole(-1), whole(0)}, {wedge}, {{{{0, 2}, {1, -3}}, 1, 1}});
  const Result result = run(unbounded);
  ASSERT_EQ(to_string(result.status), "unbounded") << result.reason;
  EXPECT_EQ(result.ray, (std::vector<double>{3, 2}));
  EXPECT_EQ(check_point(unbounded, result.y).worst, 0);

  const Block between =
      make_block(2, {{1, 0, 0, 1}, {1, 1, 1, -1}, {kConstant, 1, 1, 1}, {kConstant, 1, 0, 0.4}});
  EXPECT_EQ(to_string(run(make_problem({{-1}, whole(0)}, {wedge, between})).status), "infeasible");
}

TEST_P(Searching, EnforcesIndicatorRowsWithoutABigM) {
  // y0 is bounded only by rows that one of two switches turns on.
  const std::vector<Row> rows{
      {{{0, 1}}, -kInfinity, 3, 1}, {{{0, 1}}, -kInfinity, 5, 2}, {{{1, 1}, {2, 1}}, 1}};
  expect_optimum(run(make_problem({{-1}, whole(0, 0, 1), whole(1.5, 0, 1)}, {}, rows)), -3.5);
}

TEST_P(Searching, SolvesWithConesAndRobustRows) {
  Problem problem = make_problem({whole(-1), {0, 0, 30}, whole(-1), whole(-1)});
  problem.add_cone({ConeKind::kExponential, {{{{1, 1}}}, {{}, 1}, {{{0, 1}}}}});  // y0 <= 3.4
  problem.add_cone({ConeKind::kSecondOrder, {{{}, 9}, {{{0, 1}}}, {{{2, 1}}}, {{{3, 1}}}}});
  expect_optimum(run(problem), -15);  // (3, 6, 6)
  problem.add_row({{{2, 1}, {3, 1}}, -kInfinity, 12, -1, 1, 0.5});
  expect_optimum(run(problem), -12);  // (3, 5, 4)
}

/// Forbids neighbouring ones, but says so only at integer points.
class NoNeighbours : public Constraint {
  Hit project(std::span<const double> /*inner*/, std::span<const double> outer) override {
    Hit hit;
    for (int j = 0; j < outer.size(); ++j) {
      EXPECT_EQ(outer[j], std::round(outer[j]));
      if (j > 0 && outer[j - 1] + outer[j] > 1) hit.cuts.push_back({{{j - 1, -1}, {j, -1}}, 1});
    }
    return hit;
  }
  bool lazy() const override { return true; }
};

TEST_P(Searching, LazyConstraintsEqualTheirRows) {
  Problem lazy = packing(14);
  Problem written = lazy;
  lazy.add_constraint(std::make_shared<NoNeighbours>());
  for (int j = 1; j < 14; ++j) written.add_row({{{j - 1, 1}, {j, 1}}, -kInfinity, 1});
  expect_optimum(run(lazy), run(written).objective.value());
}

TEST_P(Searching, LimitsLeaveAValidBoundAndRunsRepeat) {
  const Problem problem = packing(20);
  const Result full = run(problem);
  EXPECT_EQ(run(problem).nodes, full.nodes);
  for (const std::int64_t nodes : {0, 1, 3}) {
    const Result part = solve(problem, {.method = GetParam(), .node_limit = nodes});
    EXPECT_EQ(part.status, Status::kNodeLimit);
    EXPECT_EQ(part.nodes, nodes);
    EXPECT_LE(part.bound.value_or(-kInfinity), full.objective);
  }
  const auto callback = [&](const Progress& progress) {
    EXPECT_LE(progress.bound, full.objective);
    return progress.nodes < 3;
  };
  EXPECT_EQ(solve(problem, {.method = GetParam(), .callback = callback}).status,
            Status::kInterrupted);
  EXPECT_EQ(solve(problem, {.method = GetParam(), .time_limit = 0}).status, Status::kTimeLimit);
  EXPECT_EQ(solve(problem, {.method = GetParam(), .iteration_limit = 3}).status,
            Status::kIterationLimit);
}

TEST_P(Searching, WarmAnswersEqualColdOnes) {
  Solver warm(packing(12), {.method = GetParam()});
  Dice dice(1);
  for (int step = 0; step < 12; ++step) {
    const int j = dice.whole(0, 11);
    if (step % 4 == 0) warm.set_bounds(j, step % 8 == 0, 1);
    if (step % 4 == 1)
      warm.add_row({{{j, 1}, {(j + 1) % 12, 1}, {(j + 5) % 12, 1}}, -kInfinity, 1});
    if (step % 8 == 6) warm.remove_row(0);
    if (step % 4 == 3) {
      const VectorXd costs = dice.matrix(12, 1).array() - 0.7;
      warm.set_objective({costs.data(), 12});
    }
    const Result cold = solve(warm.problem());
    if (cold.status == Status::kInfeasible) {
      EXPECT_EQ(warm.solve().status, Status::kInfeasible);
    } else {
      expect_optimum(warm.solve(), cold.objective.value());
    }
  }
}

TEST(Solver, EveryPartCanBeSwitchedOff) {
  const Problem problem = packing(14);
  const Result best = solve(problem);
  for (std::size_t p = 0; p < internal::kPartCount; ++p) {
    const std::string name(name_of(internal::Part(p)));
    const Result result = solve(problem, {.disable = name, .debug_solution = best.y});
    expect_optimum(result, best.objective.value());
    for (const Counter& counter : result.counters) EXPECT_NE(counter.name, name);
  }
  EXPECT_THROW(solve(problem, {.disable = "cuts,nonsense"}), InputError);
}

// With a wide tolerance, a point outside the circle passes for a solution. Something must cut it
// off.
TEST(Solver, NamesTheStepThatRemovesTheDebugSolution) {
  const Problem problem = make_problem({whole(-3), whole(-4)}, {circle(4.9)});
  Options options{.feasibility = 0.1, .disable = "heuristics", .debug_solution = {3, 4}};
  const Result result = solve(problem, options);
  EXPECT_EQ(result.status, Status::kInaccurate);
  EXPECT_NE(result.reason.find("debug solution was removed by"), std::string::npos)
      << result.reason;
  options.debug_solution = {9, 9};
  EXPECT_THROW(solve(problem, options), InputError);
}

TEST(Solver, GoesDepthFirstWhenMemoryIsShort) {
  const Problem problem = packing(28);
  std::int64_t most_open = 0;
  Options options{.disable = "cuts,heuristics", .callback = [&](const Progress& progress) {
                    most_open = std::max(most_open, progress.open_nodes);
                    return true;
                  }};
  const Result roomy = solve(problem, options);
  const std::int64_t with_room = std::exchange(most_open, 0);
  options.memory_limit = 0.05;
  expect_optimum(solve(problem, options), roomy.objective.value());
  EXPECT_LT(most_open, with_room / 2);
  options.memory_limit = 0.001;
  const Result stopped = solve(problem, options);
  EXPECT_EQ(stopped.status, Status::kMemoryLimit);
  EXPECT_LE(stopped.bound.value_or(-kInfinity), roomy.objective);
}

TEST(Solver, KeepsOrRefusesStartsAndIncumbents) {
  Solver solver(make_problem({whole(2), whole(3)}, {circle(7.5)}), {.node_limit = 0});
  solver.set_start(std::vector{-1.5, 0.0});
  EXPECT_NE(solver.solve().start_rejected.find("integer variable 1"), std::string::npos);
  solver.set_start(std::vector{-1.0, -2.0});
  EXPECT_EQ(solver.solve().objective, -8);
  EXPECT_EQ(solver.solve().objective, -8);
  solver.set_bounds(0, 0, 5);
  EXPECT_FALSE(solver.solve().objective);
  solver.set_options({.relax = true});
  expect_optimum(solver.solve(), -22.5);
}

}  // namespace
}  // namespace pierce::testing
