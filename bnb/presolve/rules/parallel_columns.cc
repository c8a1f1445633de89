// Two free continuous variables with the same cost and the same coefficients count only through
// their sum, so one of them may be 0. A modelling tool writes an entry as (X_ij + X_ji) / 2 where
// the matrix was not declared symmetric.
#include <map>

#include "bnb/presolve/rules.h"

namespace pierce::internal {

int fix_parallel_columns(Model& model) {
  // A longer column is hardly ever repeated, and is not worth copying.
  constexpr std::size_t kMostBlockEntries = 2;
  const std::vector<bool> guarded = model.guarded();
  std::map<int, std::vector<double>> columns;
  for (int j = 0; j < model.variable_count(); ++j) {
    const auto [cost, lower, upper, integer] = model.variables[j];
    if (!integer && lower == -kInfinity && upper == kInfinity && !guarded[j] &&
        model.is_removable(j))
      columns[j] = {cost};
  }
  for (int b = 0; b < model.blocks.size() && columns.size() > 1; ++b) {
    for (const auto& [j, row, column, value] : model.blocks[b].coefficients()) {
      const auto own = columns.find(j);
      if (own == columns.end()) continue;
      own->second.insert(own->second.end(), {double(b), double(row), double(column), value});
      if (own->second.size() > 1 + 4 * kMostBlockEntries) columns.erase(own);
    }
  }
  for (int r = 0; r < model.rows.size() && columns.size() > 1; ++r) {
    for (const auto& [j, a] : model.rows[r].terms) {
      if (const auto own = columns.find(j); own != columns.end())
        own->second.insert(own->second.end(), {-1.0 - r, a});
    }
  }
  std::map<std::vector<double>, int> first_of;
  int count = 0;
  for (auto& [j, column] : columns) {
    const auto [first, is_new] = first_of.try_emplace(std::move(column), j);
    if (is_new) continue;
    count += model.tighten(j, 0, 0);
    if (!model.witness.empty()) model.witness[first->second] += model.witness[j];
  }
  return count;
}

}  // namespace pierce::internal
