#pragma once

#include <span>

#include "pierce/problem.h"

namespace pierce::internal {

/// Calls the user's constraint `index`. Throws InputError if its cuts cannot be meant as they are.
Hit ask_constraint(const Problem& problem, int index, std::span<const double> inner,
                   std::span<const double> outer);

}  // namespace pierce::internal
