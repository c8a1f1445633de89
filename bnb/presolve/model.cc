#include "bnb/presolve/model.h"

#include <algorithm>
#include <utility>

#include "model/storage/block_entries.h"

namespace pierce::internal {
namespace {

/// Bounds that cross by less than this share meet.
constexpr double kBoundCrossing = 1e-9;

double snapped(double value, double size) {
  return std::abs(value) <= kCancelledShare * size ? 0 : value;
}

Block to_block(const Pencil& pencil, std::span<const int> numbers) {
  if (pencil.source()) return renumbered(*pencil.source(), numbers);
  BlockBuilder builder(pencil.order());
  for (const auto& [j, row, column, value] : pencil.coefficients())
    builder.add_entry(j == kConstant ? j : numbers[j], row, column, value);
  return builder.build();
}

}  // namespace

Model::Model(const Problem& problem)
    : variables(problem.variables().begin(), problem.variables().end()),
      is_implied(variables.size()),
      postsolve(problem.variable_count()),
      offset_(problem.offset()),
      states_(variables.size(), VariableState::kFree),
      cones_(problem.cones().begin(), problem.cones().end()) {
  for (const Row& row : problem.rows()) {
    const bool is_plain = row.indicator < 0 && (row.budget == 0 || row.deviation == 0);
    (is_plain ? rows : special_rows_)
        .push_back(is_plain ? Row{row.terms, row.lower, row.upper} : row);
    is_infeasible |= is_plain && row.lower > row.upper;
  }
  for (const Row& row : special_rows_) {
    for (const Term& term : row.terms) states_[term.variable] = VariableState::kPinned;
    if (row.indicator >= 0) states_[row.indicator] = VariableState::kPinned;
  }
  for (const Block& block : problem.blocks()) {
    if (std::optional<Pencil> pencil = Pencil::of(block)) {
      blocks.push_back(std::move(*pencil));
      continue;
    }
    large_blocks_.push_back(block);
    for (const StoredMatrix& matrix : stored_matrices(block.data())) {
      if (matrix.variable != kConstant) states_[matrix.variable] = VariableState::kPinned;
    }
  }
  for (int j = 0; j < variable_count(); ++j) {
    is_infeasible |= variables[j].lower > variables[j].upper;
    tighten(j, -kInfinity, kInfinity);
  }
}

std::vector<bool> Model::guarded() const {
  std::vector<bool> guarded = find_cone_variables(cones_, variable_count());
  for (int j = 0; j < variable_count(); ++j)
    guarded[j] = guarded[j] || states_[j] == VariableState::kPinned;
  return guarded;
}

bool Model::tighten(int j, double lower, double upper) {
  Variable& variable = variables[j];
  lower = std::max(lower, variable.lower);
  upper = std::min(upper, variable.upper);
  if (variable.integer) {
    lower = whole_above(lower);
    upper = whole_below(upper);
  }
  if (lower > upper) {
    is_infeasible |= variable.integer || !(lower - upper <= kBoundCrossing * (1 + std::abs(upper)));
    if (is_infeasible) return true;
    lower = upper = std::clamp(lower, variable.lower, variable.upper);
  }
  if (!variable.integer &&
      upper - lower < kCancelledShare * std::min(std::abs(lower), std::abs(upper)))
    upper = lower;
  const bool changes = lower != variable.lower || upper != variable.upper;
  variable.lower = lower;
  variable.upper = upper;
  return changes;
}

int Model::adopt(const Domain& domain, bool holds) {
  is_infeasible |= !holds;
  int count = holds ? 0 : 1;
  for (int j = 0; holds && j < domain.size(); ++j)
    count += tighten(j, domain.lower(j), domain.upper(j));
  return count;
}

int Model::add_variable(const Variable& variable, Affine value) {
  if (!witness.empty()) witness.push_back(value_at(value, witness));
  postsolve.add_variable(std::move(value));
  variables.push_back(variable);
  is_implied.push_back(false);
  states_.push_back(VariableState::kFree);
  return variable_count() - 1;
}

void Model::add_row(const Affine& function, bool is_equation) {
  rows.push_back(
      {function.terms, -function.constant, is_equation ? -function.constant : kInfinity});
  merge_terms(rows.back().terms);
}

// The variable's bounds become a row, unless the others' bounds imply them.
void Model::substitute(int j, const Affine& value) {
  const Variable old = std::exchange(variables[j], {0, 0, 0, false});
  const Reach reach = reach_of(value.terms, variables);
  Row row{value.terms, old.lower - value.constant, old.upper - value.constant};
  if (reach.least >= row.lower) row.lower = -kInfinity;
  if (reach.most <= row.upper) row.upper = kInfinity;
  merge_terms(row.terms);
  rows.push_back(std::move(row));

  offset_ += old.cost * value.constant;
  for (const auto& [k, a] : value.terms) {
    variables[k].cost = snapped(variables[k].cost + old.cost * a, std::abs(old.cost * a));
    is_implied[k] = is_implied[k] && (is_implied[j] || !old.integer);
  }
  states_[j] = VariableState::kRemoved;
  pending_.resize(variables.size());
  pending_[j] = value;
  postsolve.record(Postsolve::Definition{j, value});
}

void Model::rewrite(std::vector<Term>& terms, double& constant, double& size, double& kept) const {
  if (std::none_of(terms.begin(), terms.end(),
                   [&](const Term& t) { return is_removed(t.variable); }))
    return;
  Affine sum{{}, constant};
  for (const Term& term : terms) {
    if (const std::optional<Affine>& value = pending_[term.variable]) {
      add_scaled(sum, term.coefficient, value->terms, value->constant);
      size += std::abs(term.coefficient * value->constant);
    } else {
      sum.terms.push_back(term);
    }
  }
  kept = std::min(kept, merge_terms(sum.terms));
  terms = std::move(sum.terms);
  constant = snapped(sum.constant, size);
}

void Model::rewrite(Pencil& block, double& kept) const {
  const auto goes = [&](const Coefficient& c) {
    return c.variable != kConstant && is_removed(c.variable);
  };
  if (std::none_of(block.coefficients().begin(), block.coefficients().end(), goes)) return;
  std::vector<Coefficient> all;
  for (const Coefficient& c : block.coefficients()) {
    if (!goes(c)) {
      all.push_back(c);
      continue;
    }
    const Affine& value = *pending_[c.variable];
    if (value.constant != 0) all.push_back({kConstant, c.row, c.column, c.value * value.constant});
    for (const auto& [k, a] : value.terms) all.push_back({k, c.row, c.column, c.value * a});
  }
  block = Pencil::collect(block.order(), std::move(all), &kept);
}

void Model::flush() {
  std::erase_if(rows,
                [](const Row& row) { return row.lower == -kInfinity && row.upper == kInfinity; });
  if (pending_.empty()) return;
  pending_.resize(variables.size());
  double kept = 1;
  for (Row& row : rows) {
    double constant = 0;
    double size = 0;
    rewrite(row.terms, constant, size, kept);
    for (double* side : {&row.lower, &row.upper}) *side = snapped(*side - constant, size);
  }
  for (Cone& cone : cones_) {
    for (Affine& member : cone.members) {
      double size = 0;
      rewrite(member.terms, member.constant, size, kept);
    }
  }
  for (Pencil& block : blocks) rewrite(block, kept);
  accuracy *= kept;
  pending_.clear();
}

std::vector<int> Model::new_numbers() const {
  std::vector<int> numbers(variables.size(), -1);
  for (int j = 0, next = 0; j < variable_count(); ++j) numbers[j] = is_removed(j) ? -1 : next++;
  return numbers;
}

Problem Model::to_problem() {
  const std::vector<int> numbers = new_numbers();
  std::vector<int> kept;
  Problem problem;
  problem.set_offset(offset_);
  for (int j = 0; j < variable_count(); ++j) {
    if (is_removed(j)) continue;
    kept.push_back(j);
    problem.add_variable(variables[j]);
  }
  postsolve.keep(std::move(kept));
  for (const std::vector<Row>* list : {&rows, &special_rows_}) {
    for (Row row : *list) {
      row.terms = renumbered(std::move(row.terms), numbers);
      if (row.indicator >= 0) row.indicator = numbers[row.indicator];
      problem.add_row(std::move(row));
    }
  }
  for (const Pencil& pencil : blocks) problem.add_block(to_block(pencil, numbers));
  for (const Block& block : large_blocks_) problem.add_block(renumbered(block, numbers));
  for (Cone cone : cones_) {
    for (Affine& member : cone.members) member.terms = renumbered(std::move(member.terms), numbers);
    problem.add_cone(std::move(cone));
  }
  return problem;
}

Reduced Model::finish() {
  const std::vector<int> numbers = new_numbers();
  Reduced reduced{.problem = to_problem(), .granularity = granularity};
  for (int j = 0; j < variable_count(); ++j) {
    if (!is_removed(j)) reduced.is_implied.push_back(is_implied[j]);
  }
  for (Affine& row : implied_rows)
    reduced.implied_rows.push_back({renumbered(std::move(row.terms), numbers), row.constant});
  for (Pencil& pencil : blocks) {
    pencil.renumber(numbers);
    reduced.pencils.push_back(std::move(pencil));
  }
  return reduced;
}

}  // namespace pierce::internal
