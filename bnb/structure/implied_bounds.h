// What each value of a binary variable implies for the bounds of the continuous ones, by
// propagation of the rows. That finds on/off rows however a model writes them.
#pragma once

#include <vector>

#include "cutting/oracles/cones/switch.h"
#include "pierce/problem.h"

namespace pierce::internal {

struct ImpliedBound {
  int variable;
  bool is_upper;
  double bound;
  /// It holds where this variable has this value.
  int binary;
  bool at_one;
};

struct Implications {
  std::vector<ImpliedBound> bounds;
  /// One for each variable. A binary variable is its own switch.
  std::vector<Switch> switches;
};

Implications find_implications(const Problem& problem);

}  // namespace pierce::internal
