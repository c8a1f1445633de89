// Adds up a problem's constraints, each weighted by its multiplier.
#pragma once

#include <optional>
#include <vector>

#include "pierce/problem.h"
#include "pierce/result.h"

namespace pierce::internal {

/// One coefficient of the sum.
struct CombinedTerm {
  double value = 0;
  double terms = 0;   ///< the total size of what was added to give it
  double weight = 0;  ///< the total size of the multipliers in that
  double data = 0;    ///< the largest entry that the constraints have for it
  double used = 0;    ///< the same among those that have a multiplier
};

/// An affine function that is >= 0 at every feasible point.
struct Aggregate {
  CombinedTerm constant;
  std::vector<CombinedTerm> linear;

  CombinedTerm& operator[](int variable) {
    return variable == kConstant ? constant : linear[variable];
  }
};

/// Nothing if a multiplier has the wrong sign or shape, or lies outside its cone.
std::optional<Aggregate> aggregate(const Problem& problem, const Dual& dual);

}  // namespace pierce::internal
