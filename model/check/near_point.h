#pragma once

#include <span>

#include "pierce/check.h"

namespace pierce::internal {

/// `check_dual` for a caller that has found the violations of y already.
DualCheck check_dual_near(const Problem& problem, const Dual& dual, std::span<const double> y,
                          const Violations& of_y);

}  // namespace pierce::internal
