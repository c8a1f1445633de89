// Rounds the integer variables one by one, and propagates after each.
#pragma once

#include <random>

#include "bnb/heuristics/finisher.h"

namespace pierce::internal {

enum class Rounding {
  kByLocks,  ///< the way that fewer constraints resist
  kNearest,
  kUp,
  kRandom,  ///< up with the probability of the fractional part (Pilanci, Wainwright and El Ghaoui)
};

/// From 0 to 1. Unlike the standard distributions, it is the same with every library.
inline double uniform(std::mt19937_64& random) {
  return static_cast<double>(random() >> 11) * 0x1p-53;
}

/// Returns whether the incumbent improved.
bool round_and_propagate(const Structure& structure, Propagator& domain, std::mt19937_64& random,
                         Finisher& finisher, std::span<const double> y, Rounding rounding);

}  // namespace pierce::internal
