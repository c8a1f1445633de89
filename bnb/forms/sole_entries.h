// Finds the variables that occur at one entry of one block, as those of a matrix variable do.
#pragma once

#include <vector>

#include "pierce/problem.h"

namespace pierce::internal {

/// The one entry of a variable that occurs in no other place of any block.
struct SoleEntry {
  static constexpr int kMany = -2;
  /// -1 if the variable is in no block, and kMany if it has several entries.
  int block = -1;
  int row = 0;
  int column = 0;
  double coefficient = 0;
};

/// One for each variable.
std::vector<SoleEntry> find_sole_entries(const Problem& problem);

}  // namespace pierce::internal
