// Checks of the arguments of public functions.
#pragma once

#include <fmt/core.h>

#include <cmath>
#include <span>

#include "pierce/error.h"

namespace pierce::internal {

inline void require_index(const char* what, int index, std::size_t count) {
  if (index >= 0 && index < count) return;
  throw InputError(fmt::format("there is no {} {}; the problem has {}", what, index, count));
}

/// One finite number for each variable.
inline void require_values(std::span<const double> values, int count, const char* what) {
  if (values.size() != count) {
    throw InputError(fmt::format("{} has {} values, but the problem has {} variables", what,
                                 values.size(), count));
  }
  for (std::size_t j = 0; j < values.size(); ++j) {
    if (std::isfinite(values[j])) continue;
    throw InputError(fmt::format("{} has the value {} for variable {}", what, values[j], j));
  }
}

}  // namespace pierce::internal
