// A primal-dual interior-point method for
//     minimise c'y  subject to  X_b(y) PSD, exponential and power cones, rows and bounds,
// with Mehrotra's predictor and corrector.
//
// It starts outside the feasible set: each block's slack is X(y) + shift * M, and a step of length
// t leaves (1 - t) of every shift. After one full step, y is strictly feasible. Bounds are never
// shifted. At each iterate the dual side is turned into a bound or a proof of infeasibility by
// `ProvenBound`, and only those are believed.
#pragma once

#include <optional>

#include "cutting/core/monitor.h"
#include "cutting/methods/barrier/problem.h"
#include "cutting/methods/barrier/reduction.h"

namespace pierce::internal {

class PrimalDual;

/// Keeps its workspaces between solves.
class Barrier {
 public:
  Barrier();
  ~Barrier();

  BarrierResult& solve(const BarrierProblem& problem, const BarrierGoal& goal, Monitor& monitor);

  const BarrierResult& last_result() const { return result_; }

  /// For each column, the diagonal entry f of the inverse of the last Newton matrix: to second
  /// order, moving the column by d costs d^2 / (2 f) once the others have followed. It is 0 for a
  /// fixed column. Empty if the last solve took no step.
  Vector flexibility(std::span<const int> columns);

 private:
  Outcome run();
  std::optional<Outcome> reduce();
  std::optional<Outcome> fix_lone_columns();
  Outcome iterate();
  bool step();
  Outcome finish_in_double_double(Iterate iterate);

  std::optional<Outcome> judge();
  /// `sum_` is that of the iterate's multipliers times `factor`.
  void record_proof(ProvenBound bound, double factor = 1);
  void record_scaled_proof();
  void record_point();
  bool is_reached() const;
  bool is_stalled();
  void restore_proof();

  BarrierProblem problem_{};
  const BarrierGoal* goal_ = nullptr;
  Monitor* monitor_ = nullptr;
  Reduction reduction_;
  std::unique_ptr<PrimalDual> point_;
  std::vector<double> row_multipliers_;
  ConstraintSum sum_;
  BarrierResult result_;

  /// How the current solve is going.
  struct Attempt {
    int iterations = 0;
    int idle_iterations = 0;
    int rough_directions = 0;
    double complementarity = kInfinity;
    double first_complementarity = kInfinity;
    double least_complementarity = kInfinity;
    /// The best point's objective, without what it gains by being slightly outside.
    double merit = kInfinity;
    /// The iterate before the first rough direction, if double-double steps may follow.
    std::optional<Iterate> last_sound;
  } attempt_;
};

}  // namespace pierce::internal
