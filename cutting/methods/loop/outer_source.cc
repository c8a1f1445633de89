#include "cutting/methods/loop/outer_source.h"

#include <algorithm>

#include "cutting/methods/barrier/barrier_step.h"

namespace pierce::internal {
namespace {

constexpr int kPoolRounds = 2;
/// A small SDP is solved to this share of the distance that is left, and of the goal's gap.
constexpr double kDistanceShare = 1e-2;
constexpr double kGapShare = 0.2;
constexpr double kRoughestGap = 1e-2;
/// After a small edit, the old subspace is good enough to be solved further at once.
constexpr double kWarmGap = 1e-5;
/// Curved steps give no bound, so a plain one is added now and then, and near the end.
constexpr int kMostRoundsWithoutBound = 4;
constexpr double kNearTheEnd = 30;

}  // namespace

void OuterSource::next(MethodKind means, const InnerPoint& inner, double distance) {
  if (means == MethodKind::kProjective) {
    solve_lp();
  } else {
    take_barrier_step(means, inner, distance);
  }
}

void OuterSource::offer_bound() {
  const bool infeasible = point_.outcome == OuterPoint::Outcome::kInfeasible;
  found_.offer_bound(infeasible ? kInfinity : point_.bound, point_.multipliers, point_.proof,
                     point_.y);
  point_.estimate = goal_.columns->cost.dot(point_.y);
}

void OuterSource::solve_lp() {
  state_.prepare_lp();
  const int most = 2 * static_cast<int>(state_.options.cuts_per_round);
  for (int round = 0;; ++round) {
    state_.outer.solve(*goal_.columns, box_.columns(), goal_.cutoff, state_.monitor, point_);
    offer_bound();
    if (point_.outcome != OuterPoint::Outcome::kFound || point_.bound >= goal_.cutoff) return;
    if (round == kPoolRounds || state_.outer.add_from_pool(point_.y, most, state_.monitor) == 0)
      return;
  }
}

void OuterSource::take_barrier_step(MethodKind means, const InnerPoint& inner, double distance) {
  const bool is_first = point_.y.size() == 0;
  const double size = std::max(goal_.gap_floor, is_first ? 0 : std::abs(point_.estimate));
  const double tolerance = goal_.gap * size;
  const bool is_warm = is_first && means == MethodKind::kSubspace && state_.has_subspaces();
  const double roughest = is_warm ? kWarmGap : kRoughestGap;
  const BarrierGoal aim{
      .gap = std::max(kGapShare * goal_.gap, std::min(kDistanceShare * distance / size, roughest)),
      .gap_floor = goal_.gap_floor,
      .cutoff = box_.is_artificial() ? kInfinity : goal_.cutoff};
  BarrierStep step(state_, plan_, means, *goal_.columns, box_);
  const auto solve_plainly = [&] {
    rounds_without_bound_ = 0;
    step.solve(aim, point_);
    offer_bound();
  };

  // The curvature comes from the last dual matrices, which mean little while the box binds.
  const bool curves = means == MethodKind::kSubspace && inner.is_set() &&
                      (is_first ? state_.has_subspaces() : box_.reach(point_.y) < Box::kBinding);
  const bool wants_bound = !curves || distance < kNearTheEnd * tolerance ||
                           point_.estimate >= goal_.cutoff ||
                           ++rounds_without_bound_ > kMostRoundsWithoutBound;
  if (wants_bound) {
    solve_plainly();
    if (!curves || point_.outcome != OuterPoint::Outcome::kFound || found_.meets(goal_)) return;
  }
  const double room =
      is_first ? size : std::abs(goal_.columns->cost.dot(inner.y()) - point_.estimate);
  if (!step.solve_curved(aim, inner.y(), std::clamp(room, std::min(tolerance, size), size),
                         point_) &&
      !wants_bound) {
    solve_plainly();
  }
}

}  // namespace pierce::internal
