// A problem with one more variable s, which loosens every inequality by s times the size of its
// terms. A point with s < 0 is strictly inside them all. Equations stay as they are, and so does a
// constraint whose variables are all fixed.
#pragma once

#include <vector>

#include "pierce/problem.h"
#include "pierce/result.h"

namespace pierce::internal {

/// How large each variable is: its value in `y`, which may be empty, plus `share` of the unit that
/// the data suggests. A fixed variable has just its value.
std::vector<double> typical_magnitudes(const Problem& problem, std::span<const double> y,
                                       double share);

class Margin {
 public:
  /// What a row of the new problem stands for: a row of the original, or else a bound.
  struct Origin {
    int row = -1;
    int variable = -1;
    /// The new row has this times the old terms, and only a lower side; 0 if it is as it was.
    double sign = 0;
    double size = 1;
  };

  /// With `loosens_bounds`, the bounds of a variable that is not fixed become rows.
  Margin(const Problem& original, std::vector<double> sizes_of_variables, bool loosens_bounds);

  /// The problem with s fixed.
  Problem at(double s) const;
  /// The problem that minimises s >= -1.
  Problem deepest() const;
  /// The original's multipliers. Those of bounds are left to the reduced costs.
  Dual restore(Dual dual) const;

  /// Without s in its objective. The blocks and cones keep their numbers.
  Problem problem;
  /// The number of s, which is the last variable.
  int depth;
  std::vector<double> magnitudes;
  std::vector<Origin> origins;
  /// For each block, the diagonal that s multiplies; empty if s is not in it.
  std::vector<std::vector<double>> diagonals;

 private:
  bool can_move(std::span<const Term> terms) const;
  void add_sides(const Row& row, Origin origin);
  void add_block(const Block& block);
  void add_cone(Cone cone);

  std::size_t row_count_;
};

/// Multipliers strictly inside the dual cone, each the reciprocal of its constraint's size.
struct InnerMultipliers {
  InnerMultipliers(const Problem& problem, std::span<const double> magnitudes);

  /// The problem whose optimal multipliers, plus `weight` times these, prove a bound of `problem`.
  Problem perturbed(Problem problem, double weight) const;

  Dual dual;
  /// The coefficients of their weighted sum of the constraints, one-sided bounds included.
  std::vector<double> slopes;
  /// How many there are. That sum is at most this where the variables have their magnitudes.
  int count = 0;
};

/// Adds `weight` >= 0 times the other multipliers.
void add_multipliers(Dual& sum, double weight, const Dual& other);

}  // namespace pierce::internal
