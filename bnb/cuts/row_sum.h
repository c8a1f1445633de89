// A weighted sum of the LP's rows, as the equation
//     the sum of w (a'y - side) - the sum of w sign * slack = 0,
// where each row's slack is sign * (a'y - side) >= 0 for one of its sides. It holds at every point,
// whatever the weights are, so a poor choice of them can never make a cut invalid.
#pragma once

#include "cutting/lp/outer_approximation.h"

namespace pierce::internal {

/// A sum of terms on the engine's columns. The constant is on kOne.
class TermSum {
 public:
  void reset(int column_count) {
    for (const int j : columns_) values_[j] = sizes_[j] = 0;
    columns_.clear();
    values_.resize(column_count);
    sizes_.resize(column_count);
  }
  /// `size` is that of what was added up to give the value, if that is larger.
  void add(int column, double value, double size = 0) {
    size = std::max(size, std::abs(value));
    if (size == 0) return;
    if (sizes_[column] == 0) columns_.push_back(column);
    values_[column] += value;
    sizes_[column] += size;
  }

  std::span<const int> columns() const { return columns_; }
  double value(int column) const { return values_[column]; }
  double size(int column) const { return sizes_[column]; }
  bool has_cancelled(int column) const {
    constexpr double kRoundingShare = 1e-12;
    return std::abs(values_[column]) <= kRoundingShare * sizes_[column];
  }

 private:
  std::vector<int> columns_;
  std::vector<double> values_, sizes_;
};

/// One side of a row, at a point.
struct RowSide {
  /// Takes the side that is nearer to y.
  RowSide(const LpRow& row, const Vector& y, const Vector& unit)
      : terms(row.terms),
        is_equation(row.lower == row.upper),
        error_size(row.cut != nullptr ? row.cut->size : 0),
        scale(unit_size(terms, unit)) {
    const double value = activity(terms, y);
    sign = value - row.lower <= row.upper - value ? 1 : -1;
    side = sign > 0 ? row.lower : row.upper;
    slack = sign * (value - side);
  }

  void add_to(TermSum& sum, double weight) const {
    for (const auto& [j, a] : terms) sum.add(j, weight * a);
    sum.add(kOne, -weight * side, std::abs(weight) * error_size);
  }

  std::span<const Term> terms;
  bool is_equation;
  double error_size;
  /// What one unit of a column moves the slack by, at most.
  double scale;
  double sign, side, slack;
};

struct RowSum {
  void reset(int column_count) {
    terms.reset(column_count);
    rows.clear();
  }
  void add(const RowSide& row, double weight) {
    row.add_to(terms, weight);
    rows.emplace_back(&row, weight);
  }

  TermSum terms;
  std::vector<std::pair<const RowSide*, double>> rows;
};

}  // namespace pierce::internal
