// Sparse eigenvalue problems against the eigenvalues of all their supports.
#include <gtest/gtest.h>

#include <bit>

#include "bnb/enumeration/subset_search.h"
#include "pierce/solver.h"
#include "tests/support/expect.h"
#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

double lowest_on(const MatrixXd& a, unsigned subset) {
  std::vector<int> rows;
  for (int i = 0; i < a.rows(); ++i) {
    if ((subset >> i & 1) != 0) rows.push_back(i);
  }
  MatrixXd part = a(rows, rows);
  VectorXd values;
  MatrixXd vectors;
  return rows.empty() || !internal::lowest_eigenpairs(part, 1, values, vectors) ? kInfinity
                                                                                : values[0];
}

TEST(SubsetSearch, FindsASubmatrixExactlyIfThereIsOne) {
  Dice dice(1);
  for (int round = 0; round < 300; ++round) {
    const int n = dice.whole(2, 9);
    const int given = dice.whole(0, 2);
    const int others = dice.whole(1, 5);
    const MatrixXd a = dice.symmetric(n);
    const unsigned fixed = (1U << given) - 1;
    double lowest = kInfinity;
    for (unsigned subset = 0; subset < 1U << n; ++subset) {
      if ((subset & fixed) == fixed && std::popcount(subset) <= given + others)
        lowest = std::min(lowest, lowest_on(a, subset));
    }
    internal::Monitor monitor;
    const auto find = [&](double level) {
      return internal::SubsetSearch(monitor).find(a - level * MatrixXd::Identity(n, n), given,
                                                  others);
    };
    EXPECT_FALSE(find(lowest - 1e-9)) << round;
    const std::vector<int> found = find(lowest + 1e-9).value();
    unsigned subset = fixed;
    for (const int row : found) subset |= 1U << row;
    EXPECT_LE(found.size(), others);
    EXPECT_NEAR(lowest_on(a, subset), lowest, 2e-9) << round;
  }
}

/// Minimises <A, X> with trace(X) = 2 and at most three rows. The variables are rescaled, the block
/// is D X D, and some rows are on where their binary is 0. `barred` rows exclude each other.
Problem disguised_eigenvalue(const MatrixXd& a, bool is_equation, unsigned barred, Dice& dice) {
  const auto n = static_cast<int>(a.rows());
  Problem problem;
  BlockBuilder block(n);
  Row trace{.lower = is_equation ? 2 : -kInfinity, .upper = 2};
  Row count{.upper = 3};
  Row choice{.upper = 1};
  const VectorXd d = VectorXd::NullaryExpr(n, [&] { return dice.uniform(0.3, 3); });
  for (int j = 0; j < n; ++j) {
    const int z = problem.add_variable(whole(0, 0, 1));
    const double off = dice.chance(0.3);
    for (Row* row : {&count, &choice}) {
      if (row == &choice && (barred >> j & 1) == 0) continue;
      row->terms.push_back({z, 1 - 2 * off});
      row->upper -= off;
    }
    for (int i = j; i < n; ++i) {
      const double unit = dice.uniform(0.1, 10) * (dice.chance(0.3) ? -1 : 1);
      const int entry = problem.add_variable({(i == j ? 1 : 2) * a(i, j) * unit});
      block.add_entry(entry, i, j, unit * d[i] * d[j]);
      if (i != j) continue;
      trace.terms.push_back({entry, unit});
      problem.add_row({{{entry, unit}, {z, -2 * (1 - 2 * off)}}, -kInfinity, 2 * off});
    }
  }
  for (const Row& row : {trace, count, choice}) problem.add_row(row);
  problem.add_block(block.build());
  return problem;
}

TEST(SupportEnumeration, AgreesWithAllSupportsAlsoWhereOtherRowsBind) {
  constexpr int kOrder = 8;
  std::int64_t settled = 0;
  for (int seed = 0; seed < 24; ++seed) {
    Dice dice(seed);
    const MatrixXd a =
        dice.symmetric(kOrder) + (seed % 3 == 0 ? 3 : 0) * MatrixXd::Identity(kOrder, kOrder);
    const bool is_equation = seed % 4 != 3;
    const unsigned barred = seed % 2 == 0 ? 0 : 0b111110;
    double best = is_equation ? kInfinity : 0;
    for (unsigned subset = 1; subset < 1U << kOrder; ++subset) {
      if (std::popcount(subset) <= 3 && std::popcount(subset & barred) <= 1)
        best = std::min(best, 2 * lowest_on(a, subset));
    }
    SCOPED_TRACE(seed);
    const Result result = solve(disguised_eigenvalue(a, is_equation, barred, dice), {.threads = 1});
    expect_optimum(result, best, 1e-5);
    settled += barred == 0 && result.nodes == 1 ? count_of(result, "enumeration") : 0;
  }
  EXPECT_EQ(settled, 12);
}

}  // namespace
}  // namespace pierce::testing
