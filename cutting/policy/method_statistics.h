// What the policy measures at the nodes, and passes on to those who join the search.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "pierce/constraint.h"

namespace pierce::internal {

/// A mean that weighs recent values more.
class MovingAverage {
 public:
  void add(double value) {
    weight_ = kMemory * weight_ + 1;
    mean_ += (value - mean_) / weight_;
  }
  double mean() const { return mean_; }
  std::array<double*, 2> numbers() { return {&weight_, &mean_}; }

 private:
  static constexpr double kMemory = 0.95;
  double weight_ = 0;
  double mean_ = 0;
};

/// What is known of the LP or of the full relaxation at the nodes.
struct RoundStatistics {
  MovingAverage work;
  MovingAverage round_work;
  /// What the first round of cuts gains.
  MovingAverage first_gain;
  /// How near the next first round is.
  double credit = 1;
};

/// What the policy has learnt about a problem.
struct MethodStatistics {
  RoundStatistics lp, full;
  /// By how many levels of branching the LP's bound is below the full one, and what a level gains.
  MovingAverage lag, gain;
  double comparisons = 0;
  double root_bound = -kInfinity;
  /// Whether a presolve of the node has helped where an interior-point solve stalled.
  bool presolves_nodes = false;
};

std::vector<double> to_numbers(MethodStatistics statistics);
/// Nothing unless these are the numbers of a root that was solved.
std::optional<MethodStatistics> to_statistics(std::span<const double> numbers);

}  // namespace pierce::internal
