// Seeded tiny problems against enumeration. PIERCE_SEEDS=5000 runs more of them.
#include <gtest/gtest.h>

#include <cstdlib>
#include <set>

#include "pierce/solver.h"
#include "tests/support/tiny_misdp.h"

namespace pierce::testing {
namespace {

// The search gets the optimum as its debug solution, so a step that removes it is named.
TEST(Enumeration, AgreesUnderEveryMethodWithAndWithoutPresolveAndOnClp) {
  const char* wanted = std::getenv("PIERCE_SEEDS");
  const int seeds = wanted != nullptr ? std::atoi(wanted) : 400;
  int infeasible = 0;
  // These have a face that rounding blurs, or an optimum that is feasible only just.
  std::set<int> chosen{408, 2236, 5520, 5796};
  for (int seed = 0; seed < seeds; ++seed) chosen.insert(seed);
  for (const int seed : chosen) {
    TinyMisdp tiny(seed);
    const Problem problem = tiny.problem();
    // What is exactly feasible must be found; what is feasible within the tolerance may be.
    const double tolerant = tiny.enumerate(2e-5);
    const double exact = tiny.enumerate(1e-13);
    infeasible += std::isinf(exact);
    for (int run = 0; run < 4 * kMethods.size(); ++run) {
      const Options options{
          .method = kMethods[run / 4],
          .node_limit = 10000,
          .branching = Branching(seed % 10 < 5 ? seed % 5 : 0),
          .disable = std::array{"", "presolve", "heuristics", "presolve,cuts"}[run % 4],
          .debug_solution = run % 4 == 0 ? std::vector<double>() : tiny.best_point()};
      SCOPED_TRACE(::testing::Message() << "seed " << seed << ", run " << run);
      const Result result = solve(problem, options);
      if (std::isinf(exact) && result.status == Status::kInfeasible) continue;
      EXPECT_EQ(to_string(result.status), "optimal") << result.reason;
      const double size = 1 + std::abs(tolerant);
      EXPECT_LE(tiny.sign() * result.bound.value_or(-tiny.sign() * kInfinity), exact + 1e-6 * size);
      if (result.status != Status::kOptimal) continue;
      EXPECT_LE(tiny.sign() * *result.objective, exact + 2e-6 * size);
      EXPECT_GE(tiny.sign() * *result.objective, tolerant - 1e-8);
    }
  }
  EXPECT_GT(infeasible, seeds / 20);
  EXPECT_LT(infeasible, seeds * 2 / 3);
}

}  // namespace
}  // namespace pierce::testing
