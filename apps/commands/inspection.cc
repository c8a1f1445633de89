#include "apps/commands/inspection.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "projection/dense/lapack.h"

namespace pierce::internal {
namespace {

// Adds the PSD part of a block's dual matrix to `dual`, and returns the least eigenvalue.
double add_factor(int block, std::span<const Entry> entries, Dual& dual) {
  std::vector<int> rows;
  for (const Entry& entry : entries) rows.insert(rows.end(), {entry.row, entry.column});
  std::sort(rows.begin(), rows.end());
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  const auto place = [&](int row) {
    return std::lower_bound(rows.begin(), rows.end(), row) - rows.begin();
  };
  const int order = static_cast<int>(rows.size());
  Matrix matrix = Matrix::Zero(order, order);
  for (const Entry& entry : entries) matrix(place(entry.row), place(entry.column)) = entry.value;

  Vector values;
  Matrix vectors;
  if (!lowest_eigenpairs(matrix, order, values, vectors)) return -kInfinity;
  DualFactor factor{.block = block, .rows = std::move(rows)};
  for (int k = 0; k < order; ++k) {
    if (values[k] <= 0) continue;
    for (int i = 0; i < order; ++i) factor.values.push_back(std::sqrt(values[k]) * vectors(i, k));
  }
  if (!factor.values.empty()) dual.factors.push_back(std::move(factor));
  return values[0];
}

// The same for a diagonal block. The check works out the multipliers of bounds for itself.
double add_multipliers(const SdpaBlock& block, std::span<const Entry> entries, Dual& dual) {
  double least = 0;
  auto inequality = block.inequalities.begin();
  for (const Entry& entry : entries) {
    least = std::min(least, entry.value);
    while (inequality != block.inequalities.end() && inequality->position < entry.row) ++inequality;
    if (inequality == block.inequalities.end() || inequality->position != entry.row) continue;
    if (inequality->row >= 0 && entry.value > 0) {
      dual.rows[inequality->row] += inequality->scale * entry.value;
    }
  }
  return least;
}

}  // namespace

Inspection examine(const Problem& problem, const SdpaLayout& layout, const SolutionFile& solution,
                   const Options& options) {
  Inspection findings{.objective = problem.objective(solution.y),
                      .violations = check_point(problem, solution.y, options.relax)};
  findings.feasible = findings.violations.worst <= options.feasibility;
  if (solution.dual.empty()) return findings;

  Dual dual{.rows = std::vector<double>(problem.rows().size())};
  for (std::size_t b = 0; b < layout.size(); ++b) {
    if (solution.dual[b].empty()) continue;
    const double least = layout[b].diagonal() ? add_multipliers(layout[b], solution.dual[b], dual)
                                              : add_factor(layout[b].block, solution.dual[b], dual);
    findings.negative_part = std::max(findings.negative_part, -least);
  }
  double largest_cost = 0;
  for (const Variable& variable : problem.variables()) {
    largest_cost = std::max(largest_cost, std::abs(variable.cost));
  }
  DualCheck check = check_dual(problem, dual, solution.y);
  check.dimacs[1] = findings.negative_part / (1 + largest_cost);
  findings.dual = std::move(check);
  return findings;
}

}  // namespace pierce::internal
