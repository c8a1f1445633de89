// The origin of the projections. It need not be feasible: any point at which every block's matrix
// is positive definite gives valid cuts, and its column kShift makes up what is missing. Outer
// points have no shift, so the shift shrinks as the inner point moves towards them.
#pragma once

#include "cutting/core/lmi.h"

namespace pierce::internal {

class EngineState;

class InnerPoint {
 public:
  explicit InnerPoint(EngineState& state) : state_(state) {}

  bool is_set() const { return y_.size() > 0; }
  const Vector& y() const { return y_; }

  void clear() { y_.resize(0); }
  /// False, and no longer set, if a matrix is not definite at y.
  bool try_set(const Vector& y);
  /// Sets y with a shift that puts the eigenvalues in each metric above `margin`, roughly.
  void set_shifted(Vector y, double margin);

  /// Moves this share of the way to the outer point of the last projection, or less if it must.
  void advance(const Vector& outer, double share);
  void add_shift(double shift);
  /// Drops a positive shift if the matrices are definite without it.
  void drop_shift();

 private:
  EngineState& state_;
  Vector y_;
};

}  // namespace pierce::internal
