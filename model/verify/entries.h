// A block's entries as balls. Only those of a low-rank matrix, which are sums, have a radius.
#pragma once

#include "model/ball.h"
#include "model/storage/block_entries.h"

namespace pierce::internal {

/// Entry (i, j), i >= j, of a matrix that is dense or of low rank.
inline Ball full_entry(const BlockData& block, const StoredMatrix& matrix, int i, int j) {
  if (matrix.storage == Storage::kDense)
    return {block.packed(matrix.index)[packed_index(block.order, i, j)]};
  ExactSum sum;
  const LowRankMatrices& low_rank = block.low_rank;
  for (int r = low_rank.starts[matrix.index]; r < low_rank.starts[matrix.index + 1]; ++r) {
    ExactSum weighted;
    weighted.add(low_rank.weights[r], block.factor(r)[i]);
    sum.add(block.factor(r)[j], weighted.ball());
  }
  return sum.ball();
}

/// Calls visit(i, j, entry) for the lower triangle, perhaps without its zeros.
template <class Visit>
void for_each_ball(const BlockData& block, const StoredMatrix& matrix, Visit visit) {
  if (matrix.storage == Storage::kSparse) {
    for (const Entry& e : block.sparse.of(matrix.index)) visit(e.row, e.column, Ball{e.value});
    return;
  }
  for (int j = 0; j < block.order; ++j) {
    for (int i = j; i < block.order; ++i) visit(i, j, full_entry(block, matrix, i, j));
  }
}

}  // namespace pierce::internal
