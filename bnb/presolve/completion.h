// Fills in the open entries of a matrix so that it is PSD. If the given entries form a chordal
// graph, that is possible whenever their cliques are PSD (Grone, Johnson, Sá and Wolkowicz): in
// the reverse order of elimination, row v becomes the combination of its neighbours' rows that
// matches its given entries.
#pragma once

#include <vector>

#include "model/storage/entry_table.h"

namespace pierce::internal {

struct Completion {
  /// Sets the variable of each open entry, which has no other.
  void fill(std::vector<double>& y) const;

  EntryTable table;
  std::vector<int> elimination;
  /// Of each row, those that are eliminated after it and whose entry with it is given.
  std::vector<std::vector<int>> neighbours;
};

}  // namespace pierce::internal
