#include "model/storage/entry_table.h"

#include <numeric>

#include "model/storage/block_entries.h"

namespace pierce::internal {

EntryTable::EntryTable(int order, std::span<const Coefficient> coefficients)
    : order_(order), starts_(packed_size(order) + 1), constants_(packed_size(order)) {
  for (const Coefficient& c : coefficients)
    starts_[place(c.row, c.column) + 1] += c.variable != kConstant;
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  terms_.resize(starts_.back());
  std::vector<int> next = starts_;
  for (const Coefficient& c : coefficients) {
    if (c.variable == kConstant) {
      constants_[place(c.row, c.column)] += c.value;
    } else {
      terms_[next[place(c.row, c.column)]++] = {c.variable, c.value};
    }
  }
}

bool EntryTable::is_thin(int order, std::size_t coefficients) {
  constexpr int kLargestTabulated = 600;
  constexpr std::size_t kLongestMeanSum = 10;
  return order <= kLargestTabulated && coefficients <= kLongestMeanSum * packed_size(order);
}

std::optional<EntryTable> EntryTable::if_thin(const BlockData& block) {
  if (!is_thin(block.order, coefficient_count(block))) return std::nullopt;
  return EntryTable(block.order, coefficients_of(block));
}

std::vector<Coefficient> coefficients_of(const BlockData& block) {
  std::vector<Coefficient> coefficients;
  coefficients.reserve(coefficient_count(block));
  for_each_entry(block, [&](int variable, const Entry& entry) {
    coefficients.push_back({variable, entry.row, entry.column, entry.value});
  });
  return coefficients;
}

BlockData to_sparse_block(int order, std::span<const Coefficient> coefficients) {
  BlockData block;
  block.order = order;
  SparseMatrices& sparse = block.sparse;
  for (const Coefficient& c : coefficients) {
    if (sparse.variables.empty() || sparse.variables.back() != c.variable) {
      sparse.variables.push_back(c.variable);
      sparse.starts.push_back(0);
    }
    sparse.entries.push_back({c.row, c.column, c.value});
    sparse.starts.back() = sparse.entries.size();
  }
  return block;
}

std::size_t coefficient_count(const BlockData& block) {
  return block.sparse.entries.size() + packed_size(block.order) * (block.dense.variables.size() +
                                                                   block.low_rank.variables.size());
}

}  // namespace pierce::internal
