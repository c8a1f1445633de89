#pragma once

#include <algorithm>
#include <cmath>

namespace pierce::internal {

/// As in `Result::gap`.
inline double relative_gap(double objective, double bound) {
  return std::abs(objective - bound) / std::max(1.0, std::abs(objective));
}

}  // namespace pierce::internal
