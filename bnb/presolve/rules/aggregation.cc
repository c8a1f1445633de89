// An equation expresses one variable by the others, which then take its place everywhere.
//
// With two variables that adds no nonzeros. A longer equation is used where it only defines a
// variable: one that is in no other row, and whose bounds it implies. An integer variable needs
// whole multiples of integer ones.
#include <algorithm>
#include <utility>

#include "bnb/presolve/rules.h"

namespace pierce::internal {
namespace {

constexpr double kLeastPivotShare = 1e-4;
constexpr std::size_t kMostFill = 2'000'000;
/// A longer sum in a cone would make its cuts dense, and its part of the Schur matrix.
constexpr std::size_t kLongestConeMember = 4;
/// Each try reads the whole equation.
constexpr int kMostPivotsTried = 20;

/// How many coefficients each variable has in the blocks.
std::vector<std::size_t> count_in_blocks(const Model& model) {
  std::vector<std::size_t> counts(model.variable_count());
  for (const Pencil& block : model.blocks) {
    for (const Coefficient& c : block.coefficients()) {
      if (c.variable != kConstant) ++counts[c.variable];
    }
  }
  return counts;
}

bool round_if_whole(const Model& model, Affine& value) {
  const auto rounds = [](double& number) {
    const double whole = std::round(number);
    return std::abs(std::exchange(number, whole) - whole) <= kCancelledShare * std::abs(whole);
  };
  return rounds(value.constant) &&
         std::all_of(value.terms.begin(), value.terms.end(), [&](Term& term) {
           return model.variables[term.variable].integer && rounds(term.coefficient);
         });
}

bool only_defines(const Model& model, std::span<const std::size_t> in_blocks, int j,
                  const Affine& value) {
  const Reach reach = reach_of(value.terms, model.variables);
  const Variable& variable = model.variables[j];
  // A matrix of variables is better left with one variable in each entry.
  const auto is_entry = [&](const Term& term) {
    return in_blocks[term.variable] == 1 && !model.variables[term.variable].integer;
  };
  return reach.least + value.constant >= variable.lower &&
         reach.most + value.constant <= variable.upper &&
         (in_blocks[j] == 0 ||
          std::count_if(value.terms.begin(), value.terms.end(), is_entry) <= 1);
}

}  // namespace

int aggregate_variables(Model& model) {
  const auto is_equation = [](const Row& row) {
    return row.lower == row.upper && row.terms.size() > 1;
  };
  if (model.accuracy < Model::kLeastAccuracy ||
      std::none_of(model.rows.begin(), model.rows.end(), is_equation))
    return 0;
  const std::vector<std::vector<Term>> in_rows = columns_of(model.rows, model.variable_count());
  const std::vector<std::size_t> in_blocks = count_in_blocks(model);
  const std::vector<bool> in_cones = model.guarded();
  std::vector<bool> must_stay(model.variable_count());
  std::size_t fill = 0;
  int count = 0;
  for (std::size_t i = 0, end = model.rows.size(); i < end; ++i) {
    const Row& row = model.rows[i];
    if (!is_equation(row) || std::any_of(row.terms.begin(), row.terms.end(), [&](const Term& t) {
          return model.is_removed(t.variable);
        }))
      continue;
    const double largest = largest_coefficient(row.terms);

    const bool is_long = row.terms.size() > 2;
    std::optional<Postsolve::Definition> best;
    const auto cost = [&](int j) {
      return std::pair(model.variables[j].integer, in_rows[j].size() + in_blocks[j]);
    };
    int tries[2] = {};  // of bounded variables, and of free ones
    for (const Term& pivot : row.terms) {
      const int j = pivot.variable;
      if (!model.is_removable(j) || must_stay[j] ||
          std::abs(pivot.coefficient) < kLeastPivotShare * largest ||
          (best && cost(j) >= cost(best->variable)))
        continue;
      if (is_long && (in_rows[j].size() > 1 || model.variables[j].integer ||
                      (in_cones[j] && row.terms.size() > kLongestConeMember) ||
                      fill + in_blocks[j] * row.terms.size() > kMostFill))
        continue;
      const bool is_free =
          model.variables[j].lower == -kInfinity && model.variables[j].upper == kInfinity;
      if (++tries[is_free] > kMostPivotsTried) continue;
      Affine value = solve_for(row, pivot);
      if ((model.variables[j].integer && !round_if_whole(model, value)) ||
          (is_long && !only_defines(model, in_blocks, j, value)))
        continue;
      best = {j, std::move(value)};
    }
    if (!best) continue;
    fill += in_blocks[best->variable] * best->value.terms.size();
    for (const Term& term : best->value.terms) must_stay[term.variable] = true;
    Model::drop(model.rows[i]);
    model.substitute(best->variable, best->value);
    ++count;
  }
  return count;
}

}  // namespace pierce::internal
