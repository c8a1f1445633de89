#include "bnb/forms/margin.h"

#include <utility>

#include "bnb/presolve/presolve.h"
#include "cutting/prepare/formulation.h"
#include "model/check/aggregate.h"
#include "model/check/cones.h"
#include "model/copies.h"
#include "model/sizes.h"
#include "model/storage/block_entries.h"

namespace pierce::internal {

std::vector<double> typical_magnitudes(const Problem& problem, std::span<const double> y,
                                       double share) {
  Formulation formulation(problem);
  formulation.catch_up();
  std::vector<double> magnitudes = formulation.to_user(formulation.program().columns.unit);
  for (int j = 0; j < magnitudes.size(); ++j) {
    const Variable& variable = problem.variables()[j];
    magnitudes[j] = variable.lower == variable.upper
                        ? std::abs(variable.lower)
                        : share * magnitudes[j] + (y.empty() ? 0 : std::abs(y[j]));
  }
  return magnitudes;
}

Margin::Margin(const Problem& original, std::vector<double> sizes_of_variables, bool loosens_bounds)
    : problem(without_constraints(original)),
      depth(problem.add_variable()),
      magnitudes(std::move(sizes_of_variables)),
      row_count_(original.rows().size()) {
  for (int i = 0; i < original.rows().size(); ++i) {
    Row row = original.rows()[i];
    if (const int z = std::exchange(row.indicator, -1); z < 0 || original.variables()[z].lower > 0)
      add_sides(row, {.row = i});
  }
  for (int j = 0; loosens_bounds && j < depth; ++j) {
    const Variable& variable = original.variables()[j];
    if (variable.lower == variable.upper) continue;
    add_sides({{{j, 1}}, variable.lower, variable.upper}, {.variable = j});
    problem.set_variable(j, {variable.cost});
  }
  for (const Block& block : original.blocks()) add_block(block);
  for (const Cone& cone : original.cones()) add_cone(cone);
}

bool Margin::can_move(std::span<const Term> terms) const {
  return std::ranges::any_of(terms, [&](const Term& term) {
    return term.variable != kConstant &&
           problem.variables()[term.variable].lower < problem.variables()[term.variable].upper;
  });
}

void Margin::add_sides(const Row& row, Origin origin) {
  if (row.lower == row.upper || !can_move(row.terms)) {
    origin.size = term_size(row.terms, row.lower == row.upper ? row.lower : 0, magnitudes);
    origins.push_back(origin);
    problem.add_row(row);
    return;
  }
  for (const auto& [side, sign] : {std::pair(row.lower, 1.0), std::pair(row.upper, -1.0)}) {
    if (std::isinf(side)) continue;
    origins.push_back({origin.row, origin.variable, sign, term_size(row.terms, side, magnitudes)});
    Row loosened{row.terms, sign * side, kInfinity, -1, row.budget, row.deviation};
    for (Term& term : loosened.terms) term.coefficient *= sign;
    loosened.terms.push_back({depth, origins.back().size});
    problem.add_row(std::move(loosened));
  }
}

// The copy shares the dense matrices.
void Margin::add_block(const Block& block) {
  BlockData data = block.data();
  std::vector<Term> variables;
  for (const StoredMatrix& matrix : stored_matrices(data))
    variables.push_back({matrix.variable, 1});
  diagonals.push_back(can_move(variables) ? diagonal_term_sizes(data, magnitudes)
                                          : std::vector<double>());
  const std::size_t first = data.sparse.entries.size();
  for (int i = 0; i < diagonals.back().size(); ++i) {
    if (diagonals.back()[i] > 0) data.sparse.entries.push_back({i, i, diagonals.back()[i]});
  }
  if (data.sparse.entries.size() > first) {
    data.sparse.variables.push_back(depth);
    data.sparse.starts.push_back(data.sparse.entries.size());
  }
  problem.add_block(Block(std::make_shared<const BlockData>(std::move(data))));
}

void Margin::add_cone(Cone cone) {
  if (std::ranges::any_of(cone.members, [&](const Affine& f) { return can_move(f.terms); })) {
    for (std::size_t i = 0; i < cone.members.size(); ++i) {
      Affine& member = cone.members[i];
      member.terms.push_back({depth, inwards(cone.kind, cone.weights.size(), i) *
                                         term_size(member.terms, member.constant, magnitudes)});
    }
  }
  problem.add_cone(std::move(cone));
}

Problem Margin::at(double s) const {
  Problem fixed = problem;
  fixed.set_variable(depth, {0, s, s});
  return fixed;
}

Problem Margin::deepest() const {
  Problem search = to_minimisation(problem, 0);
  search.set_variable(depth, {1, -1});
  return search;
}

Dual Margin::restore(Dual dual) const {
  const std::vector<double> own = std::exchange(dual.rows, std::vector<double>(row_count_));
  for (std::size_t i = 0; i < own.size(); ++i) {
    if (origins[i].row >= 0) dual.rows[origins[i].row] += origins[i].sign < 0 ? -own[i] : own[i];
  }
  dual.scenarios.clear();
  return dual;
}

InnerMultipliers::InnerMultipliers(const Problem& problem, std::span<const double> magnitudes) {
  const auto reciprocal = [&](double size) {
    count += size > 0;
    return size > 0 ? 1 / size : 0;
  };
  const auto of_sides = [&](std::span<const Term> terms, double lower, double upper) {
    if (std::isinf(lower) == std::isinf(upper)) return 0.0;
    return std::isinf(upper) ? reciprocal(term_size(terms, lower, magnitudes))
                             : -reciprocal(term_size(terms, upper, magnitudes));
  };
  for (const Row& row : problem.rows()) {
    const bool is_on = row.indicator < 0 || problem.variables()[row.indicator].lower > 0;
    dual.rows.push_back(is_on ? of_sides(row.terms, row.lower, row.upper) : 0);
  }
  for (int b = 0; b < problem.blocks().size(); ++b) {
    const std::vector<double> sizes = diagonal_term_sizes(problem.blocks()[b].data(), magnitudes);
    for (int i = 0; i < sizes.size(); ++i)
      dual.factors.push_back({b, {i}, {std::sqrt(reciprocal(sizes[i]))}});
  }
  for (const Cone& cone : problem.cones()) {
    std::vector<double>& z = dual.cones.emplace_back();
    const bool is_exponential =
        cone.members.size() == 3 && inwards(cone.kind, cone.weights.size(), 2) < 0;
    double total = 0;
    for (const Affine& member : cone.members)
      total += term_size(member.terms, member.constant, magnitudes);
    for (const Affine& member : cone.members) {
      const double direction = inwards(cone.kind, cone.weights.size(), z.size());
      const double size =
          is_exponential ? total : term_size(member.terms, member.constant, magnitudes);
      z.push_back(direction == 0 ? 0 : direction * reciprocal(size));
    }
  }
  const std::optional<Aggregate> sum = aggregate(problem, dual);
  for (int j = 0; j < problem.variable_count(); ++j) {
    const Term itself{j, 1};
    slopes.push_back((sum ? sum->linear[j].value : 0) + of_sides({&itself, 1},
                                                                 problem.variables()[j].lower,
                                                                 problem.variables()[j].upper));
  }
}

Problem InnerMultipliers::perturbed(Problem problem, double weight) const {
  const double sign = problem.sense() == Sense::kMaximize ? -1 : 1;
  for (int j = 0; j < problem.variable_count(); ++j) {
    Variable variable = problem.variables()[j];
    variable.cost -= sign * weight * slopes[j];
    problem.set_variable(j, variable);
  }
  return problem;
}

void add_multipliers(Dual& sum, double weight, const Dual& other) {
  const auto add = [&](std::vector<double>& to, const std::vector<double>& values, double factor) {
    to.resize(std::max(to.size(), values.size()));
    for (std::size_t i = 0; i < values.size(); ++i) to[i] += factor * values[i];
  };
  if (weight == 0) return;
  add(sum.rows, other.rows, weight);
  sum.cones.resize(std::max(sum.cones.size(), other.cones.size()));
  for (std::size_t c = 0; c < other.cones.size(); ++c) add(sum.cones[c], other.cones[c], weight);
  for (const DualFactor& factor : other.factors) {
    sum.factors.push_back({factor.block, factor.rows});
    add(sum.factors.back().values, factor.values, std::sqrt(weight));
  }
  for (const auto& [block, row, column, value] : other.entries)
    sum.entries.push_back({block, row, column, weight * value});
}

}  // namespace pierce::internal
