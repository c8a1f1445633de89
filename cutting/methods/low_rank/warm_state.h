// What one solve of the low-rank method hands to the next. It is in the rows of the lift, so it
// suits any node, and it is only a start, so no edit can make it wrong.
#pragma once

#include <random>

#include "cutting/methods/low_rank/active_set.h"

namespace pierce::internal {

struct LowRankState {
  Eigen::MatrixXf factor;
  std::vector<std::pair<ConstraintKey, float>> constraints{};
  /// Of the penalties.
  double strength = 1;

  static LowRankState of(const LiftedNode& node, const Matrix& factor, const ActiveSet& set,
                         double strength);
  /// Adds the constraints to the set, and returns the node's factor. A class starts from the mean
  /// of its rows.
  Matrix load(const LiftedNode& node, ActiveSet& set, std::minstd_rand& random) const;
  std::size_t bytes() const;
};

/// The start without a state.
Matrix random_factor(const LiftedNode& node, std::minstd_rand& random);

/// Gives the factor these columns, at a small weight. They replace columns that it hardly uses, and
/// otherwise raise its rank.
Matrix with_directions(const Matrix& factor, const Matrix& directions);

}  // namespace pierce::internal
