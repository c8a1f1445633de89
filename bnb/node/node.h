// An open part of the search space: its parent's bounds, and one branching.
#pragma once

#include <memory>
#include <vector>

#include "bnb/propagation/propagator.h"
#include "cutting/engine/node_point.h"
#include "cutting/policy/far_off.h"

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

struct Snapshot;

/// What two children share.
struct Parent {
  /// The bounds that differ from the problem's.
  std::vector<Range> ranges;
  /// Null once memory is short.
  std::shared_ptr<const Snapshot> warm{};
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
