#include "cutting/methods/renumbering.h"

namespace pierce::internal {
namespace {

/// The user's own items go by their index, and those that the formulation has made by their order.
std::vector<int> match(const Formulation& old, int old_count, const Formulation& fresh, int count,
                       int (Formulation::*user_index)(int) const) {
  std::vector<int> of_user, of_made;
  for (int i = 0; i < count; ++i) ((fresh.*user_index)(i) >= 0 ? of_user : of_made).push_back(i);
  std::vector<int> numbers;
  for (int i = 0, made = 0; i < old_count; ++i) {
    const int index = (old.*user_index)(i);
    const std::vector<int>& list = index >= 0 ? of_user : of_made;
    const int place = index >= 0 ? index : made++;
    numbers.push_back(place < list.size() ? list[place] : -1);
  }
  return numbers;
}

}  // namespace

Renumbering::Renumbering(const Formulation& old, const Formulation& fresh)
    : program(fresh.program()) {
  const Program& before = old.program();
  columns =
      match(old, before.columns.count(), fresh, program.columns.count(), &Formulation::variable_of);
  rows = match(old, static_cast<int>(before.rows.size()), fresh,
               static_cast<int>(program.rows.size()), &Formulation::user_row_of);
  for (int b = 0; b < before.blocks.size(); ++b) {
    const bool fits =
        b < program.blocks.size() && program.blocks[b].order() == before.blocks[b].order();
    blocks.push_back(fits ? b : -1);
  }
}

Vector Renumbering::by_column(const Vector& old) const {
  Vector values = Vector::Zero(program.columns.count());
  for (int j = 0; j < old.size(); ++j) {
    if (columns[j] >= 0) values[columns[j]] = old[j];
  }
  return values;
}

Vector Renumbering::point(const Vector& old) const {
  const Vector is_old = by_column(Vector::Ones(old.size()));
  const Vector fill = program.columns.lower.cwiseMax(0).cwiseMin(program.columns.upper);
  return (is_old.array() > 0).select(by_column(old), fill);
}

Multipliers Renumbering::multipliers(const Multipliers& old) const {
  Multipliers fresh{std::vector<double>(program.rows.size()),
                    std::vector<Matrix>(program.blocks.size()),
                    {},
                    old.cones};
  for (std::size_t i = 0; i < old.rows.size(); ++i) {
    if (rows[i] >= 0) fresh.rows[rows[i]] = old.rows[i];
  }
  for (std::size_t b = 0; b < old.factors.size(); ++b) {
    if (blocks[b] >= 0) fresh.factors[blocks[b]] = old.factors[b];
  }
  return fresh;
}

}  // namespace pierce::internal
