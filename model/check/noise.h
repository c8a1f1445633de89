// Rows that hold nothing but rounding errors. The imaginary part of a complex equation may read
// 0 = 1e-17 or 1e-17 x = 0, and scaled to unit size that would be a fact.
//
// A row in tiny units looks the same by itself. So a row is noise only if it is an equation or has
// no terms, each coefficient is at rounding level beside another one of its variable, and its side
// is so beside another constant.
#pragma once

#include <vector>

#include "pierce/problem.h"

namespace pierce::internal {

/// A quick test that every such row passes.
bool may_be_noise(const Row& row);

/// Ascending. Rows that say 0 = 0 are not among them.
std::vector<int> find_noise_rows(const Problem& problem);

}  // namespace pierce::internal
