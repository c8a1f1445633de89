// Bounds from multipliers. No bound is taken from a solver's own word.
//
// Weighting the constraints gives a linear function g'y that is >= 0 at every feasible point, the
// constant included through the column kOne. With the reduced costs r = c - g,
//     c'y >= r'y >= the sum of min(r_j lower_j, r_j upper_j),
// and with c = 0 a positive sum proves infeasibility. An artificial box is never among these
// bounds.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <vector>

#include "cutting/core/program.h"

namespace pierce::internal {

/// A valid inequality  terms >= 0  from a block or another convex constraint, or one that only
/// holds where the integer variables are whole.
struct Cut {
  /// The first term is on kOne. Unless the cut is an oracle's, the others ascend.
  std::vector<Term> terms;
  /// The size of what cancelled in computing the terms: they are exact to rounding of this.
  double size = 0;
  /// The block that it came from, or else the oracle. A cut of the search has neither.
  int block = -1;
  int oracle = -1;
  /// For a block, the W of  trace(W W' X(y)) >= 0.  For an oracle, whatever certifies the cut.
  Matrix witness;
  /// Whether the blocks imply a cut of the search.
  bool is_implied = false;

  /// Whether it tells an interior-point solve anything that the blocks do not.
  bool is_side_cut() const { return block < 0 && !is_implied; }
  LinearRow as_row() const {
    return {{terms.begin() + 1, terms.end()}, -terms.front().coefficient, kInfinity};
  }
};

using CutPtr = std::shared_ptr<const Cut>;

/// The weights of the constraints in a proof.
struct Multipliers {
  std::vector<double> rows;
  /// The dual matrix of each block is W W' plus what the cuts add. May be empty.
  std::vector<Matrix> factors;
  std::vector<std::pair<CutPtr, double>> cuts;
  /// Of the cones that an interior-point solve took as they are. They are among the cuts too.
  std::vector<std::array<double, 3>> cones{};
};

/// Whether a feasible point is further below a bound than its own violations can explain. The bound
/// has then paid too little for its residuals, which grow with the distance.
inline bool refutes(double objective, double bound) {
  constexpr double kExplicable = 1e-5;
  return objective < bound - kExplicable * std::max(1.0, std::abs(objective));
}

/// The function g.
class ConstraintSum {
 public:
  void reset(int column_count);

  /// `weight` is the size of the multipliers that make the value, or 0 if that is not known.
  void add(int column, double value, double size, double weight = 0) {
    values_[column] += value;
    sizes_[column] += size;
    weights_[column] += weight;
  }
  /// The multiplier is positive for the lower side, which must then be finite.
  void add(const LinearRow& row, double multiplier);
  void add(const Cut& cut, double multiplier);

  /// As if all multipliers were so many times larger.
  void scale(double factor) {
    for (Vector* sums : {&values_, &sizes_, &weights_}) *sums *= factor;
  }
  /// The factor nearest to 1 after which every column with a cost has a bound to take up its
  /// reduced cost; or 1 if there is none. It always exists where the objective is one variable t,
  /// so that multipliers which do not yet add up to the cost of t give a bound all the same.
  double fitting_factor(const Columns& columns) const;

  const Vector& values() const { return values_; }

  /// What errors of this share in the data can add to g, at the columns' natural sizes.
  double error(const Columns& columns, double share) const {
    return share * sizes_.dot(columns.unit);
  }
  /// By how much g must be negative within the bounds, if it shows infeasibility.
  double contradiction(const Columns& columns) const;
  /// Whether every reduced cost that no bound takes up has cancelled to noise.
  bool cancels(const Columns& columns) const;

 private:
  friend class ProvenBound;

  /// The largest such reduced cost, relative to its own terms, to the data and to the costs.
  struct Looseness {
    double to_terms = 0;
    double to_data = 0;
    double to_costs = 0;
  };
  Looseness looseness(const Columns& columns, const Vector& y, const Columns* boxed) const;

  Vector values_;
  Vector sizes_;  // of what was added to give each value
  Vector weights_;
};

/// A bound that a sum of constraints proves: infinite for infeasibility, and -infinity if it proves
/// nothing. Only these two functions make one, so no method can report a bound on its own word.
class ProvenBound {
 public:
  ProvenBound() = default;
  operator double() const { return value_; }

  /// A reduced cost that no bound takes up is paid for at the size of y. It must have cancelled to
  /// noise, or be tiny while y is nearly optimal. Where y lies on an artificial side of `boxed`, it
  /// is that side's multiplier, and only noise passes. Huge multipliers make anything look
  /// cancelled, so it must also be small beside the costs, and its price beside the bound.
  static ProvenBound on_objective(const ConstraintSum& sum, const Columns& columns, const Vector& y,
                                  const Columns* boxed = nullptr);
  static ProvenBound by_contradiction(const ConstraintSum& sum, const Columns& columns);
  void weaken(double error) { value_ -= std::abs(error); }

 private:
  explicit ProvenBound(double value) : value_(value) {}
  double value_ = -kInfinity;
};

struct Proof {
  ProvenBound bound;
  Multipliers multipliers;
  ConstraintSum sum;
  Vector near;  ///< the point at which the bound paid for its residuals

  bool is_infeasible() const { return bound == kInfinity; }
};

}  // namespace pierce::internal
