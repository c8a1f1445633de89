// A row of a block that no variable touches, with a diagonal entry p > 0 and the further entries z,
// is eliminated: the block is PSD if and only if the rest less z z' / p is (Mars, 3.3.2).
#include <algorithm>

#include "bnb/presolve/rules.h"

namespace pierce::internal {
namespace {

/// More fill than this, for each row of the block, would spoil a sparse one.
constexpr std::size_t kMostFillPerRow = 200;
/// Where a diagonal entry keeps less, rounding errors would remain that other rules take for data.
constexpr double kLeastRest = 1e-2;

std::optional<Pencil> without_constant_row(const Pencil& block) {
  std::vector<bool> is_touched(block.order());
  for (const Coefficient& c : block.coefficients().subspan(block.matrix(kConstant).size()))
    is_touched[c.row] = is_touched[c.column] = true;
  for (const Coefficient& pivot : block.matrix(kConstant)) {
    const int k = pivot.row;
    if (k != pivot.column || is_touched[k] || pivot.value <= 0 || block.order() == 1) continue;
    const auto place = [k](int i) { return i - (i > k); };
    std::vector<Coefficient> all;
    std::vector<Term> links;
    std::vector<double> diagonal(block.order());
    for (const auto& [j, row, column, value] : block.coefficients()) {
      if (j == kConstant && row == column && row != k) diagonal[place(row)] = value;
      if (row != k && column != k) all.push_back({j, place(row), place(column), value});
      if ((row == k) != (column == k)) links.push_back({place(row + column - k), value});
    }
    const auto cancels = [&](const Term& link) {
      const double loss = link.coefficient * link.coefficient / pivot.value;
      return std::abs(diagonal[link.variable] - loss) < kLeastRest * loss;
    };
    if (links.size() * links.size() > kMostFillPerRow * block.order() ||
        std::any_of(links.begin(), links.end(), cancels))
      return std::nullopt;
    for (const auto& [i, a] : links) {
      for (const auto& [j, b] : links) {
        if (i >= j) all.push_back({kConstant, i, j, -a * b / pivot.value});
      }
    }
    return Pencil::collect(block.order() - 1, std::move(all));
  }
  return std::nullopt;
}

}  // namespace

int eliminate_constant_rows(Model& model) {
  constexpr int kMostRowsAtOnce = 20;
  int count = 0;
  for (Pencil& block : model.blocks) {
    // Without variables nothing is gained, and the check of a solution judges it better as it is.
    for (int row = 0;
         row < kMostRowsAtOnce && block.matrix(kConstant).size() < block.coefficients().size();
         ++row) {
      std::optional<Pencil> smaller = without_constant_row(block);
      if (!smaller) break;
      block = std::move(*smaller);
      ++count;
    }
  }
  return count;
}

}  // namespace pierce::internal
