#include "bnb/heuristics/partition_search.h"

#include <algorithm>

namespace pierce::internal {

bool PartitionSearch::Merit::beats(const Merit& other) const {
  constexpr double kNoise = 1e-7;
  if (std::abs(violation - other.violation) > kNoise) return violation < other.violation;
  return cost < other.cost - kNoise * (1 + std::abs(other.cost));
}

std::optional<PartitionSearch> PartitionSearch::of(const Lattice& lattice, const Problem& problem) {
  constexpr double kDataError = 1e-4;
  PartitionSearch search;
  search.problem_ = &problem;
  const int n = search.order_ = lattice.order();
  search.pairs_.resize(std::size_t(n) * n);
  const EntryTable& table = lattice.table;
  const double diagonal = table.constant(0, 0);
  for (int i = 0; i < n; ++i) {
    if (!table.terms(i, i).empty() || table.constant(i, i) != diagonal) return std::nullopt;
    for (int j = 0; j < i; ++j) {
      const std::span<const Term> terms = table.terms(i, j);
      if (terms.empty()) continue;
      if (terms.size() > 1 || !is_binary(problem.variables()[terms[0].variable]))
        return std::nullopt;
      const auto [low, high] =
          std::minmax({table.constant(i, j), table.constant(i, j) + terms[0].coefficient});
      if (std::abs(high - diagonal) > kDataError * diagonal || !(low < 0)) return std::nullopt;
      search.part_count_ =
          static_cast<int>(std::min<double>(n, std::floor(1 - diagonal / low + 0.1)));
      search.pairs_[i * n + j] =
          search.pairs_[j * n + i] = {terms[0].variable, terms[0].coefficient > 0 ? 1.0 : 0.0};
    }
  }
  search.uses_ = columns_of(problem.rows(), problem.variable_count());
  return search.part_count_ >= 2 ? std::optional(std::move(search)) : std::nullopt;
}

double PartitionSearch::violation_of(int row) const {
  const Row& sides = problem_->rows()[row];
  return std::max({0.0, sides.lower - activities_[row], activities_[row] - sides.upper});
}

void PartitionSearch::move(int row, int part) {
  for (int other = 0; other < order_; ++other) {
    const Pair& pair = pairs_[row * order_ + other];
    const int joins = (parts_[other] == part) - (parts_[other] == parts_[row]);
    if (joins == 0 || pair.variable < 0) continue;
    const double change = joins * (2 * pair.together - 1);
    merit_.cost += change * problem_->variables()[pair.variable].cost;
    for (const auto& [i, a] : uses_[pair.variable]) {
      merit_.violation -= violation_of(i);
      activities_[i] += change * a;
      merit_.violation += violation_of(i);
      work_ += 300;
    }
  }
  parts_[row] = part;
  work_ += 150.0 * order_;
}

bool PartitionSearch::try_moves() {
  bool has_improved = false;
  for (int row = 0; row < order_; ++row) {
    int best_part = parts_[row];
    Merit best = merit_;
    for (int part = 0, own = parts_[row]; part < part_count_; ++part) {
      if (part == own) continue;
      move(row, part);
      if (!merit_.beats(best)) continue;
      best = merit_;
      best_part = part;
      has_improved = true;
    }
    move(row, best_part);
  }
  return has_improved;
}

bool PartitionSearch::try_swaps() {
  bool has_improved = false;
  const auto swap = [&](int i, int j) {
    const int part = parts_[i];
    move(i, parts_[j]);
    move(j, part);
  };
  for (int i = 0; i < order_; ++i) {
    for (int j = 0; j < i; ++j) {
      if (parts_[i] == parts_[j]) continue;
      const Merit before = merit_;
      swap(i, j);
      if (merit_.beats(before)) {
        has_improved = true;
      } else {
        swap(i, j);
      }
    }
  }
  return has_improved;
}

void PartitionSearch::improve(std::vector<int> parts, std::vector<double>& y, double& work) {
  constexpr int kMostPasses = 30;
  parts_ = std::move(parts);
  const auto write = [&] {
    for (int p = 0; p < pairs_.size(); ++p) {
      const auto [variable, together] = pairs_[p];
      if (variable >= 0)
        y[variable] = parts_[p / order_] == parts_[p % order_] ? together : 1 - together;
    }
  };
  write();
  merit_ = {};
  work_ = 0;
  activities_.clear();
  for (int i = 0; i < problem_->rows().size(); ++i) {
    activities_.push_back(value_at(problem_->rows()[i].terms, y));
    merit_.violation += violation_of(i);
  }
  for (int pass = 0; pass < kMostPasses && (try_moves() || (!activities_.empty() && try_swaps()));)
    ++pass;
  write();
  work += work_;
}

}  // namespace pierce::internal
