// What one solve of the engine is asked for. All is for minimisation.
#pragma once

#include <cmath>
#include <functional>

#include "cutting/core/program.h"
#include "pierce/options.h"

namespace pierce::internal {

struct Goal {
  /// The costs and bounds. They are the program's, except while an interior point is sought.
  const Columns* columns = nullptr;
  Method method = Method::kAuto;
  /// Relative to max(gap_floor, abs(objective)).
  double gap = 1e-6;
  double gap_floor = 1;
  /// It is enough that the objective and the bound round up to the same integer.
  bool integral = false;
  double cutoff = kInfinity;
  /// No effort goes into finding a feasible point.
  bool bound_only = false;
  /// With `bound_only`: an interior-point solve goes on until its point is strictly feasible.
  bool wants_inside = false;
  /// With `bound_only`: one solve on the cuts at hand. The caller adds cuts and asks again.
  bool is_one_round = false;
  /// As in BarrierGoal.
  double finest_gap = 0;
  /// Hears the best feasible point, if any, and the bound after each iteration. False stops.
  std::function<bool(const Vector*, double)> report{};
  /// Tells whether a direction is an improving ray of the user's problem.
  std::function<bool(const Vector&)> is_ray{};
  /// Only a search sets this, and a method may then rely on integrality. It takes a point that may
  /// be a solution, and returns the new cutoff.
  std::function<double(const Vector&)> offer{};
  /// A feasible point that is better than this ends the solve too.
  double good_enough = -kInfinity;

  bool seeks_interior() const { return !columns->fixed(kShift); }
  bool is_met(double objective, double bound) const {
    constexpr double kWhole = 1e-6;
    if (!std::isfinite(objective)) return false;
    return objective - bound <= gap * std::max(gap_floor, std::abs(objective)) ||
           (integral && std::ceil(objective - kWhole) <= std::ceil(bound - kWhole));
  }
};

/// How a solve, or one step of it, has ended.
enum class Outcome {
  kReached,  ///< the gap or the cutoff that was asked for
  kInfeasible,
  kUnbounded,    ///< a ray was accepted
  kDiverged,     ///< the points ran away, but no ray is known
  kBoxTooSmall,  ///< there is no point within the artificial box
  kStalled,
  kHalted,  ///< by the monitor
  kTooLarge,
};

}  // namespace pierce::internal
