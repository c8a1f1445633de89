// A branch-and-bound of one's own on Pierce's relaxation: depth first, on the largest fraction.
#pragma once

#include <pierce/relaxation.h>

#include <cmath>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

class BranchAndBound {
 public:
  explicit BranchAndBound(const pierce::Problem& problem, const pierce::Options& options = {})
      : relaxation_(problem, options) {
    search(0);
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

  /// The variable to branch on and where to split it; -1 if y is a solution.
  std::pair<int, double> choose(const std::vector<double>& y) const {
    const pierce::Problem& problem = relaxation_.problem();
    std::pair<int, double> chosen{-1, 0};
    double largest = 1e-6;
    for (int j = 0; j < problem.variable_count(); ++j) {
      const double fraction = std::abs(y[j] - std::round(y[j]));
      if (!problem.variables()[j].integer || fraction <= largest) continue;
      chosen = {j, y[j]};
      largest = fraction;
    }
    // The relaxation has a row with an indicator only once that is fixed at 1.
    for (const pierce::Row& row : problem.rows()) {
      const int z = row.indicator;
      if (chosen.first < 0 && z >= 0 && y[z] > 0.5 && problem.variables()[z].lower == 0)
        chosen = {z, 0.5};
    }
    return chosen;
  }

  void search(int depth) {
    using enum pierce::Status;
    constexpr int kDeepest = 2000;  // integer variables without bounds can be branched on for ever
    if (depth > kDeepest)
      throw std::runtime_error("the search is too deep: give the variables bounds");
    ++nodes;
    pierce::RelaxationResult node = relaxation_.solve({.cutoff = cutoff(), .for_branching = true});
    if (node.status == kInaccurate) {  // where one method falls short, another often does not
      const bool was_auto = relaxation_.options().method == pierce::Method::kAuto;
      node = relaxation_.solve(
          {.cutoff = cutoff(),
           .method = was_auto ? pierce::Method::kProjective : pierce::Method::kAuto});
    }
    if (node.status == kCutoff || node.status == kInfeasible) return;
    const std::vector<double>& y = node.objective ? node.y : node.outer_point;
    const auto [j, value] = y.empty() || node.status == kUnbounded ? std::pair(-1, 0.0) : choose(y);
    if (j < 0) {
      if (node.status != kOptimal)
        throw std::runtime_error("a node is " + std::string(to_string(node.status)));
      const bool minimises = relaxation_.problem().sense() == pierce::Sense::kMinimize;
      if (!best || minimises == (*node.objective < *best)) best = node.objective;
      return;
    }

    const pierce::Variable range = relaxation_.problem().variables()[j];
    const pierce::Relaxation::Snapshot here = relaxation_.snapshot();
    relaxation_.set_bounds(j, std::ceil(value), range.upper);
    search(depth + 1);
    relaxation_.restore(here);
    relaxation_.set_bounds(j, range.lower, std::floor(value));
    search(depth + 1);
  }

  pierce::Relaxation relaxation_;
};
