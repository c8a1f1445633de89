// Projective cutting-planes (Porumbel, Algorithm 1).
//
// Each round takes the optimum y_out of an outer approximation, which gives a bound, and shoots at
// it from the inner point y_in. The ray leaves the feasible set at the pierce point
// y_in + t (y_out - y_in), which gives a feasible solution, and the constraints that it hits there
// tighten the approximation. The inner point then moves a share of the way to the pierce point; a
// small share keeps it central, which is what makes the cuts deep.
//
// The outer approximation is the LP, or a small SDP on subspaces (see `OuterSource`). Under
// Method::kSeparation there is no inner point, and the cuts are plain eigenvector cuts.
#pragma once

#include <optional>

#include "cutting/methods/loop/loop_solve.h"
#include "cutting/methods/loop/point_collector.h"
#include "cutting/methods/loop/stall_watch.h"

namespace pierce::internal {

class Loop {
 public:
  /// An inner point that is not set is chosen near the first outer point.
  Loop(EngineState& state, const Goal& goal, const Stage& stage, OuterSource& source,
       BestKnown& best);

  /// Ends as kStalled when the stage has used its work or makes no more progress.
  Outcome run();

 private:
  std::optional<Outcome> find_outer_point();
  void project();
  double project_on_blocks(const Vector* origin);
  double project_on_side_oracles();
  void collect_points();
  bool is_done() const;
  void measure_progress();
  std::optional<Outcome> adapt_box();
  bool has_stalled() const;
  void move_inner_point();

  bool projects() const { return inner_.is_set() && stage_.method != MethodKind::kBarrier; }
  Vector pierce_point() const {
    return inner_.y() + std::min(step_, 1.0) * (outer_.y - inner_.y());
  }
  /// What gaps are relative to.
  double size() const { return std::max(goal_.gap_floor, std::abs(outer_.estimate)); }

  EngineState& state_;
  const Goal& goal_;
  OuterSource& source_;
  InnerPoint& inner_;
  BestKnown& best_;
  Stage stage_;
  double work_limit_;

  Box box_;
  OuterPoint outer_;
  PointCollector collector_;
  StallWatch watch_;
  Vector first_inner_;
  double block_step_ = 0;  // how far the blocks let the ray go
  double step_ = 0;        // the same with the side oracles that the inner point meets
  int new_cuts_ = 0;       // or new directions of subspaces
  int vanishing_steps_ = 0;
  double distance_ = kInfinity;  // a measure of how far the objective still has to go
};

}  // namespace pierce::internal
