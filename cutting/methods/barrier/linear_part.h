// The rows' and bounds' share of the interior-point iterate. Each finite side is an inequality
// a'y + b >= 0 with the slack s = a'y + b + shift and the multiplier z, and is treated like a block
// of order one. Equations have a free multiplier w and no slack.
#pragma once

#include <vector>

#include "cutting/methods/barrier/newton_system.h"
#include "cutting/methods/barrier/psd_part.h"
#include "cutting/methods/barrier/reduction.h"

namespace pierce::internal {

class LinearPart {
 public:
  /// Here y and every vector of columns holds the unknowns only.
  void attach(std::span<const Reduction::Reduced> rows, const Columns& columns,
              std::span<const int> unknown_of);
  void add_cliques(std::vector<std::vector<int>>& cliques) const;
  /// The equations, and then the inequalities that are set apart. `dw` has a value for each.
  std::span<const OuterRow> outer_rows() const { return outer_rows_; }
  /// Sets the long rows apart, as in newton_system.h. False if there are none, or too many. The
  /// cliques are those of the blocks and the cones.
  bool set_long_rows_apart(std::span<const std::vector<int>> cliques, int unknowns);
  void join_rows();
  bool has_rows_apart() const { return std::ranges::any_of(outer_rows_, &OuterRow::is_apart); }
  int inequality_count() const { return static_cast<int>(inequalities_.size()); }

  /// Bounds start without a shift, so y must lie strictly between them.
  void start(const Vector& y, const Vector& units, double margin, double product);

  /// Adds to the multipliers those of an earlier solution, by given row and by column.
  void raise_multipliers(std::span<const double> of_rows, const Vector& reduced_costs,
                         std::span<const int> column_of);

  double complementarity_after(Steps steps) const;
  double shift_gain(const Vector& y) const;
  /// The multipliers of the given rows.
  void credit(std::vector<double>& multipliers) const;

  /// The equations, which are = 0, or the inequalities, which are >= 0.
  std::vector<Affine> functions(bool of_equations) const;
  /// As PsdPart does, with the cones at the end of the iterate's.
  void save(Iterate& iterate) const;
  void load(const Iterate& iterate);

  double add_schur(NewtonSystem& system);
  void add_right_side(double target, Vector& right_side) const;
  /// What the equations lack at y.
  void equation_residual(const Vector& y, Vector& residual) const;
  void set_direction(const Vector& dy, const Vector& dw, double target);
  void subtract_new_dual(Vector& residual) const;
  void correct_direction(const Vector& dy, const Vector& dw);

  void limit(Steps& steps) const;
  void commit(Steps steps);

 private:
  struct Side {
    int first;  // its terms in `terms_`
    int end;
    double constant;
    const Reduction::Reduced* row;  // null for a bound
    double sign;                    // -1 for an upper side
    int outer = -1;                 // its place among the outer rows, if it is set apart
  };

  std::span<const Term> terms(const Side& side) const {
    return {terms_.data() + side.first, terms_.data() + side.end};
  }
  void spread(const Side& side, double weight, Vector& sums) const;

  std::vector<Term> terms_;
  std::vector<Side> inequalities_;
  std::vector<Side> equations_;
  std::vector<OuterRow> outer_rows_;
  bool has_predictor_ = false;
  Vector s_, z_, w_, shift_, ds_, dz_, dw_, predictor_;
};

}  // namespace pierce::internal
