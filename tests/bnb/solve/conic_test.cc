// Mixed-integer conic problems against enumeration. PIERCE_SEEDS=300 runs more of them.
#include "tests/support/conic.h"

#include <gtest/gtest.h>

#include <cstdlib>

#include "pierce/solver.h"
#include "tests/support/expect.h"

namespace pierce::testing {
namespace {

// The search gets the optimum as its debug solution, so a cut that removes it is named.
void expect_agreement(Problem (*family)(std::uint64_t)) {
  const char* wanted = std::getenv("PIERCE_SEEDS");
  for (int seed = 0; seed < (wanted != nullptr ? std::atoi(wanted) : 9); ++seed) {
    const Problem problem = family(seed);
    const Result best = best_of_all_values(problem);
    for (const Method method : {Method::kAuto, Method::kProjective, Method::kBarrier}) {
      for (const char* disabled : {"heuristics", "presolve"}) {
        SCOPED_TRACE(::testing::Message()
                     << "seed " << seed << ", " << int(method) << ", " << disabled);
        expect_optimum(
            solve(problem,
                  {.method = method, .threads = 1, .disable = disabled, .debug_solution = best.y}),
            best.objective.value(), 1e-5);
      }
    }
  }
}

TEST(Conic, KnapsacksWithBinaryNorms) { expect_agreement(chance_knapsack); }
TEST(Conic, SquaresThatAreSwitchedOff) { expect_agreement(switched_plants); }
TEST(Conic, LogarithmsBehindBigM) { expect_agreement(process_network); }
TEST(Conic, ReciprocalsOfWholeNumbers) { expect_agreement(lot_sizes); }

// Two of four assets, each with a least share: half in each of the first two costs 1/4 + 2/4.
TEST(Conic, ALeastShareSwitchesASquareOff) {
  Problem problem;
  Row total{.lower = 1, .upper = 1};
  Row count{.upper = 2};
  for (int j = 0; j < 4; ++j) {
    const int z = problem.add_variable(whole(0, 0, 1));
    const int x = problem.add_variable();
    const int t = problem.add_variable({1.0 + j});
    problem.add_row({.terms = {{z, -0.1}, {x, 1}}, .lower = 0});
    problem.add_row({.terms = {{z, -0.5}, {x, 1}}, .upper = 0});
    problem.add_cone({ConeKind::kRotated, {{{{t, 1}}}, {{}, 0.5}, {{{x, 1}}}}});
    total.terms.push_back({x, 1});
    count.terms.push_back({z, 1});
  }
  problem.add_row(total);
  problem.add_row(count);
  const Result result = solve(problem, {.threads = 1, .disable = "presolve"});
  expect_optimum(result, 0.75, 1e-5);
  EXPECT_EQ(std::ranges::count(result.counters, "switched_cones", &Counter::name), 1);
}

// t + 0.46 >= (y - target)^2 and t <= 0.54 force the switch z on, and then t = -0.46.
TEST(Conic, ASquareThatIsHugeWhenSwitchedOff) {
  for (const double target : {3.0, 90.0, 2.5e5, 1e7, 1e9}) {
    Problem problem;
    const int z = problem.add_variable(whole(1, 0, 1));
    const int w = problem.add_variable(whole(0.1, 0, 1));
    const int y = problem.add_variable({0, 0});
    const int t = problem.add_variable({1, -kInfinity, 0.54});
    problem.add_row({.terms = {{z, -2 * target}, {y, 1}}, .upper = 0});
    problem.add_row({.terms = {{z, 2}, {w, 2}}, .lower = 1});
    problem.add_cone({ConeKind::kRotated, {{{{t, 1}}, 0.46}, {{}, 0.5}, {{{y, 1}}, -target}}});
    for (const Method method : {Method::kAuto, Method::kBarrier})
      expect_optimum(solve(problem, {.method = method, .threads = 1}), 0.54, 1e-5);
  }
}

TEST(Conic, AWarmSolveIsAsAccurateAsAColdOne) {
  for (int seed = 0; seed < 9; ++seed) {
    Relaxation relaxation(switched_plants(seed), {.threads = 1});
    for (int values = 0; values < 64; ++values) {
      for (int j = 0; j < 6; ++j)
        relaxation.set_bounds(j, values >> (5 - j) & 1, values >> (5 - j) & 1);
      EXPECT_NE(relaxation.solve().status, Status::kInaccurate) << seed << " " << values;
    }
  }
}

// The least sum of x^2 / z with sum x = 1 and sum z <= 12 is 1 / 12. Both rows are long, and with
// 80 cones the barrier keeps them out of its Schur matrix.
TEST(Conic, LongRowsOverManySmallCones) {
  constexpr int kCones = 80;
  Problem problem;
  Row total{.lower = 1, .upper = 1};
  Row count{.upper = 12};
  for (int j = 0; j < kCones; ++j) {
    const int z = problem.add_variable(whole(1e-3 * j / kCones, 0, 1));
    const int x = problem.add_variable();
    problem.add_cone(
        {ConeKind::kRotated, {{{{problem.add_variable({1}), 1}}}, {{{z, 0.5}}}, {{{x, 1}}}}});
    total.terms.push_back({x, 1});
    count.terms.push_back({z, 1});
  }
  problem.add_row(total);
  problem.add_row(count);
  expect_optimum(solve(problem, {.method = Method::kBarrier, .threads = 1}),
                 1.0 / 12 + 66e-3 / kCones);
}

}  // namespace
}  // namespace pierce::testing
