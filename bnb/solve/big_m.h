// Shrinks the M of rows  f(y) <= b + M z,  where z is binary and f is on continuous variables.
//
// If u is the largest f over the relaxation with z = 1 and an objective no worse than the best
// solution's, then M = u - b keeps all solutions that matter. That takes a solve for each row, so
// it waits until the search has cost more than those would. The search then starts again.
#pragma once

#include <vector>

#include "cutting/core/monitor.h"
#include "pierce/problem.h"

namespace pierce::internal {

/// The indices of such rows.
std::vector<int> find_big_m_rows(const Problem& problem);

/// The problem minimises, and no solution above `best` matters. Returns how many rows have changed,
/// or 0 if they have gained too little to be worth a new start.
int shrink_big_m(Problem& problem, double best, const Options& options, Monitor& monitor);

}  // namespace pierce::internal
