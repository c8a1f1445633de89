// An open part of the search space: its parent's bounds, and one branching.
#pragma once

#include <memory>
#include <vector>

#include "bnb/propagation/propagator.h"
#include "cutting/engine/node_relaxation.h"

namespace pierce::internal {

/// One child of a branching: variable <= limit, or variable >= limit.
struct Branch {
  int variable = -1;
  bool up = false;
  double limit = 0;
  /// How far that moves the variable from the parent's point.
  double distance = 0;

  bool apply(Domain& domain) const {
    return variable < 0 ||
           domain.tighten(variable, up ? limit : -kInfinity, up ? kInfinity : limit);
  }
};

/// What the means of the ladder have found at a node.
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

inline constexpr double kFarOff = 1e3;

/// Whether a bound is unknown, or so far from an earlier one that the node is all but infeasible.
inline bool is_implausible(double bound, double earlier) {
  return !(std::abs(bound - earlier) < kFarOff * (1 + std::abs(earlier)));
}

struct Range {
  int variable;
  double lower;
  double upper;
};

/// What two children share.
struct Parent {
  /// The bounds that differ from the problem's.
  std::vector<Range> ranges;
  /// Null once memory is short.
  std::shared_ptr<const NodeRelaxation::Warm> warm{};
  std::size_t bytes = 0;
  bool is_propagated = true;
};

struct Node {
  double bound = -kInfinity;
  /// What the parent's own solve gave, from which pseudo-costs measure the gain.
  double parent_bound = -kInfinity;
  Branch branch{};
  /// Null at the root.
  std::shared_ptr<const Parent> parent{};
  /// Spares the solve, unless propagation cuts its point off.
  std::shared_ptr<const NodeBound> inherited{};
  /// Tells the newer of two nodes.
  std::int64_t number = 0;
};

}  // namespace pierce::internal
