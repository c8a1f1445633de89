// A side of a row goes if the bounds keep the row within it.
#include "bnb/presolve/rules.h"

namespace pierce::internal {

int remove_redundant_rows(Model& model) {
  int count = 0;
  for (Row& row : model.rows) {
    const Reach reach = reach_of(row.terms, model.variables);
    const bool keeps_lower = reach.least < row.lower - kCancelledShare * reach.least_size;
    const bool keeps_upper = reach.most > row.upper + kCancelledShare * reach.most_size;
    // An equation is worth more as one.
    if (row.lower == row.upper && (keeps_lower || keeps_upper)) continue;
    count +=
        (!keeps_lower && std::isfinite(row.lower)) || (!keeps_upper && std::isfinite(row.upper));
    if (!keeps_lower) row.lower = -kInfinity;
    if (!keeps_upper) row.upper = kInfinity;
  }
  return count;
}

}  // namespace pierce::internal
