#include "bnb/branching/branching.h"

#include <algorithm>
#include <cmath>

namespace pierce::internal {
namespace {

/// Observations in each direction after which pseudo-costs are trusted.
constexpr int kReliable = 4;
/// Strong branching ends after this many candidates without a better one.
constexpr int kLookahead = 4;
/// Both gains of a score get this share of a typical gain, so that one of zero hides nothing.
constexpr double kFloorShare = 0.1;
constexpr double kLeastWeight = 1e-2;
constexpr double kStrongShare = 0.4;
/// Within a rule of Gally's, the other measure breaks ties.
constexpr double kTieBreak = 1e-6;

}  // namespace

double Brancher::product(double down, double up) const {
  const double floor = kFloorShare * std::max(costs_.typical_gain(), 1e-12);
  return (std::max(down, 0.0) + floor) * (std::max(up, 0.0) + floor);
}

double Brancher::score(const Decision& decision) const {
  const auto& [near, far] = decision.children;
  const int j = near.variable;
  const double fraction = std::min(near.distance, far.distance);
  const double cost = std::abs(structure_.problem.variables()[j].cost);
  switch (state_.options.branching) {
    case Branching::kInfeasibility:
      return fraction + kTieBreak * cost / (1 + cost);
    case Branching::kObjective:
      return (cost + 1e-100) * (1 + kTieBreak * fraction);
    case Branching::kProduct:
      return (cost + 1e-100) * fraction;
    case Branching::kInference:
      return (1 + costs_.expected_inferences(near)) * (1 + costs_.expected_inferences(far)) *
             (1 + kTieBreak * fraction);
    case Branching::kReliability:
      break;
  }
  return product(costs_.expected_gain(near), costs_.expected_gain(far));
}

Decision Brancher::split(int variable, double value) const {
  const double below =
      std::clamp(std::floor(value), domain_.lower(variable), domain_.upper(variable) - 1);
  const Branch down{variable, false, below, std::max(0.0, value - below)};
  const Branch up{variable, true, below + 1, std::max(0.0, below + 1 - value)};
  return {down.distance < up.distance ? std::array{down, up} : std::array{up, down}};
}

// An indicator whose row is not yet in the relaxation comes first, then the narrowest range.
Decision Brancher::split_without_fraction(std::span<const double> y) const {
  for (const Row& row : structure_.problem.rows()) {
    if (row.indicator < 0 || domain_.is_fixed(row.indicator)) continue;
    if (y.empty() || y[row.indicator] > 0.5) return split(row.indicator, 1);
  }
  int best = -1;
  const auto rank = [&](int j) {
    return std::pair(bool(structure_.is_implied[j]), domain_.upper(j) - domain_.lower(j));
  };
  for (const int j : structure_.integers) {
    if (!domain_.is_fixed(j) && (best < 0 || rank(j) < rank(best))) best = j;
  }
  return split(best, std::clamp(y.empty() ? 0 : std::round(y[best]), domain_.lower(best),
                                domain_.upper(best)));
}

// Each distance is weighted by its length in the norm of the curvature, relative to the longest.
// Near a bound the barrier itself is stiff, and that length stays small all the same.
Brancher::Candidates Brancher::find_candidates(const NodeBound& solved,
                                               std::span<const int> variables) const {
  const std::vector<double>& y = solved.point.y;
  const bool is_weighted =
      !solved.stiffness.empty() && state_.options.branching == Branching::kReliability;
  Candidates candidates;
  double largest = 0;
  for (const int j : y.empty() ? std::span<const int>() : variables) {
    if (distance_to_integer(y[j]) <= kIntegrality || y[j] < domain_.lower(j) ||
        y[j] > domain_.upper(j))
      continue;
    candidates.emplace_back(0, split(j, y[j]));
  }
  const auto weight = [&](int j) {
    return std::sqrt(solved.stiffness[j]) * distance_to_integer(y[j]);
  };
  for (const auto& [value, decision] : candidates) {
    if (is_weighted) largest = std::max(largest, weight(decision.children[0].variable));
  }
  const auto lock = costs_.lock();
  for (auto& [value, decision] : candidates) {
    for (Branch& child : decision.children) {
      if (largest > 0) child.distance *= std::max(weight(child.variable) / largest, kLeastWeight);
    }
    value = score(decision);
  }
  return candidates;
}

double Brancher::try_child(const Branch& branch) {
  const double before = state_.monitor.work;
  const std::size_t mark = domain_.trail().size();
  const double node_work = bounder_.policy.node_work();
  const bool holds = branch.apply(domain_) && domain_.propagate();
  const double bound = holds ? bounder_.try_lp(node_work > 0 ? node_work : kInfinity) : kInfinity;
  domain_.undo(mark);
  strong_work_ += state_.monitor.work - before;
  return bound;
}

bool Brancher::deserves_trial(int variable) const {
  const auto lock = costs_.lock();
  return costs_.observations(variable) < kReliable && !state_.monitor.halted() &&
         strong_work_ <= kStrongShare * state_.monitor.work;
}

Decision Brancher::try_candidates(Candidates& candidates, double lp_bound) {
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const auto& a, const auto& b) { return a.first > b.first; });
  std::pair<double, Decision> best{-1, candidates.front().second};
  int since_best = 0;
  for (auto& [value, decision] : candidates) {
    if (deserves_trial(decision.children[0].variable)) {
      ++state_.tally[Part::kStrongBranching];
      for (int c = 0; c < 2; ++c) {
        decision.bounds[c] = try_child(decision.children[c]);
        if (decision.bounds[c] >= incumbent_.cutoff()) return decision;
      }
      const auto lock = costs_.lock();
      for (int c = 0; c < 2; ++c)
        costs_.observe_gain(decision.children[c], decision.bounds[c] - lp_bound);
      value = product(decision.bounds[0] - lp_bound, decision.bounds[1] - lp_bound);
    }
    if (value > best.first) {
      best = {value, decision};
      since_best = 0;
    } else if (++since_best >= kLookahead) {
      break;
    }
  }
  return best.second;
}

Decision Brancher::choose(const NodeBound& solved) {
  if (const int j = solved.point.branching_variable;
      j >= 0 && state_.options.branching == Branching::kReliability && !domain_.is_fixed(j))
    return split(j, solved.point.y[j]);
  Candidates candidates = find_candidates(solved, structure_.decisions);
  if (candidates.empty()) candidates = find_candidates(solved, structure_.integers);
  if (candidates.empty()) return split_without_fraction(solved.point.y);
  if (state_.options.branching == Branching::kReliability &&
      state_.parts.has(Part::kStrongBranching) && std::isfinite(solved.of_lp.value_or(kInfinity))) {
    return try_candidates(candidates, *solved.of_lp);
  }
  return std::max_element(candidates.begin(), candidates.end(),
                          [](const auto& a, const auto& b) { return a.first < b.first; })
      ->second;
}

}  // namespace pierce::internal
