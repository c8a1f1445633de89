// A whole mixed-integer solve: presolve, the search, and a second search on the problem as it was
// given if the first ends in numerical trouble.
#pragma once

#include <optional>
#include <vector>

#include "bnb/checkpoint/piece.h"
#include "bnb/solve/inner_solve.h"
#include "model/parts.h"

namespace pierce::internal {

/// What one solve hands to the next, whatever edits come between.
struct Carried {
  /// Points that may be feasible.
  std::vector<std::vector<double>> starts;
  /// The vectors of cuts. Any vector gives a valid cut, so it does not matter if they fit no more.
  std::vector<StoredCut> cuts;
  /// Where to go on from. The solve uses it up.
  std::optional<Piece> piece;
};

/// The monitor has the limits, and is charged with the effort.
Result solve_mixed_integer(const Problem& problem, const Options& options, Parts parts,
                           Monitor& monitor, Carried& carried);

}  // namespace pierce::internal
