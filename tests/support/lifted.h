// Small lifted problems in disguise, with their optimum by enumeration.
#pragma once

#include <algorithm>
#include <numeric>

#include "tests/support/problems.h"

namespace pierce::testing {

struct LiftedSettings {
  int size = 10;
  /// 0 for the lift of binary variables; else the matrix of a partition into so many parts.
  int parts = 0;
  int rows = 0;
  bool has_whole_costs = true;
  /// Whether the block's numbers have only nine digits.
  bool is_rounded = false;
};

class LiftedProblem {
 public:
  LiftedProblem(Dice& dice, const LiftedSettings& settings)
      : n_(settings.size), parts_(settings.parts) {
    add_variables(dice, settings.has_whole_costs);
    add_block(dice, settings.is_rounded ? 1e-9 : 0);
    std::vector<int> labels(n_);
    for (int& label : labels) label = dice.whole(0, std::max(parts_, 2) - 1);
    for (int r = 0; r < settings.rows; ++r) add_row(dice, point_of(labels));
    enumerate();
  }

  Problem problem;
  /// Infinite if there is no solution.
  double optimum = kInfinity;
  std::vector<double> solution;

 private:
  void add_variables(Dice& dice, bool has_whole_costs) {
    for (int i = 0; i < n_; ++i) {
      for (int j = 0; j < i + (parts_ == 0 ? 1 : 0); ++j) pairs_.emplace_back(i, j);
    }
    for (int p = 1; p < pairs_.size(); ++p) std::swap(pairs_[p], pairs_[dice.whole(0, p)]);
    for (const auto& [i, j] : pairs_) {
      const double cost = has_whole_costs ? dice.whole(-9, 9) : dice.uniform(-1, 1);
      problem.add_variable({cost, 0, 1, parts_ > 0 || i == j});
    }
  }

  // The rows are shuffled, and scaled by factors of either sign.
  void add_block(Dice& dice, double error) {
    const int order = n_ + (parts_ == 0 ? 1 : 0);
    std::vector<int> places(order);
    std::iota(places.begin(), places.end(), 0);
    for (int p = 1; p < order; ++p) std::swap(places[p], places[dice.whole(0, p)]);
    std::vector<double> scales(order);
    for (double& scale : scales) scale = (dice.chance(0.5) ? 1 : -1) * dice.uniform(0.2, 5);
    BlockBuilder builder(order);
    const auto add = [&](int variable, int i, int j, double value) {
      builder.add_entry(variable, places[i], places[j],
                        (1 + error * dice.uniform(-1, 1)) * value * scales[i] * scales[j]);
    };
    for (int v = 0; v < pairs_.size(); ++v) {
      const auto [i, j] = pairs_[v];
      add(v, i, j, std::max(parts_, 1));
      if (i == j) add(v, n_, i, 1);
      if (parts_ > 0) add(kConstant, i, j, -1);
    }
    for (int i = parts_ == 0 ? n_ : 0; i < order; ++i)
      add(kConstant, i, i, std::max(parts_ - 1, 1));
    problem.add_block(builder.build());
  }

  // Linear or quadratic, and nearly always met by the given point.
  void add_row(Dice& dice, const std::vector<double>& point) {
    const int centre = dice.chance(0.7) ? dice.whole(0, n_ - 1) : -1;
    const double density = dice.uniform(0.2, 1);
    Row row;
    double value = dice.chance(0.1) ? 1 : 0;
    for (int v = 0; v < pairs_.size(); ++v) {
      const auto [i, j] = pairs_[v];
      const bool is_linear = parts_ == 0 ? i == j : i == centre || j == centre;
      if (centre >= 0 ? !is_linear || !dice.chance(density) : !dice.chance(density / 4)) continue;
      row.terms.push_back({v, double(dice.chance(0.8) ? dice.whole(1, 3) : -1)});
      value += row.terms.back().coefficient * point[v];
    }
    const int kind = dice.whole(0, 2);
    if (kind != 0) row.lower = value;
    if (kind != 1) row.upper = value;
    problem.add_row(std::move(row));
  }

  std::vector<double> point_of(const std::vector<int>& labels) const {
    std::vector<double> y;
    y.reserve(pairs_.size());
    for (const auto& [i, j] : pairs_)
      y.push_back(parts_ == 0 ? labels[i] * labels[j] : labels[i] == labels[j] ? 1 : 0);
    return y;
  }

  void enumerate() {
    std::vector<int> labels(n_);
    for (int carried = 0; carried < n_ - (parts_ > 0 ? 1 : 0);) {
      const std::vector<double> y = point_of(labels);
      const auto holds = [&](const Row& row) {
        double value = 0;
        for (const auto& [j, a] : row.terms) value += a * y[j];
        return value >= row.lower && value <= row.upper;
      };
      if (problem.objective(y) < optimum && std::ranges::all_of(problem.rows(), holds)) {
        optimum = problem.objective(y);
        solution = y;
      }
      for (carried = 0; carried < n_ && ++labels[carried] == std::max(parts_, 2);)
        labels[carried++] = 0;
    }
  }

  int n_;
  int parts_;
  std::vector<std::pair<int, int>> pairs_;
};

}  // namespace pierce::testing
