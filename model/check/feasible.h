#pragma once

#include <span>
#include <string>

#include "pierce/check.h"

namespace pierce::internal {

/// Whether `check_point` would find no violation above `tolerance`. It stops at the first one and
/// does not measure it, so it is the cheap way to turn down a heuristic's point. It leaves the
/// blocks of congruence.h to the caller.
bool is_feasible(const Problem& problem, std::span<const double> y, double tolerance,
                 bool relax = false);

/// Names the worst violation, for a message.
std::string describe(const Violations& violations);

}  // namespace pierce::internal
