// A branch-and-bound of one's own on Pierce's relaxation: depth first, on the largest fraction.
#pragma once

#include <pierce/relaxation.h>

#include <cmath>
#include <optional>
#include <stdexcept>
#include <vector>

class BranchAndBound {
 public:
  /// Gives up after `options.node_limit` nodes.
  explicit BranchAndBound(const pierce::Problem& problem, const pierce::Options& options = {})
      : relaxation_(problem, options) {
    search();
  }

  /// The optimal value; nothing if there is no solution.
  std::optional<double> best;
  std::int64_t nodes = 0;

 private:
  /// The bound from which a node cannot beat the best solution by more than the gap.
  std::optional<double> cutoff() const {
    if (!best) return std::nullopt;
    const double margin = relaxation_.options().gap * std::fmax(1, std::abs(*best));
    return relaxation_.problem().sense() == pierce::Sense::kMinimize ? *best - margin
                                                                     : *best + margin;
  }

  /// -1 if the integer variables are all whole.
  int most_fractional(const std::vector<double>& y) const {
    int chosen = -1;
    double largest = 1e-6;
    for (int j = 0; j < relaxation_.problem().variable_count(); ++j) {
      const double fraction = std::abs(y[j] - std::round(y[j]));
      if (!relaxation_.problem().variables()[j].integer || fraction <= largest) continue;
      chosen = j;
      largest = fraction;
    }
    return chosen;
  }

  void search() {
    using enum pierce::Status;
    if (nodes == relaxation_.options().node_limit) return;
    ++nodes;
    const pierce::RelaxationResult node =
        relaxation_.solve({.cutoff = cutoff(), .for_branching = true});
    if (node.status == kCutoff || node.status == kInfeasible) return;
    // Whatever else has happened, a point with a fraction can be branched on.
    const std::vector<double>& y = node.objective ? node.y : node.outer_point;
    const int j = y.empty() ? -1 : most_fractional(y);
    if (j < 0 && node.status != kOptimal)
      throw std::runtime_error("a node was not solved. " + node.reason);
    if (j < 0) {
      if (!best ||
          (relaxation_.problem().sense() == pierce::Sense::kMinimize) == (*node.objective < *best))
        best = node.objective;
      return;
    }

    const pierce::Variable range = relaxation_.problem().variables()[j];
    const pierce::Relaxation::Snapshot here = relaxation_.snapshot();
    relaxation_.set_bounds(j, std::ceil(y[j]), range.upper);
    search();
    relaxation_.restore(here);
    relaxation_.set_bounds(j, range.lower, std::floor(y[j]));
    search();
  }

  pierce::Relaxation relaxation_;
};
