#include "bnb/branching/pseudo_costs.h"

#include <algorithm>

namespace pierce::internal {

void PseudoCosts::Table::add(int variable, bool up, Average more) {
  for (Average* average : {&of_variable[variable][up], &of_all[up]}) {
    average->sum += more.sum;
    average->count += more.count;
  }
}

// The average over all variables counts as a few observations of each.
double PseudoCosts::Table::expected(const Branch& branch) const {
  constexpr double kPriorObservations = 3;
  const Average& own = of_variable[branch.variable][branch.up];
  const Average& all = of_all[branch.up];
  return (own.sum + kPriorObservations * (all.count > 0 ? all.sum / all.count : 1)) /
         (own.count + kPriorObservations);
}

void PseudoCosts::observe_gain(const Branch& branch, double gain) {
  if (!std::isfinite(gain) || branch.distance < 1e-3) return;
  gain = std::max(gain, 0.0);
  typical_ = {typical_.sum + gain, typical_.count + 1};
  gains_.add(branch.variable, branch.up, {gain / branch.distance, 1});
}

void PseudoCosts::observe_inferences(const Branch& branch, std::size_t count) {
  if (branch.variable >= 0)
    inferences_.add(branch.variable, branch.up, {static_cast<double>(count), 1});
}

double PseudoCosts::observations(int variable) const {
  return std::min(gains_.of_variable[variable][0].count, gains_.of_variable[variable][1].count);
}

std::vector<std::array<double, 4>> PseudoCosts::save() const {
  std::vector<std::array<double, 4>> stored;
  stored.reserve(gains_.of_variable.size());
  for (const auto& [down, up] : gains_.of_variable)
    stored.push_back({down.sum, down.count, up.sum, up.count});
  return stored;
}

void PseudoCosts::load(std::span<const std::array<double, 4>> stored) {
  for (int j = 0; j < stored.size(); ++j) {
    for (const std::size_t up : {0, 1}) {
      const Average& own = gains_.of_variable[j][up];
      const Average other{stored[j][2 * up], stored[j][2 * up + 1]};
      if (other.count > own.count && std::isfinite(other.sum + other.count))
        gains_.add(j, up == 1, {other.sum - own.sum, other.count - own.count});
    }
  }
}

}  // namespace pierce::internal
