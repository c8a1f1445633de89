// Removes the null space that all of a block's matrices share.
//
// If F_j N = 0 for every j, then X(y) is PSD exactly if X(y) + M N N' M is, and the latter can be
// definite. So the null space is filled in rather than projected out, and no matrix is copied.
// Whatever N is, the change only relaxes the block: bounds stay valid if the detection errs.
#pragma once

#include "cutting/core/program.h"

namespace pierce::internal {

/// Needs the block's metric.
void fill_shared_null_space(Lmi& block, const Vector& units);

}  // namespace pierce::internal
