#include "model/storage/joined_block.h"

#include <fmt/core.h>

#include <algorithm>

#include "model/storage/block_entries.h"
#include "pierce/error.h"

namespace pierce::internal {
namespace {

DenseMatrices join_dense(const BlockData& first, const BlockData& second) {
  if (second.dense.variables.empty()) return first.dense;
  std::vector<int> variables = first.dense.variables;
  variables.insert(variables.end(), second.dense.variables.begin(), second.dense.variables.end());
  const std::size_t size = packed_size(first.order);
  const std::shared_ptr<double[]> values(new double[size * variables.size()]);
  double* next = values.get();
  for (const BlockData* part : {&first, &second})
    next = std::copy_n(part->packed(0), size * part->dense.variables.size(), next);
  return {std::move(variables), values};
}

void append_matrix(const BlockData& from, const StoredMatrix& matrix, BlockData& to) {
  if (matrix.storage == Storage::kSparse) {
    const std::span<const Entry> entries = from.sparse.of(matrix.index);
    to.sparse.variables.push_back(matrix.variable);
    to.sparse.entries.insert(to.sparse.entries.end(), entries.begin(), entries.end());
    to.sparse.starts.push_back(to.sparse.entries.size());
  } else if (matrix.storage == Storage::kLowRank) {
    const int begin = from.low_rank.starts[matrix.index];
    const int end = from.low_rank.starts[matrix.index + 1];
    LowRankMatrices& low = to.low_rank;
    low.variables.push_back(matrix.variable);
    low.factors.insert(low.factors.end(), from.factor(begin), from.factor(end));
    low.weights.insert(low.weights.end(), from.low_rank.weights.begin() + begin,
                       from.low_rank.weights.begin() + end);
    low.starts.push_back(static_cast<int>(low.weights.size()));
  }
}

}  // namespace

BlockData join_blocks(const BlockData& first, const BlockData& second) {
  if (first.order != second.order) {
    throw InputError(fmt::format("its order is {}, but that of the new matrices is {}", first.order,
                                 second.order));
  }
  std::vector<std::pair<StoredMatrix, const BlockData*>> matrices;
  for (const BlockData* part : {&first, &second}) {
    for (const StoredMatrix& matrix : stored_matrices(*part)) matrices.emplace_back(matrix, part);
  }
  const auto variable = [](const auto& matrix) { return matrix.first.variable; };
  std::ranges::sort(matrices, {}, variable);
  if (const auto twice = std::ranges::adjacent_find(matrices, {}, variable);
      twice != matrices.end()) {
    throw InputError(
        variable(*twice) == kConstant
            ? std::string("it already has a constant matrix")
            : fmt::format("it already has a matrix for variable {}", variable(*twice)));
  }
  BlockData joined{first.order, join_dense(first, second), {}, {}};
  for (const auto& [matrix, part] : matrices) append_matrix(*part, matrix, joined);
  return joined;
}

}  // namespace pierce::internal
