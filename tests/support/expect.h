#pragma once

#include <gtest/gtest.h>

#include <cmath>

#include "pierce/result.h"

namespace pierce::testing {

/// How often a part has achieved something.
inline std::int64_t count_of(const Result& result, std::string_view part) {
  for (const Counter& counter : result.counters) {
    if (counter.name == part) return counter.count;
  }
  return 0;
}

/// The status is optimal, the objective is right, and the bound is on the right side of the truth.
inline void expect_optimum(const Result& result, double optimum, double tolerance = 2e-6) {
  ASSERT_EQ(to_string(result.status), "optimal") << result.reason;
  const double size = std::max(1.0, std::abs(optimum));
  EXPECT_NEAR(*result.objective, optimum, tolerance * size);
  EXPECT_NEAR(*result.bound, optimum, tolerance * size);
  const double direction = *result.objective >= *result.bound ? 1 : -1;
  if (*result.objective != *result.bound) {
    EXPECT_LE(direction * (*result.bound - optimum), tolerance / 10 * size);
  }
}

}  // namespace pierce::testing
