// 1-opt and swaps: moves one integer variable of the incumbent by 1, or one up and another down.
// Moves towards a relaxation's point are tried first.
#pragma once

#include "bnb/heuristics/finisher.h"

namespace pierce::internal {

/// Goes on from each better solution, within `most_work`. Returns whether there was one.
bool search_locally(const Structure& structure, const Incumbent& incumbent, Monitor& monitor,
                    Finisher& finisher, std::span<const double> guide, double most_work);

}  // namespace pierce::internal
