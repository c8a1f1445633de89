#pragma once

#include "model/storage/block_data.h"

namespace pierce::internal {

/// The matrices of two blocks of one order, each in the form that it has. Throws InputError if the
/// orders differ, or if both have a matrix for one variable.
BlockData join_blocks(const BlockData& first, const BlockData& second);

}  // namespace pierce::internal
