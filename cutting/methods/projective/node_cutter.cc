#include "cutting/methods/projective/node_cutter.h"

#include "cutting/methods/loop/starting_point.h"
#include "cutting/oracles/sparse_vectors.h"

namespace pierce::internal {
namespace {

/// Nodes need few cuts a round: the LP stays small, and branching does the rest.
constexpr int kMostCutsAtNodes = 3;
constexpr int kMostSparseCuts = 6;
constexpr double kNodeHitTolerance = 1e-3;
/// The least shift of the origin, in the metric.
constexpr double kCornerShift = 1e-2;
constexpr int kMostShifts = 30;
/// A member of a cone gets a cut if it lacks this share of the mean that they lack.
constexpr double kLeastLackShare = 0.3;
constexpr double kPairTolerance = 1e-8;
constexpr double kPairWork = 600;
constexpr double kPairCutWork = 2e4;

}  // namespace

void NodeCutter::catch_up() {
  if (blocks_seen_ == state_.block_count()) return;
  blocks_seen_ = state_.block_count();
  std::vector<bool> is_member(blocks_seen_);
  for (const auto& [index, cone] : state_.formulation().quadratic_cones()) {
    if (cone.x().size() > 1)
      std::fill_n(is_member.begin() + cone.first_block(), cone.x().size(), true);
  }
  larger_blocks_.clear();
  lone_pairs_.clear();
  for (int b = 0; b < blocks_seen_; ++b) {
    if (!is_member[b]) (state_.is_pair(b) ? lone_pairs_ : larger_blocks_).push_back(b);
  }
}

int NodeCutter::accept(Cut cut, const Vector& y) {
  const std::optional<Cut> copy = watcher ? std::optional(cut) : std::nullopt;
  if (!state_.outer.add_if_violated(std::move(cut), y)) return 0;
  if (watcher) watcher(*copy);
  return 1;
}

int NodeCutter::cut(const Vector& y, bool projects) {
  const int count = cut_pairs(y);
  if (larger_blocks_.empty()) return count;
  const int sparse = cut_sparsely(y);
  return count +
         (sparse > 0 ? sparse : cut_densely(y, projects && (origin_.size() > 0 || set_origin(y))));
}

int NodeCutter::cut_pairs(const Vector& y) {
  catch_up();
  if (larger_blocks_.size() == blocks_seen_) return 0;
  const Timed timed(state_.monitor.seconds.projection);
  int count = 0;
  for (const int b : lone_pairs_) {
    const PairBlock& pair = state_.pair(b);
    if (std::optional<Cut> cut = pair.separate(pair.at(y), kPairTolerance))
      count += accept(std::move(*cut), y);
  }
  for (const auto& [index, cone] : state_.formulation().quadratic_cones()) {
    if (cone.x().size() > 1) count += cut_split_cone(cone, y);
  }
  state_.monitor.work +=
      kPairWork * static_cast<double>(blocks_seen_ - larger_blocks_.size()) + kPairCutWork * count;
  return count;
}

// The columns s_i are only a means. If other values of them would do, the cone needs no cut.
int NodeCutter::cut_split_cone(const QuadraticCone& cone, const Vector& y) {
  std::vector<PairBlock::Values> values;
  std::vector<double> lacks;
  double net = 0;
  double gross = 0;
  double size = 0;
  for (int i = 0; i < cone.x().size(); ++i) {
    const auto [a, x, s] = values.emplace_back(state_.pair(cone.first_block() + i).at(y));
    lacks.push_back(a > 0 ? x * x / a - s : x != 0 || a < 0 ? kInfinity : -s);
    net += lacks.back();
    gross += std::isfinite(lacks.back()) ? std::max(lacks.back(), 0.0) : 0;
    size += std::abs(s);
  }
  if (net <= cone.spare(y) + kPairTolerance * size) return 0;
  int count = 0;
  for (int i = 0; i < lacks.size(); ++i) {
    if (lacks[i] < kLeastLackShare * gross / static_cast<double>(lacks.size())) continue;
    if (std::optional<Cut> cut = state_.pair(cone.first_block() + i).separate(values[i], 0))
      count += accept(std::move(*cut), y);
  }
  return count;
}

int NodeCutter::cut_sparsely(const Vector& y) {
  if (!state_.parts.has(Part::kSparseCuts)) return 0;
  std::vector<Cut> cuts;
  for (const int b : larger_blocks_) {
    const Lmi& block = state_.program().blocks[b];
    if (!has_sparse_cuts(block)) continue;
    state_.monitor.work += 2 * BlockOracle::estimate_work(block);
    state_.oracle(b).make_cuts(sparse_separating_vectors(block, y, kMostSparseCuts), cuts);
  }
  int count = 0;
  for (Cut& cut : cuts) count += accept(std::move(cut), y);
  state_.tally[Part::kSparseCuts] += count;
  return count;
}

// An origin near the boundary gives poor cuts, so it gets more shift than it needs.
bool NodeCutter::set_origin(const Vector& y) {
  origin_ = helpful_corner(state_, state_.program().columns, y);
  origin_[kShift] = kCornerShift;
  const auto takes_origin = [&](int b) { return state_.oracle(b).set_inner(origin_); };
  for (int attempt = 0; attempt < kMostShifts; ++attempt, origin_[kShift] *= 3) {
    if (!std::ranges::all_of(larger_blocks_, takes_origin)) continue;
    if (attempt == 0) return true;
    for (const int b : larger_blocks_) state_.oracle(b).advance(0, origin_[kShift] / 2);
    origin_[kShift] *= 1.5;
    return true;
  }
  forget_origin();
  return false;
}

int NodeCutter::cut_densely(const Vector& y, bool projects) {
  const HitSearch search{
      std::min(static_cast<int>(state_.options.cuts_per_round), kMostCutsAtNodes),
      kNodeHitTolerance};
  std::vector<Cut> cuts;
  step_ = 1;
  for (const int b : larger_blocks_) {
    state_.oracle(b).set_search(search, true);
    step_ = std::min(step_, state_.oracle(b).project(projects ? &origin_ : nullptr, y, cuts));
  }
  int count = 0;
  for (Cut& cut : cuts) count += accept(std::move(cut), y);
  return count == 0 && !cuts.empty() && projects ? cut_densely(y, false) : count;
}

Vector NodeCutter::pierce_point(const Vector& y) const {
  return origin_.size() == 0 ? origin_ : origin_ + step_ * (y - origin_);
}

}  // namespace pierce::internal
