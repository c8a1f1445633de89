// Finds dense matrices of low rank, such as those of least squares, and stores their factors.
#pragma once

#include "model/storage/block_data.h"

namespace pierce::internal {

/// A matrix is replaced only if its factors give it back to rounding. Nothing is done where the
/// copy of the remaining dense matrices would take more memory than is saved.
void factor_low_rank(BlockData& block);

}  // namespace pierce::internal
