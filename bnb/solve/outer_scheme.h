// Method::kOuter, the multi-tree outer approximation (Lubin et al.; de Roux et al., Algorithms 1
// and 2). A master problem has the rows and cuts in place of the blocks. Its optimum bounds the
// problem; its integer values, fixed, give an SDP whose optimum is a solution and whose dual matrix
// gives cuts that keep the master from taking those values again. Blocks of products also give the
// master the second-order constraints of their spectral basis and of the dual matrices.
#pragma once

#include "bnb/node/worker.h"

namespace pierce::internal {

/// Offers its solutions to the incumbent, and returns the bound that it proved. That falls short of
/// the cutoff if a limit stops it, or if the master is unbounded or repeats itself, as happens
/// where an SDP has no dual optimum. `on_round` hears the bound and the nodes of each master, and
/// may stop.
double approximate_from_outside(const SharedState& shared, Monitor& monitor, Tally& tally,
                                Audit& audit,
                                const std::function<bool(double, std::int64_t)>& on_round);

}  // namespace pierce::internal
