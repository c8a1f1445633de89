// Slater's condition, by one auxiliary solve for each side (Gally, Pfetsch and Ulbrich, 2018).
//
// The problem has no interior point exactly if multipliers that are not all zero make the weighted
// sum of its constraints vanish for every y. Each constraint with such a multiplier is then tight
// at every feasible point. The dual has none exactly if some direction d keeps every constraint,
// leaves one, and does not worsen the objective.
#pragma once

#include "bnb/forms/margin.h"
#include "bnb/forms/side_solves.h"
#include "projection/dense/lapack.h"

namespace pierce::internal {

enum class Interior { kExists, kMissing, kInfeasible, kUnknown };

/// Multipliers that show a missing interior. They are in the units of Margin's sizes.
struct Exposure {
  struct OfBlock {
    /// Orthonormal columns v with X(y) D v = 0, where D scales the block to sizes of 1.
    Matrix vectors;
    Vector weights;
    Vector scale;  ///< D
  };

  Interior interior = Interior::kUnknown;
  std::vector<OfBlock> blocks{};
  /// For each of Margin's rows; zero unless it is tight or an equation.
  std::vector<double> rows{};
  std::vector<int> cones{};
};

/// An interior of less than 1e-8 of the sizes counts as missing.
Exposure find_exposure(const Margin& margin, const SideSolves& solves);

/// The constraints without their constants. A variable that is bounded both ways is fixed at zero.
Problem recession_cone(const Problem& problem);

/// What is known of one side, and the constraints to blame, counted from 1.
struct SlaterSide {
  Interior interior = Interior::kUnknown;
  std::vector<std::string> places{};
};

/// Both ignore integrality.
SlaterSide examine_primal(const Problem& problem, const SideSolves& solves);
SlaterSide examine_dual(const Problem& problem, const SideSolves& solves);

}  // namespace pierce::internal
