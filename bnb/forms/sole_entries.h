// Finds the variables that occur at one entry of one block, as those of a matrix variable do.
#pragma once

#include <vector>

#include "pierce/problem.h"

namespace pierce::internal {

/// The one entry of a variable that occurs in no other place of any block.
struct SoleEntry {
  int block = -1;
  int row = 0;
  int column = 0;
  double coefficient = 0;
};

struct SoleEntries {
  /// For each variable; `block` is -1 if it is in no block, and kMany if it has several entries.
  std::vector<SoleEntry> entries;
  static constexpr int kMany = -2;

  explicit SoleEntries(const Problem& problem);
  bool has_one(int variable) const { return entries[variable].block >= 0; }
};

}  // namespace pierce::internal
