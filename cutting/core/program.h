// The problem as the engine sees it:
//     minimise c'y  subject to  the blocks, lower <= Ay <= upper, and bounds on the columns.
// The columns are kOne, kShift, the user's variables and those that cones add, in the user's units.
#pragma once

#include <deque>
#include <vector>

#include "cutting/core/affine.h"
#include "cutting/core/lmi.h"

namespace pierce::internal {

/// No term is on kOne.
struct LinearRow {
  std::vector<Term> terms;
  double lower = -kInfinity;
  double upper = kInfinity;
};

/// What a solve needs to know of each column.
struct Columns {
  Vector cost;  ///< that of kOne is the offset
  Vector lower;
  Vector upper;
  /// A change of this size moves the constraints by about their own size. A power of two.
  Vector unit;
  /// The largest coefficient in the constraints, as far as it is known cheaply.
  Vector largest;

  int count() const { return static_cast<int>(cost.size()); }
  /// Appends columns that are free and cost nothing, and returns the first.
  int append(int more) {
    const auto grow = [&](Vector& values, double fill) {
      values.conservativeResize(values.size() + more);
      values.tail(more).setConstant(fill);
    };
    grow(cost, 0);
    grow(lower, -kInfinity);
    grow(upper, kInfinity);
    grow(unit, 1);
    grow(largest, 0);
    return count() - more;
  }
  bool fixed(int j) const { return lower[j] == upper[j]; }
  /// The bound at which a term with this slope is least.
  double cheapest_side(int j, double slope) const {
    return slope > 0 ? lower[j] : slope < 0 ? upper[j] : 0;
  }
  int free_count() const { return static_cast<int>((lower.array() < upper.array()).count()); }

  /// How much one unit of the dearest free column costs; 1 if nothing costs anything.
  double cost_scale() const {
    double scale = 0;
    for (int j = kShift; j < count(); ++j) {
      if (!fixed(j)) scale = std::max(scale, std::abs(cost[j]) * unit[j]);
    }
    return scale > 0 ? scale : 1;
  }
};

struct Program {
  Columns columns;
  std::vector<LinearRow> rows;
  std::deque<Lmi> blocks;  // a deque, so that adding a block leaves the others in place
};

inline double activity(std::span<const Term> terms, const Vector& y) {
  double sum = 0;
  for (const Term& term : terms) sum += term.coefficient * y[term.variable];
  return sum;
}

/// The most that one unit of a user's or a cone's column moves the sum.
inline double unit_size(std::span<const Term> terms, const Vector& unit) {
  double size = 0;
  for (const auto& [j, a] : terms) size = std::max(size, j > kShift ? std::abs(a) * unit[j] : 0);
  return size;
}

/// What the answer check compares a violation with: the largest term, or else a coefficient.
inline double term_size(std::span<const Term> terms, const Vector& y) {
  double size = 0;
  for (const Term& term : terms) {
    const double coefficient = std::abs(term.coefficient);
    size = std::max({size, coefficient * std::abs(y[term.variable]), std::min(1.0, coefficient)});
  }
  return size;
}

inline double row_violation(const LinearRow& row, const Vector& y) {
  const double value = activity(row.terms, y);
  if (value >= row.lower && value <= row.upper) return 0;
  const double side = value < row.lower ? row.lower : row.upper;
  return std::abs(value - side) / std::max(std::abs(side), term_size(row.terms, y));
}

inline double rows_violation(std::span<const LinearRow> rows, const Vector& y) {
  double worst = 0;
  for (const LinearRow& row : rows) worst = std::max(worst, row_violation(row, y));
  return worst;
}

/// A point counts as feasible below this violation. A solve that stalls may settle for more.
inline constexpr double kStrictViolation = 1e-9;

}  // namespace pierce::internal
