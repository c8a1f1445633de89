// The open nodes of a search, and the least bound of all that it has dropped. The node with the
// best bound comes next. When the nodes fill half of the memory, the newest comes next instead, and
// new ones keep no warm start: the tree then hardly grows. If they fill it all, the search stops.
#pragma once

#include <optional>
#include <vector>

#include "bnb/node/node.h"
#include "bnb/search/incumbent.h"

namespace pierce::internal {

class Tree {
 public:
  Tree(const Incumbent& incumbent, double bytes_allowed)
      : incumbent_(incumbent), bytes_allowed_(bytes_allowed) {}

  void push(Node node);
  /// The next node that the incumbent does not prune.
  std::optional<Node> pop();
  /// Whether a node with this bound is worth going on with, rather than the best open one.
  bool is_worth_plunging(double bound) const;

  /// Notes that a part of the search space with this bound is dropped.
  void close(double bound) { closed_bound_ = std::min(closed_bound_, incumbent_.round_up(bound)); }
  /// Of all but the nodes that were popped and are not yet dealt with.
  double bound() const;

  double closed_bound() const { return closed_bound_; }

  template <class Visit>
  void for_each(Visit visit) const {
    for (const Node& node : heap_) visit(node);
    for (const Node& node : stack_) visit(node);
  }
  void clear();

  std::int64_t open_count() const { return std::ssize(heap_) + std::ssize(stack_); }
  bool is_short_of_memory() const { return bytes_ > bytes_allowed_ / 2; }
  bool is_out_of_memory() const { return bytes_ > bytes_allowed_; }

 private:
  /// Closes the part if its bound reaches the cutoff.
  bool prunes(double bound);

  const Incumbent& incumbent_;
  double bytes_allowed_;
  double bytes_ = 0;
  std::vector<Node> heap_;
  std::vector<Node> stack_;
  std::int64_t created_ = 0;
  double closed_bound_ = kInfinity;
};

}  // namespace pierce::internal
