// How a block's matrices are stored. Each lies in the group that is cheapest for it, and a zero
// matrix lies in none. A `variables` list ascends, so kConstant comes first where it is present.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "pierce/block.h"

namespace pierce::internal {

/// The length of a lower triangle that is packed column by column.
inline std::size_t packed_size(int order) { return std::size_t(order) * (order + 1) / 2; }

/// The place of entry (row, column), row >= column, in a packed lower triangle.
inline std::size_t packed_index(int order, int row, int column) {
  return std::size_t(column) * (2 * std::size_t(order) - column - 1) / 2 + row;
}

/// Packed lower triangles, one after another in one array: a weighted sum is one GEMV.
struct DenseMatrices {
  /// Unlike the other lists, in any order: matrices stay where a reader first put them.
  std::vector<int> variables;
  std::shared_ptr<const double[]> values;
};

/// A nonzero of the lower triangle: row >= column.
struct Entry {
  int row;
  int column;
  double value;
};

/// Matrix m has the entries from starts[m] to starts[m + 1], sorted by column and then row.
struct SparseMatrices {
  std::vector<int> variables;
  std::vector<std::size_t> starts{0};
  std::vector<Entry> entries;

  std::span<const Entry> of(std::size_t m) const {
    return {entries.data() + starts[m], entries.data() + starts[m + 1]};
  }
};

/// Matrix m is the sum of weights[r] u u' over the columns r from starts[m] to starts[m + 1].
struct LowRankMatrices {
  std::vector<int> variables;
  std::vector<int> starts{0};
  std::vector<double> factors;  ///< the vectors u, one after another
  std::vector<double> weights;
};

struct BlockData {
  int order = 0;
  DenseMatrices dense;
  SparseMatrices sparse;
  LowRankMatrices low_rank;

  const double* packed(std::size_t m) const { return dense.values.get() + m * packed_size(order); }
  const double* factor(std::size_t r) const { return low_rank.factors.data() + r * order; }
};

}  // namespace pierce::internal
