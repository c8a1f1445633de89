#include "bnb/forms/sole_entries.h"

#include "model/check/terms.h"

namespace pierce::internal {

std::vector<SoleEntry> find_sole_entries(const Problem& problem) {
  constexpr int kMany = SoleEntry::kMany;
  std::vector<SoleEntry> entries(problem.variable_count());
  for (int b = 0; b < problem.blocks().size(); ++b) {
    const BlockData& block = problem.blocks()[b].data();
    const auto undecided = [&](int j) { return j != kConstant && entries[j].block != kMany; };
    // Only in a tiny block can a matrix with one entry be stored densely.
    for (const auto* variables : {&block.dense.variables, &block.low_rank.variables}) {
      for (const int j : *variables) {
        if (j != kConstant && block.order > 4) entries[j].block = kMany;
      }
    }
    walk_entries(block, undecided, [&](int j, int row, int column, double value) {
      if (value != 0) entries[j] = {entries[j].block == -1 ? b : kMany, row, column, value};
    });
  }
  return entries;
}

}  // namespace pierce::internal
