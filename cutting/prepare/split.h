// Takes a block apart. Rows that no entry links are separate constraints; a piece of order one is
// a linear row; and a diagonal entry that is zero in every matrix forces its whole row to zero.
#pragma once

#include <vector>

#include "model/storage/block_data.h"
#include "pierce/constraint.h"

namespace pierce::internal {

struct SplitBlock {
  struct Piece {
    std::vector<int> rows;  ///< of the block, ascending
    BlockData data;
  };
  /// Entry (row, column) as a function of y. On the diagonal it is >= 0; elsewhere it is = 0, and
  /// `row` is the one that is forced.
  struct Scalar {
    int row;
    int column;
    Affine entry;
  };

  std::vector<Piece> pieces;
  std::vector<Scalar> scalars;
};

/// A block that does not split is its only piece, and shares its dense matrices with it.
SplitBlock split_block(const BlockData& block);

}  // namespace pierce::internal
