// The low-rank method against enumeration and against the barrier.
#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>

#include "bnb/forms/slater.h"
#include "pierce/check.h"
#include "pierce/error.h"
#include "pierce/relaxation.h"
#include "pierce/solver.h"
#include "tests/support/expect.h"
#include "tests/support/lifted.h"

namespace pierce::testing {
namespace {

int lifted_seeds() {
  const char* wanted = std::getenv("PIERCE_SEEDS");
  return wanted != nullptr ? std::stoi(wanted) : 96;
}

LiftedProblem draw_lifted(int seed) {
  Dice dice(seed);
  const int parts = std::array{0, 2, 0, 3, 0, 4}[seed % 6];
  const int size = parts > 2 ? dice.whole(4, 11 - parts) : dice.whole(3, 12);
  return {dice, {size, parts, dice.whole(0, 4), dice.chance(0.5)}};
}

Options low_rank(std::string disable = "") {
  return {.method = Method::kLowRank, .threads = 1, .disable = std::move(disable)};
}

/// Weights of either sign on all pairs, in the lift of a cut.
Problem dense_cut(int order, int seed) {
  Dice dice(seed);
  Problem problem;
  BlockBuilder builder(order);
  for (int i = 0; i < order; ++i) {
    builder.add_entry(kConstant, i, i, 1);
    for (int j = 0; j < i; ++j) {
      builder.add_entry(kConstant, i, j, -1);
      builder.add_entry(problem.add_variable(whole(dice.whole(-20, 20), 0, 1)), i, j, 2);
    }
  }
  problem.add_block(builder.build());
  return problem;
}

// Without heuristics the optimum is found late, so a false bound would prune it.
TEST(LowRank, AgreesWithEnumeration) {
  for (int seed = 0; seed < lifted_seeds(); ++seed) {
    const LiftedProblem lifted = draw_lifted(seed);
    for (const char* off : {"", "heuristics", "heuristics,presolve,node_presolve"}) {
      SCOPED_TRACE(std::to_string(seed) + " " + off);
      Options options = low_rank(off);
      options.debug_solution = lifted.solution;
      const Result result = solve(lifted.problem, options);
      if (lifted.solution.empty()) {
        EXPECT_EQ(result.status, Status::kInfeasible);
      } else {
        expect_optimum(result, lifted.optimum);
      }
    }
  }
}

TEST(LowRank, TakesAPartitionWithRoundedNumbers) {
  std::int64_t cuts = 0;
  for (int seed = 0; seed < lifted_seeds() / 8 + 3; ++seed) {
    Dice dice(seed);
    const LiftedProblem lifted(dice, {.size = 8, .parts = 2 + seed % 2, .is_rounded = true});
    const Result result = solve(lifted.problem, low_rank("heuristics"));
    expect_optimum(result, lifted.optimum);
    cuts += count_of(result, "lattice_cuts");
  }
  EXPECT_GT(cuts, 0);
}

TEST(LowRank, SolvesTheRelaxationWithCheckedMultipliers) {
  const Options defaults;
  internal::Monitor monitor;
  for (int seed = 0; seed < lifted_seeds() / 3; ++seed) {
    Dice dice(seed);
    const Problem problem =
        LiftedProblem(dice, {7, seed % 4 == 1 ? 0 : seed % 4, seed % 2}).problem;
    const Result truth = Relaxation(problem, {.method = Method::kBarrier, .gap = 1e-8}).solve();
    if (truth.status != Status::kOptimal) continue;
    SCOPED_TRACE(seed);
    const Result result = Relaxation(problem, low_rank()).solve();
    EXPECT_LE(result.bound.value(), *truth.objective + 1e-6);
    // It may converge too slowly where a row leaves no interior.
    if (result.status == Status::kInaccurate &&
        examine_primal(problem, internal::SideSolves(defaults, monitor)).interior ==
            internal::Interior::kMissing)
      continue;
    expect_optimum(result, *truth.objective, 1e-5);
    EXPECT_NEAR(check_dual(problem, result.dual.value(), result.y).bound, *result.bound, 1e-4);
  }
}

// The largest eigenvalue of a principal submatrix of order 2, with a binary variable for each row.
TEST(LowRank, TakesABoundedTraceAndVariablesOutsideTheBlock) {
  constexpr int kOrder = 5;
  for (int seed = 0; seed < 4; ++seed) {
    Dice dice(seed);
    const MatrixXd a = dice.symmetric(kOrder);
    Problem problem;
    BlockBuilder builder(kOrder);
    Row trace{{}, 1, 1};
    Row count{{}, -kInfinity, 2};
    double optimum = kInfinity;
    for (int i = 0; i < kOrder; ++i) {
      for (int j = 0; j < i; ++j) {
        builder.add_entry(problem.add_variable({-2 * a(i, j)}), i, j, 1);
        optimum = std::min(optimum,
                           -(a(i, i) + a(j, j)) / 2 - std::hypot((a(i, i) - a(j, j)) / 2, a(i, j)));
      }
      trace.terms.push_back({problem.add_variable({-a(i, i)}), 1});
      count.terms.push_back({problem.add_variable(whole(0, 0, 1)), 1});
      builder.add_entry(trace.terms[i].variable, i, i, 1);
      problem.add_row({{trace.terms[i], {count.terms[i].variable, -1}}, -kInfinity, 0});
    }
    problem.add_block(builder.build());
    problem.add_row(trace);
    problem.add_row(count);
    SCOPED_TRACE(seed);
    const Result result = solve(problem, low_rank());
    expect_optimum(result, optimum);
    EXPECT_GT(result.seconds.low_rank, 0);
    expect_optimum(Relaxation(problem, low_rank()).solve(), *Relaxation(problem).solve().objective,
                   1e-5);
  }
}

// [X x; x' 1] with the diagonal slope x + extra, where `extra` is a bounded variable or nothing.
TEST(LowRank, AgreesWithTheBarrierOnOtherDiagonals) {
  constexpr int kOrder = 4;
  for (int seed = 0; seed < 16; ++seed) {
    Dice dice(seed);
    const double slope = std::array{1.5, 4.0 / 3, 2.0, 0.0}[seed % 4];
    Problem problem;
    BlockBuilder builder(kOrder + 1);
    builder.add_entry(kConstant, kOrder, kOrder, 1);
    for (int i = 0; i < kOrder; ++i) {
      const int x = problem.add_variable(whole(dice.whole(-9, 9), slope > 0 ? 0 : -1, 1));
      builder.add_entry(x, kOrder, i, 1);
      builder.add_entry(slope > 0 ? x : problem.add_variable({1, 0, 2}), i, i,
                        std::max(slope, 1.0));
      for (int j = 0; j < i; ++j)
        builder.add_entry(problem.add_variable({double(dice.whole(-9, 9))}), i, j, 1);
    }
    problem.add_block(builder.build());
    SCOPED_TRACE(seed);
    expect_optimum(solve(problem, low_rank()),
                   solve(problem, {.method = Method::kBarrier}).objective.value(), 1e-5);
  }
}

// The costs pull all rows into one part, where no constraint has a gradient.
TEST(LowRank, BoundsABisectionWhoseCostsOpposeItsRows) {
  constexpr int kOrder = 20;
  for (const double largest : {9.0, 10.0, 11.0}) {
    Problem problem = dense_cut(kOrder, 4);
    std::vector<Row> sizes(kOrder, {{}, -kInfinity, largest - 1});
    for (int i = 0, v = 0; i < kOrder; ++i) {
      for (int j = 0; j < i; ++j, ++v) {
        problem.set_variable(v, whole(-std::max(0.0, problem.variables()[v].cost - 10), 0, 1));
        for (const int end : {i, j}) sizes[end].terms.push_back({v, 1});
      }
    }
    for (const Row& row : sizes) problem.add_row(row);
    Options options = low_rank();
    options.node_limit = 60;
    const Result result = solve(problem, options);
    const Result truth = solve(problem, {.method = Method::kBarrier});
    EXPECT_EQ(result.status, truth.status) << largest;
    EXPECT_EQ(result.objective, truth.objective) << largest;
  }
}

TEST(LowRank, SolvesALargeLeafWithoutASchurMatrix) {
  Problem problem = dense_cut(50, 5);
  for (int j = 1; j < problem.variable_count(); ++j)
    problem.set_variable(j, {problem.variables()[j].cost, 0, 1});
  const Result result = solve(problem, low_rank());
  EXPECT_EQ(result.status, Status::kOptimal);
  EXPECT_EQ(result.seconds.barrier, 0);
}

TEST(LowRank, SaysWhyItDoesNotApply) {
  const Block hyperbola = make_block(2, {{0, 0, 0, 1}, {kConstant, 1, 0, 1}, {1, 1, 1, 1}});
  try {
    solve(make_problem({{1}, {1}}, {hyperbola}), low_rank());
    ADD_FAILURE();
  } catch (const InputError& error) {
    EXPECT_NE(std::string(error.what()).find("bounded trace"), std::string::npos) << error.what();
  }
}

TEST(LowRank, IsChosenForALargeLiftAndNeedsNoOtherMethod) {
  const Result result = solve(dense_cut(40, 1), {.threads = 1});
  EXPECT_EQ(result.status, Status::kOptimal);
  EXPECT_GT(count_of(result, "lattice_cuts"), 0);
  EXPECT_GT(count_of(result, "hyperplanes"), 0);
  EXPECT_EQ(result.seconds.lp + result.seconds.barrier, 0);
}

TEST(LowRank, WarmNodesNeedFewerRounds) {
  const Problem problem = dense_cut(72, 1);
  const auto rounds_a_node = [&](std::string off) {
    Options options = low_rank(std::move(off));
    options.node_limit = 6;
    const Result result = solve(problem, options);
    return double(result.iterations) / double(result.nodes);
  };
  EXPECT_LT(rounds_a_node("hyperplanes"), 0.8 * rounds_a_node("hyperplanes,warm_nodes"));
}

TEST(LowRank, ColdNodesThreadsAndCheckpointsGiveOneOptimum) {
  const Problem problem = dense_cut(36, 2);
  const Result warm = solve(problem, low_rank());
  expect_optimum(solve(problem, low_rank("cuts,warm_nodes")), warm.objective.value());
  expect_optimum(solve(problem, {.threads = 2, .disable = "cuts"}), *warm.objective);

  const std::string path = ::testing::TempDir() + "low_rank.checkpoint";
  Options options = low_rank("cuts");
  options.node_limit = 5;
  options.checkpoint = path;
  ASSERT_EQ(solve(problem, options).status, Status::kNodeLimit);
  expect_optimum(solve(problem, {.threads = 1, .resume = path}), *warm.objective);
  std::filesystem::remove(path);
}

TEST(LowRank, ARelaxationStaysWarmThroughEditsAndSnapshots) {
  Relaxation relaxation(dense_cut(16, 3), low_rank());
  const auto expect_as_barrier = [&] {
    const RelaxationResult result = relaxation.solve();
    const Options exact{.method = Method::kBarrier, .gap = 1e-8};
    expect_optimum(result, Relaxation(relaxation.problem(), exact).solve().objective.value(), 1e-5);
    return result.work;
  };
  const double cold = expect_as_barrier();
  const Relaxation::Snapshot first = relaxation.snapshot();
  relaxation.set_bounds(3, 0.4, 0.6);
  expect_as_barrier();
  relaxation.restore(first);
  EXPECT_LT(expect_as_barrier(), cold);
  relaxation.add_row({{{0, 1}, {5, 2}, {9, 1}}, 2, 2.5});
  expect_as_barrier();
  relaxation.add_row({{{relaxation.add_variable({-3, 0, 2}), 1}, {7, 1}}, -kInfinity, 1.5});
  expect_as_barrier();

  const double optimum = relaxation.solve().objective.value();
  const RelaxationResult node = relaxation.solve({.for_branching = true});
  EXPECT_EQ(node.status, Status::kFractional);
  EXPECT_LE(node.bound.value(), optimum);
  EXPECT_GT(node.bound.value(), optimum - 0.05 * std::abs(optimum));
}

}  // namespace
}  // namespace pierce::testing
