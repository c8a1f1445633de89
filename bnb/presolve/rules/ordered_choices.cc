// At most one of the binary variables z_1, ..., z_m is 1, and their matrices are growing multiples
// of one matrix, as for the sizes of a bar. Branching on one of them achieves little, since the
// relaxation takes another instead. So they are replaced by the steps w_t = z_t + ... + z_m, on
// which a branching splits the small sizes from the large. If z_t is t times z_1 in every
// constraint and in the objective, one integer variable takes the place of all.
#include <algorithm>
#include <utility>

#include "bnb/presolve/rules.h"

namespace pierce::internal {
namespace {

/// Matrices count as multiples up to this error, for no more than the order depends on it.
constexpr double kRoughMultiple = 1e-3;

/// Each variable's nonzeros, numbered by their place in the blocks, or in the rows and the
/// objective.
struct Nonzeros {
  explicit Nonzeros(const Model& model)
      : in_blocks(model.variable_count()), in_rows(columns_of(model.rows, model.variable_count())) {
    std::size_t first = 0;
    for (const Pencil& block : model.blocks) {
      for (const auto& [j, row, column, value] : block.coefficients()) {
        if (j != kConstant)
          in_blocks[j].push_back({int(first + packed_index(block.order(), row, column)), value});
      }
      first += packed_size(block.order());
    }
  }
  std::vector<std::vector<Term>> in_blocks, in_rows;
};

bool is_choice(const Model& model, const Row& row) {
  if (row.terms.size() < 2) return false;
  const double a = row.terms.front().coefficient;
  const double least = (a > 0 ? row.lower : row.upper) / a;
  return (a > 0 ? row.upper : row.lower) == a && least <= 1 &&
         std::all_of(row.terms.begin(), row.terms.end(), [&](const Term& term) {
           return term.coefficient == a && is_binary(model.variables[term.variable]) &&
                  model.is_removable(term.variable);
         });
}

/// Empty unless the matrices are positive multiples of one, and not all the same.
std::vector<int> by_size(const Row& row, const Nonzeros& columns) {
  std::vector<std::pair<double, int>> sizes;
  const std::vector<Term>& first = columns.in_blocks[row.terms.front().variable];
  for (const Term& term : row.terms) {
    const std::vector<Term>& own = columns.in_blocks[term.variable];
    const double ratio =
        own.empty() || first.empty() ? 0 : own[0].coefficient / first[0].coefficient;
    if (!(ratio > 0) || !is_multiple(own, ratio, first, kRoughMultiple)) return {};
    sizes.emplace_back(ratio, term.variable);
  }
  std::sort(sizes.begin(), sizes.end());
  std::vector<int> members;
  members.reserve(sizes.size());
  for (const auto& [size, j] : sizes) members.push_back(j);
  return sizes.back().first > sizes.front().first ? members : std::vector<int>();
}

bool are_counts(const Model& model, const Nonzeros& columns, int row,
                std::span<const int> members) {
  const auto elsewhere = [&](int j) {
    std::vector<Term> terms = columns.in_rows[j];
    std::erase_if(terms, [&](const Term& term) { return term.variable == row; });
    terms.push_back({-1, model.variables[j].cost});
    return terms;
  };
  for (int t = 1; t < members.size(); ++t) {
    if (!is_multiple(columns.in_blocks[members[t]], t + 1, columns.in_blocks[members[0]],
                     kCancelledShare) ||
        !is_multiple(elsewhere(members[t]), t + 1, elsewhere(members[0]), kCancelledShare))
      return false;
  }
  return true;
}

void replace_by_count(Model& model, int row, const std::vector<int>& members) {
  Affine count;
  for (int t = 0; t < members.size(); ++t) count.terms.push_back({members[t], t + 1.0});
  const Row old = std::exchange(model.rows[row], {});
  const double a = old.terms.front().coefficient;
  const double least = (a > 0 ? old.lower : old.upper) / a > kIntegrality;
  const int size = model.add_variable({0, least, double(members.size()), true}, std::move(count));
  model.postsolve.record(Postsolve::Choice{size, members});
  model.variables[members[0]].upper = kInfinity;
  model.substitute(members[0], {{{size, 1}}});
  for (const int j : std::span(members).subspan(1)) model.substitute(j, {});
}

void replace_by_steps(Model& model, const std::vector<int>& members) {
  Affine tail;
  int previous = -1;
  for (auto j = members.rbegin(); j != members.rend(); ++j) {
    tail.terms.push_back({*j, 1});
    const int step = model.add_variable({0, 0, 1, true}, tail);
    Affine value{{{step, 1}}};
    if (previous >= 0) value.terms.push_back({previous, -1});
    model.substitute(*j, value);
    previous = step;
  }
}

}  // namespace

int order_choices(Model& model) {
  if (std::none_of(model.rows.begin(), model.rows.end(),
                   [&](const Row& row) { return is_choice(model, row); }))
    return 0;
  const Nonzeros columns(model);
  const std::vector<bool> guarded = model.guarded();
  int count = 0;
  for (int i = 0, end = static_cast<int>(model.rows.size()); i < end; ++i) {
    const std::vector<int> members =
        is_choice(model, model.rows[i]) ? by_size(model.rows[i], columns) : std::vector<int>();
    if (members.empty()) continue;
    const bool is_guarded =
        std::any_of(members.begin(), members.end(), [&](int j) { return guarded[j]; });
    if (!is_guarded && are_counts(model, columns, i, members)) {
      replace_by_count(model, i, members);
    } else {
      replace_by_steps(model, members);
    }
    ++count;
  }
  return count;
}

}  // namespace pierce::internal
