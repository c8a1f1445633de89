#include "bnb/forms/substitution.h"

#include <algorithm>
#include <utility>

#include "cutting/core/affine.h"
#include "model/check/aggregate.h"
#include "model/check/terms.h"

namespace pierce::internal {
Substitution::Substitution(const Problem& problem, Scope scope)
    : postsolve(problem.variable_count()),
      problem_(problem),
      sole_(find_sole_entries(problem)),
      removed_in_block_(problem.blocks().size()),
      new_index_(problem.variable_count()) {
  const std::vector<std::vector<Term>> rows = columns_of(problem.rows(), problem.variable_count());
  const std::vector<bool> in_cone = find_cone_variables(problem.cones(), problem.variable_count());
  const auto is_copy = [&](const Term& term) {
    const Variable& variable = problem.variables()[term.variable];
    const bool in_no_block = sole_[term.variable].block == -1;
    const bool is_slack =
        sole_[term.variable].block >= 0 || (in_no_block && in_cone[term.variable]);
    return rows[term.variable].size() == 1 && is_slack && !variable.integer &&
           variable.lower == -kInfinity && variable.upper == kInfinity;
  };
  const auto is_renaming = [&](const Row& row) {
    return row.terms.size() == 2 &&
           (sole_[row.terms[0].variable].block == -1 || sole_[row.terms[1].variable].block == -1);
  };
  for (int i = 0; i < problem.rows().size(); ++i) {
    const Row& row = problem.rows()[i];
    const auto copy = std::find_if(row.terms.begin(), row.terms.end(), is_copy);
    // The user's own constraints see every variable by its number.
    if (copy == row.terms.end() || row.lower != row.upper || row.indicator >= 0 || row.budget > 0 ||
        !problem.constraints().empty() || (scope == Scope::kRenamings && !is_renaming(row))) {
      kept_rows_.push_back(i);
      continue;
    }
    Removed removed{copy->variable, i, copy->coefficient, solve_for(row, *copy)};
    if (sole_[removed.variable].block >= 0)
      removed_in_block_[sole_[removed.variable].block].push_back(removed_count());
    postsolve.record(Postsolve::Definition{removed.variable, removed.value});
    new_index_[removed.variable] = -1 - removed_count();
    removed_.push_back(std::move(removed));
  }
  for (int j = 0; j < problem.variable_count(); ++j) {
    if (new_index_[j] < 0) continue;
    new_index_[j] = static_cast<int>(kept_variables_.size());
    kept_variables_.push_back(j);
  }
  postsolve.keep(kept_variables_);
  for (Removed& removed : removed_)
    removed.value.terms = renumbered(std::move(removed.value.terms), new_index_);
}

Affine Substitution::substitute(const Affine& function) const {
  Affine result{{}, function.constant};
  for (const auto& [j, a] : function.terms) {
    const Affine itself{{{new_index_[j], 1}}};
    const Affine& value = new_index_[j] >= 0 ? itself : removed_[-1 - new_index_[j]].value;
    add_scaled(result, a, value.terms, value.constant);
  }
  return result;
}

Block Substitution::reduce_block(int index) const {
  if (removed_in_block_[index].empty()) return renumbered(problem_.blocks()[index], new_index_);
  const BlockData& block = problem_.blocks()[index].data();
  BlockBuilder builder(block.order);
  const auto is_kept = [&](int j) { return j == kConstant || new_index_[j] >= 0; };
  walk_entries(block, is_kept, [&](int j, int row, int column, double value) {
    if (value != 0) builder.add_entry(j == kConstant ? j : new_index_[j], row, column, value);
  });
  for (const int r : removed_in_block_[index]) {
    const Removed& removed = removed_[r];
    const SoleEntry& entry = sole_[removed.variable];
    builder.add_entry(kConstant, entry.row, entry.column,
                      entry.coefficient * removed.value.constant);
    for (const auto& [j, a] : removed.value.terms) {
      builder.add_entry(j, entry.row, entry.column, entry.coefficient * a);
    }
  }
  return builder.build();
}

Problem Substitution::reduced() const {
  std::vector<Variable> variables;
  variables.reserve(kept_variables_.size());
  for (const int j : kept_variables_) variables.push_back(problem_.variables()[j]);
  double offset = problem_.offset();
  for (const Removed& removed : removed_) {
    const double cost = problem_.variables()[removed.variable].cost;
    offset += cost * removed.value.constant;
    for (const auto& [j, a] : removed.value.terms) variables[j].cost += cost * a;
  }
  Problem reduced;
  reduced.set_sense(problem_.sense());
  reduced.set_offset(offset);
  for (const Variable& variable : variables) reduced.add_variable(variable);
  for (const int i : kept_rows_) {
    Row row = problem_.rows()[i];
    row.terms = renumbered(std::move(row.terms), new_index_);
    if (row.indicator >= 0) row.indicator = new_index_[row.indicator];
    reduced.add_row(std::move(row));
  }
  for (int b = 0; b < problem_.blocks().size(); ++b) reduced.add_block(reduce_block(b));
  for (Cone cone : problem_.cones()) {
    for (Affine& member : cone.members) member = substitute(member);
    reduced.add_cone(std::move(cone));
  }
  return reduced;
}

// Each removed equation takes up the whole reduced cost of its variable.
Dual Substitution::restore_dual(Dual reduced, double cost) const {
  Dual dual = std::move(reduced);
  const std::vector<double> kept =
      std::exchange(dual.rows, std::vector<double>(problem_.rows().size()));
  for (std::size_t i = 0; i < kept.size(); ++i) dual.rows[kept_rows_[i]] = kept[i];
  for (DualScenario& scenario : dual.scenarios) scenario.row = kept_rows_[scenario.row];
  const std::optional<Aggregate> sum = removed_.empty() ? std::nullopt : aggregate(problem_, dual);
  if (!sum) return dual;
  const double weight = problem_.sense() == Sense::kMaximize ? -cost : cost;
  for (const Removed& removed : removed_) {
    const double own_cost = weight * problem_.variables()[removed.variable].cost;
    dual.rows[removed.row] = (own_cost - sum->linear[removed.variable].value) / removed.pivot;
  }
  return dual;
}

}  // namespace pierce::internal
