// What the engine tells a search, in the problem's own variables. All is for minimisation.
#pragma once

#include <optional>

#include "cutting/core/affine.h"

namespace pierce::internal {

/// What one solve says about a node.
struct NodePoint {
  /// Infinite if the node is infeasible, and -infinity if nothing is known.
  double bound = -kInfinity;
  /// The point to branch on. Empty if the solve failed or the node is infeasible.
  std::vector<double> y{};
  /// Whether a full solve fell short of its gap.
  bool has_stalled = false;

  /// With a bound: at every solution in the node, constant + slopes'y is at most the objective, or
  /// at most zero if the node is infeasible. Empty if there is no such proof.
  std::vector<double> slopes{};
  double constant = 0;
  /// Whether that leans on the node's face, and whether it holds outside the node as well.
  bool is_on_face = false;
  bool holds_everywhere = false;
  /// The variable that the method would branch on, or -1.
  int branching_variable = -1;
};

/// What all solves of a node have found.
struct NodeBound {
  double value = -kInfinity;
  /// The LP's own bound, if the LP has the last word.
  std::optional<double> of_lp{};
  NodePoint point{};
  /// Whether no constraint excludes that point.
  bool is_feasible = false;
  /// For each fractional variable, the curvature of the bound along it. May be empty.
  std::vector<double> stiffness{};
};

}  // namespace pierce::internal
