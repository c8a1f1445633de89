#include "cutting/engine/purifier.h"

#include <algorithm>
#include <cmath>

#include "model/storage/block_entries.h"

namespace pierce::internal {
namespace {

/// A rough solve leaves about this much between a variable and the value it tends to.
constexpr double kRoughSlack = 1e-5;

/// The variables that something other than a plain row or their bounds depends on.
std::vector<bool> find_entangled(const Problem& problem) {
  std::vector<bool> entangled = find_cone_variables(problem.cones(), problem.variable_count());
  for (const Block& block : problem.blocks()) {
    for (const StoredMatrix& matrix : stored_matrices(block.data())) {
      if (matrix.variable != kConstant) entangled[matrix.variable] = true;
    }
  }
  for (const Row& row : problem.rows()) {
    if (row.indicator >= 0) entangled[row.indicator] = true;
    if (row.indicator < 0 && row.budget == 0) continue;
    for (const Term& term : row.terms) entangled[term.variable] = true;
  }
  return entangled;
}

}  // namespace

Purifier::Purifier(const Problem& problem) : problem_(problem) {
  const std::vector<bool> entangled = find_entangled(problem);
  std::vector<std::vector<Term>> uses = columns_of(problem.rows(), problem.variable_count());
  for (int j = 0; j < problem.variable_count(); ++j) {
    const Variable& variable = problem.variables()[j];
    if (variable.integer && variable.cost == 0 && !entangled[j] && problem.constraints().empty())
      switches_.push_back({j, std::move(uses[j])});
  }
}

bool Purifier::allows(const std::vector<double>& y, int variable, double value) const {
  const auto found = std::lower_bound(switches_.begin(), switches_.end(), variable,
                                      [](const Switch& s, int j) { return s.variable < j; });
  if (y.empty() || found == switches_.end() || found->variable != variable) return false;
  return std::all_of(found->uses.begin(), found->uses.end(), [&](const Term& use) {
    const Row& row = problem_.rows()[use.variable];
    const double change = use.coefficient * (value - y[variable]);
    const double activity = change + value_at(row.terms, y);
    return change > 0 ? activity <= row.upper : activity >= row.lower;
  });
}

void Purifier::apply(std::vector<double>& y) const {
  if (switches_.empty() || y.empty()) return;
  std::vector<double> activities;
  for (const Row& row : problem_.rows()) activities.push_back(value_at(row.terms, y));
  // All move down first, which frees the budgets that some then need in order to move up.
  for (const double direction : {-1.0, 1.0}) {
    for (const auto& [j, uses] : switches_) {
      const double whole =
          direction < 0 ? std::floor(y[j] + kIntegrality) : std::ceil(y[j] - kIntegrality);
      const double distance = direction * (whole - y[j]);
      if (distance <= 0 || whole < problem_.variables()[j].lower ||
          whole > problem_.variables()[j].upper)
        continue;
      double room = distance;
      for (const auto& [i, a] : uses) {
        const Row& row = problem_.rows()[i];
        room = std::min(
            room, ((direction * a > 0 ? row.upper : row.lower) - activities[i]) / (direction * a));
      }
      if (room > distance - kRoughSlack) room = distance;
      if (room <= 0 || (direction > 0 && (room < distance || distance > 0.5))) continue;
      y[j] += direction * room;
      for (const auto& [i, a] : uses) activities[i] += direction * room * a;
    }
  }
}

}  // namespace pierce::internal
