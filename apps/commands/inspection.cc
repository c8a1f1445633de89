#include "apps/commands/inspection.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bnb/solve/unbounded.h"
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
  for (const Entry& entry : entries) matrix(place(entry.row), place(entry.column)) += entry.value;

  // Cholesky's factor keeps the digits of small rows, and eigenvectors do not.
  if (Matrix factor = matrix; cholesky(factor)) {
    dual.factors.push_back(
        {block, std::move(rows), {factor.data(), factor.data() + factor.size()}});
    return 0;
  }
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

// The file's matrices include the entries of free sign, which are listed too.
Dual dual_of(const Problem& problem, const SdpaLayout& layout, const SolutionFile& solution,
             double& negative_part) {
  Dual dual{.rows = std::vector<double>(problem.rows().size()),
            .entries = solution.free_entries,
            .cones = solution.cones};
  for (std::size_t b = 0; b < solution.dual.size(); ++b) {
    std::vector<Entry> entries = solution.dual[b];
    for (const auto& [block, row, column, value] : dual.entries) {
      if (block == layout[b].block)
        entries.push_back({std::max(row, column), std::min(row, column), -value});
    }
    if (entries.empty()) continue;
    const double least = layout[b].diagonal() ? add_multipliers(layout[b], entries, dual)
                                              : add_factor(layout[b].block, entries, dual);
    negative_part = std::max(negative_part, -least);
  }
  return dual;
}

}  // namespace

Inspection examine(const Problem& problem, const SdpaLayout& layout, const SolutionFile& solution,
                   const Options& options) {
  Inspection findings{.objective = problem.objective(solution.y),
                      .violations = check_point(problem, solution.y, options.relax)};
  findings.feasible = findings.violations.worst <= options.feasibility;
  Dual dual = dual_of(problem, layout, solution, findings.negative_part);
  if (!findings.feasible && proves_infeasible(problem, dual)) findings.proves = Status::kInfeasible;
  if (!solution.ray.empty()) {
    findings.has_bad_ray =
        !(options.relax
              ? is_improving_ray(problem, solution.ray)
              : is_integral_improving_ray(with_indicators_at(problem, solution.y), solution.ray));
    if (findings.feasible && !findings.has_bad_ray) findings.proves = Status::kUnbounded;
  }
  const bool has_dual =
      !solution.dual.empty() || !solution.cones.empty() || findings.proves == Status::kInfeasible;
  if (has_dual && !findings.proves) {
    double largest_cost = 0;
    for (const Variable& variable : problem.variables())
      largest_cost = std::max(largest_cost, std::abs(variable.cost));
    findings.dual = check_dual(problem, dual, solution.y);
    findings.dual->dimacs[1] = findings.negative_part / (1 + largest_cost);
  }
  if (options.verify) {
    Result claim{.status = findings.proves.value_or(Status::kOptimal),
                 .y = solution.y,
                 .objective = findings.objective};
    if (has_dual) claim.dual = std::move(dual);
    findings.verified = verify(problem, claim, options.relax);
  }
  return findings;
}

}  // namespace pierce::internal
