// Mixed-integer rounding of a sum of rows (Marchand and Wolsey). Each variable is measured from its
// nearest bound, which may depend on a binary variable. That gives  sum a_j x_j - s <= b  with
// whole x >= 0 and a continuous s >= 0. Divided by d, and with f the fractional part,
//     sum (floor(a_j) + max(0, f(a_j) - f(b)) / (1 - f(b))) x_j - s / (1 - f(b)) <= floor(b).
// This includes the rounding of Chvátal and Gomory, Gomory's mixed-integer cuts, and with bounds
// that depend on binary variables the flow covers of Padberg, Van Roy and Wolsey.
#pragma once

#include <optional>

#include "bnb/cuts/row_sum.h"

namespace pierce::internal {

/// The bound  constant + slope * y[binary]  on a column.
struct VariableBound {
  int binary = kOne;
  double slope = 0;
  double constant = 0;
};

/// What holds for a column at every solution.
struct RoundedColumn {
  double lower = -kInfinity;
  double upper = kInfinity;
  bool is_integer = false;
  double unit = 1;
  /// The lower ones, and the upper ones.
  std::array<std::vector<VariableBound>, 2> variable_bounds{};
};

struct RoundedCut {
  Cut cut;
  /// The distance from the point to the cut, in the columns' units.
  double depth;
};

class Rounder {
 public:
  /// The effort is added to `work`.
  Rounder(std::vector<RoundedColumn> columns, double& work)
      : columns_(std::move(columns)), work_(work) {}

  const RoundedColumn& column(int j) const { return columns_[j]; }
  void set_point(const Vector& y);
  /// Of a column from its nearest bound, in its unit. Negative if that is violated.
  double distance(int j) const { return nearest_[j].distance / columns_[j].unit; }
  bool has_variable_bound(int j) const { return nearest_[j].bound.binary != kOne; }

  /// The deepest cut over several divisors, from  sign * sum >= 0.
  std::optional<RoundedCut> round(const RowSum& sum, double sign);

 private:
  /// x = sign * (y - bound) >= 0.
  struct Shift {
    VariableBound bound;
    double sign = 1;
    double distance = kInfinity;
  };
  /// The term a x of an integer column.
  struct Whole {
    int column;
    double a;
    double x;
    bool is_from_upper;
  };

  bool split(const RowSum& sum, double sign);
  bool take_continuous(int j, double coefficient, double size);
  double depth(double divisor) const;
  double choose_divisor();
  void complement(Whole& term);
  std::optional<RoundedCut> make_cut(double divisor);
  std::optional<RoundedCut> finish();

  std::vector<RoundedColumn> columns_;
  double& work_;
  Vector y_;
  std::vector<Shift> nearest_;

  // The inequality that is being rounded. s is a weighted sum of shifted columns and of slacks.
  std::vector<Whole> wholes_;
  std::vector<Term> shifted_;
  std::vector<std::pair<const RowSide*, double>> slacks_;
  double side_ = 0;
  double s_ = 0;
  double s_squares_ = 0;
  TermSum scratch_;
};

}  // namespace pierce::internal
