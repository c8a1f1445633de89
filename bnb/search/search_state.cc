// A search as a Piece, and back.
#include <map>

#include "bnb/search/search.h"

namespace pierce::internal {
namespace {

/// Propagation finds the bounds of the other variables again.
Piece::OpenNode to_open_node(const Node& node, const Structure& structure) {
  Piece::OpenNode open{node.bound};
  const std::span<const Variable> variables = structure.problem.variables();
  for (const Range& range :
       node.parent ? std::span(node.parent->ranges) : std::span<const Range>()) {
    if (variables[range.variable].integer && !structure.is_implied[range.variable])
      open.ranges.push_back(range);
  }
  const auto& [j, up, limit, distance] = node.branch;
  if (j >= 0) open.ranges.push_back({j, up ? limit : -kInfinity, up ? kInfinity : limit});
  return open;
}

std::vector<double> key_of_ranges(std::span<const Range> ranges) {
  std::vector<double> key;
  for (const auto& [j, lower, upper] : ranges)
    key.insert(key.end(), {static_cast<double>(j), lower, upper});
  return key;
}

}  // namespace

Piece Search::snapshot() {
  if (!fingerprint_) fingerprint_ = fingerprint_of(original_);
  Piece piece{.fingerprint = *fingerprint_,
              .closed_bound = tree_.closed_bound(),
              .nodes_done = nodes_,
              .names = postsolve_.names()};
  if (const std::shared_ptr<const Incumbent::Solution> best = incumbent_.solution()) {
    piece.solution = best->original;
    piece.value = incumbent_.sign() * original_.objective(best->original);
  }
  const auto add = [&](const Node& node) { piece.open.push_back(to_open_node(node, structure_)); };
  tree_.for_each(add);
  for (const WorkerSlot& slot : slots_) {
    if (slot.node) add(*slot.node);
  }
  Experience experience = slots_.front().worker->experience();
  piece.cuts = std::move(experience.cuts);
  piece.hints = to_numbers(experience.statistics);
  const auto lock = pseudo_costs_.lock();
  piece.pseudo_costs = pseudo_costs_.save();
  return piece;
}

Piece Search::save() {
  const Lock lock(mutex_);
  return snapshot();
}

void Search::load(Piece piece) {
  piece = translate(std::move(piece), postsolve_.names());
  if (!piece.solution.empty()) offer(piece.solution);
  // Nodes that come back to the search that left them find their warm starts. No more is kept of
  // them, since the key leaves out branchings on implied integers.
  std::map<std::vector<double>, std::shared_ptr<const Snapshot>> left;
  tree_.for_each([&](const Node& node) {
    if (node.parent) left[key_of_ranges(to_open_node(node, structure_).ranges)] = node.parent->warm;
  });
  tree_.clear();
  tree_.close(piece.closed_bound);
  nodes_ = piece.nodes_done;
  for (Piece::OpenNode& open : piece.open) {
    const auto warm = left[key_of_ranges(open.ranges)];
    const std::size_t bytes =
        sizeof(Parent) + sizeof(Range) * open.ranges.size() + (warm ? warm->bytes : 0);
    auto parent =
        open.ranges.empty()
            ? nullptr
            : std::make_shared<const Parent>(Parent{std::move(open.ranges), warm, bytes, false});
    tree_.push({open.bound, open.bound, {}, std::move(parent)});
  }
  pseudo_costs_.load(piece.pseudo_costs);
  Worker& worker = first();
  if (worker.has_experience()) return;
  if (const std::optional<MethodStatistics> statistics = to_statistics(piece.hints)) {
    worker.adopt({*statistics, std::nullopt, std::move(piece.cuts)});
  } else {
    add_stored_cuts(engine(), piece.cuts);
  }
}

}  // namespace pierce::internal
