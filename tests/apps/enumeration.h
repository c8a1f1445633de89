// What the tests of the applications' builders share.
#pragma once

#include <cstdlib>
#include <optional>
#include <vector>

#include "apps/models/random.h"
#include "pierce/application.h"
#include "pierce/check.h"
#include "pierce/solver.h"
#include "projection/dense/lapack.h"
#include "tests/model/files.h"
#include "tests/support/expect.h"

namespace pierce::testing {

/// A solve that goes astray then fails instead of hanging.
inline constexpr std::int64_t kPlentyOfIterations = 30'000;

/// All eigenvalues, ascending. Eigen's own solver takes long to compile.
struct Spectrum {
  Spectrum() = default;
  explicit Spectrum(Eigen::MatrixXd matrix) {
    EXPECT_TRUE(internal::lowest_eigenpairs(matrix, int(matrix.rows()), values, vectors));
  }

  Eigen::VectorXd values;
  Eigen::MatrixXd vectors;
};

/// Calls `test` with a generator for each of `count` seeds, or of as many as PIERCE_SEEDS says.
template <class Test>
void for_each_seed(int count, const Test& test) {
  if (const char* asked = std::getenv("PIERCE_SEEDS")) count = std::atoi(asked);
  for (int seed = 0; seed < count; ++seed) {
    SCOPED_TRACE(fmt::format("seed {}", seed));
    internal::Random random(seed);
    test(random);
  }
}

/// The least value over all lists of `length` digits below `base`.
template <class Value>
double least_over_digits(int length, int base, const Value& value) {
  double least = kInfinity;
  for (std::vector<int> digits(length);;) {
    least = std::min(least, value(digits));
    int place = 0;
    while (place < length && ++digits[place] == base) digits[place++] = 0;
    if (place == length) return least;
  }
}

/// Expects the optimum, or infeasibility if that is infinite, and that any start is feasible.
template <class Answer>
std::optional<Answer> expect_solved(const models::Application<Answer>& application,
                                    double optimum) {
  const std::vector<double> start = application.find_start();
  EXPECT_TRUE(start.empty() || check_point(application.problem, start).worst <= 1e-8);
  const Result result = solve(application.problem, {.iteration_limit = kPlentyOfIterations});
  if (std::isinf(optimum)) {
    EXPECT_EQ(to_string(result.status), "infeasible") << result.objective.value_or(kInfinity);
    return std::nullopt;
  }
  expect_optimum(result, optimum, 2e-5);
  if (!result.objective) return std::nullopt;
  return application.answer(result.y);
}

}  // namespace pierce::testing
