// What the interior-point method is given, and what it returns.
#pragma once

#include <functional>
#include <span>

#include "cutting/core/goal.h"
#include "cutting/methods/barrier/psd_part.h"
#include "cutting/oracles/cones/smooth_cone.h"

namespace pierce::internal {

struct BarrierProblem {
  const Columns* columns;
  std::span<const LinearRow* const> rows;
  std::span<PsdPart* const> blocks;
  /// Each with its number among the oracles.
  std::span<const std::pair<int, SmoothCone*>> cones{};
};

/// The solution of a similar problem. Columns, rows and blocks that were added since count as zero.
struct WarmStart {
  Vector y;
  Multipliers multipliers;
  Vector reduced_costs;

  std::size_t number_count() const {
    std::size_t numbers = 2 * y.size() + multipliers.rows.size();
    for (const Matrix& factor : multipliers.factors) numbers += factor.size();
    return numbers;
  }
};

struct BarrierGoal {
  /// Relative to max(gap_floor, abs(objective)).
  double gap = 1e-6;
  double gap_floor = 1;
  /// The largest violation of a point that ends the solve.
  double violation = kStrictViolation;
  /// Stop once the bound is at least this.
  double cutoff = kInfinity;
  /// If positive, the gap shrinks towards this as the objective nears the cutoff: it is worth much
  /// to know on which side of that the optimum lies.
  double finest_gap = 0;
  /// Stop once a feasible point is at least this good.
  double good_enough = -kInfinity;
  /// How far inside the cones a cold start is, in units of the data. More is slower and safer.
  double margin = 10;
  /// A warm start may stall where a cold one would not.
  const WarmStart* warm = nullptr;
  /// The memory that finishing in double-double arithmetic may take; with 0 it is not tried.
  double double_double_bytes = 0;
  /// Whether long rows may stay out of the Schur matrix. That is faster, and loses digits sooner.
  bool may_set_rows_apart = false;
  /// Called before each iteration with the best point, if any, and bound. False stops the solve.
  std::function<bool(const Vector*, double)> on_iteration{};
};

struct BarrierResult {
  Outcome outcome = Outcome::kStalled;

  /// The best point, which is nearly feasible if any is. After kDiverged it is far along a ray.
  Vector y;
  double violation = kInfinity;
  /// Of the best bound, which is infinite after kInfeasible.
  Proof proof;
  bool has_set_rows_apart = false;
};

}  // namespace pierce::internal
