// Small depth-first searches on the warm relaxation, which leave no trace in the tree.
#pragma once

#include "bnb/heuristics/finisher.h"

namespace pierce::internal {

// Both return whether the incumbent improved.

/// Rounds one variable, solves again, and so on, with one step back at most.
bool dive(WorkerState& context, NodeBounder& bounder, Finisher& finisher, const NodeBound& from,
          double most_work);

/// RINS (Danna, Rothberg and Le Pape): fixes the variables on which the incumbent and the point
/// agree, and searches the rest.
bool search_neighbourhood(WorkerState& context, NodeBounder& bounder, Finisher& finisher,
                          std::span<const double> y, double most_work);

}  // namespace pierce::internal
