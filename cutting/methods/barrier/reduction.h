// Simplifies the rows under the current bounds before an interior-point solve, which needs room
// inside every inequality. Rows with one free column become bounds, rows that can hold only at a
// corner fix their columns, redundant sides go, and parallel rows merge, opposite ones into an
// equation.
#pragma once

#include <span>
#include <vector>

#include "cutting/proof/proof.h"

namespace pierce::internal {

class Reduction {
 public:
  /// A side of a reduced row is `factor` times a side of a given row.
  struct Source {
    int row = -1;
    double factor = 1;
  };
  /// The terms are on free columns only; what the fixed ones add has moved to the sides.
  struct Reduced : LinearRow {
    Source of_lower;
    Source of_upper;
  };

  /// False if the rows contradict each other; `multipliers` then has the rows that do.
  bool run(const Columns& columns, std::span<const LinearRow* const> rows,
           std::vector<double>& multipliers);

  /// The columns with their tightened bounds.
  Columns& columns() { return columns_; }
  std::span<const Reduced> rows() const { return {reduced_.data(), reduced_count_}; }

  /// Adds the multiplier of a reduced row to that of its source.
  static void credit(const Reduced& row, double multiplier, std::vector<double>& multipliers);

  /// Makes a proof that leans on tightened bounds valid for the given ones, by charging each
  /// reduced cost to the row that gave the bound. `cost` is 1, or 0 for a proof of infeasibility.
  void restore(double cost, std::vector<double>& multipliers, ConstraintSum& proof) const;

 private:
  struct Tightening {
    int column;
    bool of_lower;
    int row;
    double coefficient;
  };
  struct Range {
    double lower;
    double upper;
    bool open() const { return lower > -kInfinity || upper < kInfinity; }
  };

  bool simplify(int index, std::vector<double>& multipliers);
  void tighten(int row, const Term& term, bool of_lower, double value);
  void collect(int index);
  bool merge_parallel(std::vector<double>& multipliers);

  Columns columns_;
  std::span<const LinearRow* const> given_;
  std::vector<Range> sides_;  // of the given rows; infinite once dealt with
  std::vector<Tightening> tightenings_;
  std::vector<Reduced> reduced_;  // only grows, so that the terms keep their memory
  std::size_t reduced_count_ = 0;
};

}  // namespace pierce::internal
