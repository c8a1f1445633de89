// Cuts an LP point off by the blocks, at a node. Blocks of order two have a closed form. The others
// are projected on from the node's most feasible corner.
#pragma once

#include "cutting/methods/engine_state.h"

namespace pierce::internal {

class NodeCutter {
 public:
  explicit NodeCutter(EngineState& state) : state_(state) {}

  /// Adds cuts that y violates to the LP, and returns how many: sparse ones where there are any,
  /// and else those of a projection or, without `projects`, of eigenvectors.
  int cut(const Vector& y, bool projects);
  /// The same for the blocks of order two alone.
  int cut_pairs(const Vector& y);

  /// After a change of the bounds, or any other use of the blocks' oracles.
  void forget_origin() { origin_.resize(0); }
  /// Where the last projection towards y left the blocks; empty if there was none at this node.
  Vector pierce_point(const Vector& y) const;

  /// Hears of every cut that is added.
  std::function<void(const Cut&)> watcher;

 private:
  void catch_up();
  int cut_split_cone(const QuadraticCone& cone, const Vector& y);
  int cut_sparsely(const Vector& y);
  int cut_densely(const Vector& y, bool projects);
  bool set_origin(const Vector& y);
  int accept(Cut cut, const Vector& y);

  EngineState& state_;
  int blocks_seen_ = 0;
  std::vector<int> larger_blocks_;
  std::vector<int> lone_pairs_;  // those that are no part of a longer cone
  Vector origin_;
  double step_ = 0;
};

}  // namespace pierce::internal
