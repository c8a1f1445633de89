// A constraint locks a variable upwards if raising the variable can violate it. A PSD matrix locks
// downwards only. A variable that can move one way without a lock and at no cost goes to its bound.
#include <algorithm>

#include "bnb/presolve/rules.h"

namespace pierce::internal {

int fix_by_locks(Model& model) {
  std::vector<bool> locked_up = model.guarded();
  std::vector<bool> locked_down = locked_up;
  for (const Row& row : model.rows) {
    for (const auto& [j, a] : row.terms) {
      if (std::isfinite(row.upper)) (a > 0 ? locked_up : locked_down)[j] = true;
      if (std::isfinite(row.lower)) (a > 0 ? locked_down : locked_up)[j] = true;
    }
  }
  for (const Pencil& block : model.blocks) {
    for (const Signature& matrix : block.signatures()) {
      if (matrix.sign <= 0 || !matrix.is_exact) locked_up[matrix.variable] = true;
      if (matrix.sign >= 0 || !matrix.is_exact) locked_down[matrix.variable] = true;
    }
  }
  int count = 0;
  for (int j = 0; j < model.variable_count(); ++j) {
    const auto [cost, lower, upper, integer] = model.variables[j];
    const bool falls = cost >= 0 && !locked_down[j];
    const bool rises = cost <= 0 && !locked_up[j];
    const double value = falls && rises ? std::clamp(0.0, lower, upper) : falls ? lower : upper;
    // A huge bound would bring its rounding errors into the constraints.
    constexpr double kHuge = 1e7;
    if ((falls || rises) && std::abs(value) < kHuge) count += model.tighten(j, value, value);
  }
  return count;
}

}  // namespace pierce::internal
