// Counts the rounds in which neither the distance left nor the outer value has moved.
#pragma once

#include <algorithm>

#include "pierce/constraint.h"

namespace pierce::internal {

class StallWatch {
 public:
  /// `resolution` is the least change of the value that counts.
  void note(double distance, double value, double resolution) {
    const bool closer = distance < kShrink * least_distance_;
    const bool higher =
        value - best_value_ > std::max(resolution, kRise * std::min(distance, least_distance_));
    if (closer) least_distance_ = distance;
    if (higher) best_value_ = value;
    idle_ = closer || higher ? 0 : idle_ + 1;
    slow_ = closer ? 0 : slow_ + 1;
  }

  int idle_rounds() const { return idle_; }
  /// The same for the distance alone.
  int slow_rounds() const { return slow_; }

 private:
  static constexpr double kShrink = 0.8;
  static constexpr double kRise = 0.02;

  double least_distance_ = kInfinity;
  double best_value_ = -kInfinity;
  int idle_ = 0;
  int slow_ = 0;
};

}  // namespace pierce::internal
