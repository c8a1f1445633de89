#pragma once

#include "pierce/problem.h"

namespace pierce::internal {

/// Any `budget` coefficients of an inequality may move by the share `deviation`.
struct Robustness {
  int budget = 0;
  double deviation = 0;
};

/// Equations stay exact, also those that SDPA spells as two opposite inequalities.
void make_robust(Problem& problem, Robustness robustness);

}  // namespace pierce::internal
