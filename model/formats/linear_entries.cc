#include "model/formats/linear_entries.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "model/storage/matrix_store.h"

namespace pierce::internal {

void LinearEntries::commit() {
  const auto before = [](const Item& a, const Item& b) {
    return std::pair(a.row, a.variable) < std::pair(b.row, b.variable);
  };
  if (!std::is_sorted(fresh_.begin(), fresh_.end(), before)) {
    std::stable_sort(fresh_.begin(), fresh_.end(), before);
  }
  const auto same_place = [&](const Item& a, const Item& b) { return !before(a, b); };
  for (std::size_t i = 1; i < fresh_.size(); ++i) {
    const Item& first = fresh_[i - 1];
    const Item& again = fresh_[i];
    if (!same_place(first, again)) continue;
    const bool third = i > 1 && same_place(fresh_[i - 2], again);
    if (third || again.mirrored == first.mirrored || again.value != first.value) {
      throw RepeatedEntry(again.line, first.line);
    }
  }
  fresh_.erase(std::unique(fresh_.begin(), fresh_.end(), same_place), fresh_.end());
  std::vector<Item> merged = std::exchange(fresh_, {});
  if (!committed_.empty()) {
    const std::vector<Item> changes = std::exchange(merged, {});
    std::set_union(changes.begin(), changes.end(), committed_.begin(), committed_.end(),
                   std::back_inserter(merged), before);
  }
  committed_ = std::move(merged);
}

void LinearEntries::for_each_row(const std::function<void(int, Affine)>& visit) const {
  for (auto item = committed_.begin(); item != committed_.end();) {
    const int row = item->row;
    const auto end =
        std::find_if(item, committed_.end(), [&](const Item& other) { return other.row != row; });
    Affine function;
    function.terms.reserve(end - item);
    for (; item != end; ++item) {
      if (item->variable == kConstant) {
        function.constant = item->value;
      } else if (item->value != 0) {
        function.terms.push_back({item->variable, item->value});
      }
    }
    visit(row, std::move(function));
  }
}

bool absorb_as_bounds(const Row& row, Problem& problem) {
  if (row.terms.size() != 1 || row.indicator != -1) return false;
  const auto [index, coefficient] = row.terms.front();
  // Adding 0 turns -0 into 0.
  double lower = row.lower / coefficient + 0.0;
  double upper = row.upper / coefficient + 0.0;
  if (std::isinf(lower) != std::isinf(row.lower) || std::isinf(upper) != std::isinf(row.upper)) {
    return false;
  }
  if (coefficient < 0) std::swap(lower, upper);
  Variable variable = problem.variables()[index];
  variable.lower = std::max(variable.lower, lower);
  variable.upper = std::min(variable.upper, upper);
  // As with x >= 3 and 0.1 x <= 0.3, the division alone can make them cross.
  constexpr double kRounding = 1e-15;
  if (const double crossing = variable.lower - variable.upper;
      crossing > 0 && crossing <= kRounding * std::abs(variable.lower)) {
    variable.lower = variable.upper = variable.lower == lower ? variable.upper : variable.lower;
  }
  problem.set_variable(index, variable);
  return true;
}

}  // namespace pierce::internal
