// Rounds the integer variables one by one, and propagates after each.
#pragma once

#include "bnb/heuristics/finisher.h"

namespace pierce::internal {

enum class Rounding {
  kByLocks,  ///< the way that fewer constraints resist
  kNearest,
  kUp,
  kRandom,  ///< up with the probability of the fractional part (Pilanci, Wainwright and El Ghaoui)
};

/// Returns whether the incumbent improved.
bool round_and_propagate(WorkerState& context, Finisher& finisher, std::span<const double> y,
                         Rounding rounding);

}  // namespace pierce::internal
