// A constraint locks a variable upwards if raising the variable can violate it. A PSD matrix locks
// downwards only. A variable that can move one way without a lock and at no cost goes to its bound.
#include <algorithm>

#include "bnb/presolve/rules.h"

namespace pierce::internal {

int fix_by_locks(Model& model) {
  const std::vector<bool> guarded = model.guarded();
  const Locks locks(model.rows, model.blocks, model.variable_count(), true);
  int count = 0;
  for (int j = 0; j < model.variable_count(); ++j) {
    const auto [cost, lower, upper, integer] = model.variables[j];
    const bool falls = cost >= 0 && !guarded[j] && locks.down[j] == 0;
    const bool rises = cost <= 0 && !guarded[j] && locks.up[j] == 0;
    const double value = falls && rises ? std::clamp(0.0, lower, upper) : falls ? lower : upper;
    // A huge bound would bring its rounding errors into the constraints.
    constexpr double kHuge = 1e7;
    if ((falls || rises) && std::abs(value) < kHuge) count += model.tighten(j, value, value);
  }
  return count;
}

}  // namespace pierce::internal
