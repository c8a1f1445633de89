// A block's matrices entry by entry, however they are stored.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "model/storage/block_data.h"

namespace pierce::internal {

enum class Storage { kDense, kSparse, kLowRank };

struct StoredMatrix {
  int variable;
  Storage storage;
  std::size_t index;  ///< within its group
};

/// The matrices that are not zero, by ascending variable.
std::vector<StoredMatrix> stored_matrices(const BlockData& data);

/// Visits the nonzeros of the lower triangle, by column and then row.
void for_each_entry(const BlockData& data, const StoredMatrix& matrix,
                    const std::function<void(const Entry&)>& visit);

/// The same for all the matrices, by ascending variable.
void for_each_entry(const BlockData& data,
                    const std::function<void(int variable, const Entry&)>& visit);

/// The memory that the matrices take.
std::size_t stored_bytes(const BlockData& data);

}  // namespace pierce::internal
