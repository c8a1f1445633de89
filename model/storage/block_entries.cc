#include "model/storage/block_entries.h"

#include <algorithm>

namespace pierce::internal {
namespace {

using Visit = std::function<void(const Entry&)>;

void visit_dense(const BlockData& data, std::size_t m, const Visit& visit) {
  const double* value = data.packed(m);
  for (int column = 0; column < data.order; ++column) {
    for (int row = column; row < data.order; ++row, ++value) {
      if (*value != 0) visit({row, column, *value});
    }
  }
}

void visit_low_rank(const BlockData& data, std::size_t m, const Visit& visit) {
  const int first = data.low_rank.starts[m];
  const int last = data.low_rank.starts[m + 1];
  std::vector<int> support;
  for (int row = 0; row < data.order; ++row) {
    int r = first;
    while (r < last && data.factor(r)[row] == 0) ++r;
    if (r < last) support.push_back(row);
  }
  for (auto column = support.begin(); column != support.end(); ++column) {
    for (auto row = column; row != support.end(); ++row) {
      double value = 0;
      for (int r = first; r < last; ++r) {
        value += data.low_rank.weights[r] * data.factor(r)[*row] * data.factor(r)[*column];
      }
      if (value != 0) visit({*row, *column, value});
    }
  }
}

}  // namespace

std::vector<StoredMatrix> stored_matrices(const BlockData& data) {
  std::vector<StoredMatrix> matrices;
  const auto list = [&](const std::vector<int>& variables, Storage storage) {
    for (std::size_t m = 0; m < variables.size(); ++m) {
      matrices.push_back({variables[m], storage, m});
    }
  };
  list(data.dense.variables, Storage::kDense);
  list(data.sparse.variables, Storage::kSparse);
  list(data.low_rank.variables, Storage::kLowRank);
  std::sort(matrices.begin(), matrices.end(),
            [](const StoredMatrix& a, const StoredMatrix& b) { return a.variable < b.variable; });
  return matrices;
}

void for_each_entry(const BlockData& data, const StoredMatrix& matrix, const Visit& visit) {
  switch (matrix.storage) {
    case Storage::kDense:
      return visit_dense(data, matrix.index, visit);
    case Storage::kLowRank:
      return visit_low_rank(data, matrix.index, visit);
    case Storage::kSparse:
      for (const Entry& entry : data.sparse.of(matrix.index)) visit(entry);
  }
}

void for_each_entry(const BlockData& data, const std::function<void(int, const Entry&)>& visit) {
  for (const StoredMatrix& matrix : stored_matrices(data)) {
    for_each_entry(data, matrix, [&](const Entry& entry) { visit(matrix.variable, entry); });
  }
}

std::size_t stored_bytes(const BlockData& data) {
  const std::size_t numbers = data.dense.variables.size() * packed_size(data.order) +
                              data.low_rank.factors.size() + data.low_rank.weights.size();
  return numbers * sizeof(double) + data.sparse.entries.size() * sizeof(Entry);
}

}  // namespace pierce::internal
