// A continuous variable that costs nothing, and that a single short row keeps from moving one way,
// may as well go as far as that row allows. It is then a function of the others. This removes the t
// of  |x| <= t <= M z,  as modelling tools write |x| <= M z.
#include <algorithm>
#include <array>

#include "bnb/presolve/rules.h"

namespace pierce::internal {
namespace {

/// With more terms, the other rows would fill in.
constexpr std::size_t kLongestLock = 2;

/// What keeps a variable from moving one way.
struct RowLocks {
  int count = 0;
  std::size_t row = 0;
};

/// Downwards, then upwards. A bound, a block or a cone counts as two.
std::vector<std::array<RowLocks, 2>> find_locks(const Model& model) {
  std::vector<bool> is_outside = model.guarded();
  for (const Pencil& block : model.blocks) {
    for (const Coefficient& c : block.coefficients()) {
      if (c.variable != kConstant) is_outside[c.variable] = true;
    }
  }
  std::vector<std::array<RowLocks, 2>> locks(model.variable_count());
  for (int j = 0; j < model.variable_count(); ++j) {
    locks[j][0].count = is_outside[j] || model.variables[j].lower > -kInfinity ? 2 : 0;
    locks[j][1].count = is_outside[j] || model.variables[j].upper < kInfinity ? 2 : 0;
  }
  for (std::size_t i = 0; i < model.rows.size(); ++i) {
    for (const auto& [j, a] : model.rows[i].terms) {
      if (model.rows[i].upper < kInfinity) locks[j][a > 0] = {locks[j][a > 0].count + 1, i};
      if (model.rows[i].lower > -kInfinity) locks[j][a < 0] = {locks[j][a < 0].count + 1, i};
    }
  }
  return locks;
}

}  // namespace

int substitute_sole_locks(Model& model) {
  const std::vector<std::array<RowLocks, 2>> locks = find_locks(model);
  std::vector<bool> must_stay(model.variable_count());
  int count = 0;
  for (int j = 0; j < locks.size() && model.accuracy >= Model::kLeastAccuracy; ++j) {
    const Variable& variable = model.variables[j];
    const int up = locks[j][1].count == 1;
    if (variable.integer || variable.cost != 0 || !model.is_removable(j) || must_stay[j] ||
        locks[j][up].count != 1)
      continue;
    Row row = model.rows[locks[j][up].row];
    const auto is_removed = [&](const Term& term) { return model.is_removed(term.variable); };
    if (row.terms.empty() || row.terms.size() > kLongestLock ||
        std::isinf(row.lower) == std::isinf(row.upper) ||
        std::any_of(row.terms.begin(), row.terms.end(), is_removed))
      continue;
    const auto is_own = [j](const Term& term) { return term.variable == j; };
    if (std::isinf(row.lower)) row.lower = row.upper;
    const Affine value = solve_for(row, *std::find_if(row.terms.begin(), row.terms.end(), is_own));
    for (const Term& term : value.terms) must_stay[term.variable] = true;
    Model::drop(model.rows[locks[j][up].row]);
    model.substitute(j, value);
    ++count;
  }
  return count;
}

}  // namespace pierce::internal
