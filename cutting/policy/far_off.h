#pragma once

#include <cmath>

namespace pierce::internal {

inline constexpr double kFarOff = 1e3;
/// Whether a bound is unknown, or so far from an earlier one that the node is all but infeasible.
inline bool is_implausible(double bound, double earlier) {
  return !(std::abs(bound - earlier) < kFarOff * (1 + std::abs(earlier)));
}

}  // namespace pierce::internal
