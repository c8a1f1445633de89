// The size against which the check judges a sum, and plain walks over a block's matrices.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "model/storage/block_data.h"
#include "pierce/problem.h"

namespace pierce::internal {

/// A point, or a direction: along a direction the constants drop out.
struct Argument {
  std::span<const double> y;
  bool is_direction = false;
  /// The problem's, if its integer variables are to be whole; else empty.
  std::span<const Variable> variables{};
  /// Ascending. An error in one of these counts against its own value, however small that is.
  std::span<const int> relative{};

  double operator[](int variable) const {
    return variable != kConstant ? y[variable] : is_direction ? 0 : 1;
  }
  double least_unit(int variable) const {
    return std::ranges::binary_search(relative, variable)
               ? std::clamp(std::abs(y[variable]), 1e-100, 1.0)
               : 1;
  }
  bool is_exact(int variable) const {
    return variable == kConstant || (!variables.empty() && variables[variable].integer);
  }
};

/// A sum of products coefficient * value.
class Sum {
 public:
  /// This share of the terms, times the default tolerance, is the rounding error of the sum.
  static constexpr double kLeastShare = 1e-9;

  void add(double coefficient, int variable, const Argument& at) {
    const double term = coefficient * at[variable];
    value_ += term;
    largest_term_ = std::max(largest_term_, std::abs(term));
    largest_coefficient_ =
        std::max(largest_coefficient_, std::abs(coefficient) * at.least_unit(variable));
    if (at.is_exact(variable)) {
      exact_ += term;
    } else {
      largest_inexact_ = std::max(largest_inexact_, std::abs(term));
    }
  }

  double value() const { return value_; }
  double largest_term() const { return largest_term_; }

  /// The largest term, where the constant and the integer variables count as one: M (1 - z) must
  /// not hide a violation. At a point whose terms all vanish, an error in y of the size of the
  /// tolerance is still forgiven, but never more than that tolerance in absolute terms. A direction
  /// is forgiven nothing, because its errors grow without end.
  double size(const Argument& at) const {
    if (at.is_direction) return largest_term_;
    const double merged = std::clamp(std::max(std::abs(exact_), largest_inexact_),
                                     kLeastShare * largest_term_, largest_term_);
    return std::max(merged, std::min(1.0, largest_coefficient_));
  }

 private:
  double value_ = 0;
  double exact_ = 0;
  double largest_term_ = 0;
  double largest_inexact_ = 0;
  double largest_coefficient_ = 0;
};

inline Sum evaluate(std::span<const Term> terms, double constant, const Argument& at) {
  Sum sum;
  sum.add(constant, kConstant, at);
  for (const Term& term : terms) sum.add(term.coefficient, term.variable, at);
  return sum;
}

/// Entry (i, j) of low-rank matrix m.
inline double low_rank_entry(const BlockData& block, std::size_t m, int i, int j) {
  double value = 0;
  for (int r = block.low_rank.starts[m]; r < block.low_rank.starts[m + 1]; ++r) {
    value += block.low_rank.weights[r] * block.factor(r)[i] * block.factor(r)[j];
  }
  return value;
}

/// Calls visit(variable, i, value) for the diagonal entries of every matrix.
template <class Visit>
void for_each_diagonal_entry(const BlockData& block, Visit visit) {
  for (std::size_t m = 0; m < block.dense.variables.size(); ++m) {
    for (int i = 0; i < block.order; ++i) {
      visit(block.dense.variables[m], i, block.packed(m)[packed_index(block.order, i, i)]);
    }
  }
  for (std::size_t m = 0; m < block.low_rank.variables.size(); ++m) {
    for (int i = 0; i < block.order; ++i) {
      visit(block.low_rank.variables[m], i, low_rank_entry(block, m, i, i));
    }
  }
  for (std::size_t m = 0; m < block.sparse.variables.size(); ++m) {
    for (const Entry& e : block.sparse.of(m)) {
      if (e.row == e.column) visit(block.sparse.variables[m], e.row, e.value);
    }
  }
}

/// Calls visit(variable, i, j, entry(i, j)) for all i >= j.
template <class Entries, class Visit>
void walk_triangle(int order, int variable, Entries entry, Visit& visit) {
  for (int j = 0; j < order; ++j) {
    for (int i = j; i < order; ++i) visit(variable, i, j, entry(i, j));
  }
}

/// The same for the entries of the low-rank and sparse matrices that are `wanted`.
template <class Wanted, class Visit>
void walk_thin_entries(const BlockData& block, Wanted wanted, Visit visit) {
  for (std::size_t m = 0; m < block.low_rank.variables.size(); ++m) {
    if (!wanted(block.low_rank.variables[m])) continue;
    const auto entry = [&](int i, int j) { return low_rank_entry(block, m, i, j); };
    walk_triangle(block.order, block.low_rank.variables[m], entry, visit);
  }
  for (std::size_t m = 0; m < block.sparse.variables.size(); ++m) {
    if (!wanted(block.sparse.variables[m])) continue;
    for (const Entry& e : block.sparse.of(m)) {
      visit(block.sparse.variables[m], e.row, e.column, e.value);
    }
  }
}

/// The same with the dense matrices.
template <class Wanted, class Visit>
void walk_entries(const BlockData& block, Wanted wanted, Visit visit) {
  for (std::size_t m = 0; m < block.dense.variables.size(); ++m) {
    if (!wanted(block.dense.variables[m])) continue;
    const auto entry = [&](int i, int j) {
      return block.packed(m)[packed_index(block.order, i, j)];
    };
    walk_triangle(block.order, block.dense.variables[m], entry, visit);
  }
  walk_thin_entries(block, wanted, visit);
}

inline bool any_matrix(int /*variable*/) { return true; }

}  // namespace pierce::internal
