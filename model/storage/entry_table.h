// A block position by position: each entry as a function of the variables.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "model/storage/block_data.h"
#include "pierce/constraint.h"

namespace pierce::internal {

/// A nonzero of one of a block's matrices, with row >= column.
struct Coefficient {
  int variable;
  int row;
  int column;
  double value;
};

class EntryTable {
 public:
  EntryTable(int order, std::span<const Coefficient> coefficients);
  /// False if the block is large, or if its entries are long sums on average.
  static bool is_thin(int order, std::size_t coefficients);
  static std::optional<EntryTable> if_thin(const BlockData& block);

  int order() const { return order_; }
  /// Both take the indices in either order.
  std::span<const Term> terms(int i, int j) const {
    const std::size_t p = place(i, j);
    return {terms_.data() + starts_[p], terms_.data() + starts_[p + 1]};
  }
  double constant(int i, int j) const { return constants_[place(i, j)]; }

  double value(int i, int j, std::span<const double> y) const {
    double sum = constant(i, j);
    for (const Term& term : terms(i, j)) sum += term.coefficient * y[term.variable];
    return sum;
  }

 private:
  std::size_t place(int i, int j) const {
    return i >= j ? packed_index(order_, i, j) : packed_index(order_, j, i);
  }

  int order_;
  std::vector<int> starts_;
  std::vector<Term> terms_;
  std::vector<double> constants_;
};

/// The nonzeros, by ascending variable.
std::vector<Coefficient> coefficients_of(const BlockData& block);

/// The reverse, with every matrix stored sparse. Each has its nonzeros by column and then row.
BlockData to_sparse_block(int order, std::span<const Coefficient> coefficients);

/// An upper bound on how many nonzeros there are.
std::size_t coefficient_count(const BlockData& block);

}  // namespace pierce::internal
