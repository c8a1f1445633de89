#include "bnb/search/tree.h"

#include <algorithm>

namespace pierce::internal {
namespace {

/// A plunge goes on while its bound is within this share of the gap from the best bound.
constexpr double kPlungeShare = 0.25;

/// For a heap with the best bound on top, and the newest node among equals.
bool comes_later(const Node& a, const Node& b) {
  return std::pair(a.bound, b.number) > std::pair(b.bound, a.number);
}

double bytes_of(const Node& node) {
  const std::size_t inherited =
      node.inherited ? 2 * sizeof(double) * node.inherited->point.y.size() : 0;
  return static_cast<double>(2 * sizeof(Node) + inherited + (node.parent ? node.parent->bytes : 0));
}

}  // namespace

void Tree::push(Node node) {
  node.number = ++created_;
  const bool is_stacked = is_short_of_memory();
  bytes_ += bytes_of(node);
  if (is_stacked) return stack_.push_back(std::move(node));
  heap_.push_back(std::move(node));
  std::push_heap(heap_.begin(), heap_.end(), comes_later);
}

std::optional<Node> Tree::pop() {
  while (open_count() > 0) {
    std::vector<Node>& nodes = stack_.empty() ? heap_ : stack_;
    if (stack_.empty()) std::pop_heap(heap_.begin(), heap_.end(), comes_later);
    Node node = std::move(nodes.back());
    nodes.pop_back();
    bytes_ -= bytes_of(node);
    if (!prunes(node.bound)) return node;
  }
  return std::nullopt;
}

void Tree::clear() {
  heap_.clear();
  stack_.clear();
  bytes_ = 0;
  closed_bound_ = kInfinity;
}

bool Tree::is_worth_plunging(double bound) const {
  if (heap_.empty() || is_short_of_memory()) return true;
  const double best = heap_.front().bound;
  return bound <= best || (!is_implausible(bound, best) &&
                           bound - best <= kPlungeShare * (incumbent_.cutoff() - best));
}

bool Tree::prunes(double bound) {
  if (bound < incumbent_.cutoff()) return false;
  close(bound);
  return true;
}

double Tree::bound() const {
  double of_open = heap_.empty() ? kInfinity : heap_.front().bound;
  for (const Node& node : stack_) of_open = std::min(of_open, node.bound);
  return std::min({incumbent_.round_up(of_open), closed_bound_, incumbent_.value()});
}

}  // namespace pierce::internal
