// Finds the feasible points of a round: the outer point, the pierce point and the inner point. An
// iterative step can be too long, so a point counts only once every block has been factored there.
#pragma once

#include "cutting/methods/engine_state.h"
#include "cutting/proof/best_known.h"

namespace pierce::internal {

class PointCollector {
 public:
  PointCollector(EngineState& state, const Goal& goal, BestKnown& best)
      : state_(state), goal_(goal), best_(best) {}

  /// Of the rows, the bounds and the side oracles, and of the blocks as far as a shift shows it.
  double violation_of(const Vector& y) const;

  /// A large block is factored only for a point that is at least this good, or that ends the solve.
  void set_worthwhile(double objective) { worthwhile_ = objective; }

  /// For a point that is known to violate the blocks by at most this much.
  void offer(const Vector& y, double block_violation);
  void try_outer_point(const Vector& outer);
  /// `step` is that of the last projection, from `inner` to `outer`.
  void try_pierce_point(const Vector& inner, const Vector& outer, double step);

 private:
  double objective(const Vector& y) const { return goal_.columns->cost.dot(y); }
  bool is_worth_certifying(const Vector& y) const;
  /// How large a violation the shift 1 stands for at y.
  double violation_per_shift(const Vector& y) const;

  EngineState& state_;
  const Goal& goal_;
  BestKnown& best_;
  double worthwhile_ = -kInfinity;
};

}  // namespace pierce::internal
