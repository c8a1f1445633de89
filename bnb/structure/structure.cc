#include "bnb/structure/structure.h"

namespace pierce::internal {

Locks::Locks(std::span<const Row> rows, std::span<const Pencil> blocks, int count, bool is_strict)
    : up(count), down(count) {
  for (const Row& row : rows) {
    for (const auto& [j, a] : row.terms) {
      (a > 0 ? up : down)[j] += std::isfinite(row.upper);
      (a > 0 ? down : up)[j] += std::isfinite(row.lower);
    }
  }
  for (const Pencil& block : blocks) {
    for (const Signature& matrix : block.signatures()) {
      const int sign = is_strict && !matrix.is_exact ? 0 : matrix.sign;
      up[matrix.variable] += sign <= 0;
      down[matrix.variable] += sign >= 0;
    }
  }
}

Structure::Structure(Reduced reduced) : Reduced(std::move(reduced)) {
  is_implied.resize(problem.variable_count());
  for (int j = 0; j < problem.variable_count(); ++j) {
    if (!problem.variables()[j].integer) continue;
    integers.push_back(j);
    if (!is_implied[j]) decisions.push_back(j);
  }
  for (const Pencil& pencil : pencils) {
    const EntryTable* table = pencil.table();
    if (table == nullptr) continue;
    std::optional<Lattice> lattice = Lattice::of_block(*table, problem.variables());
    if (std::optional<Products> found = Products::find(*table, problem.variables())) {
      if (!lattice || lattice->order() <= found->count()) lattice = Lattice::of_products(*found);
      products.push_back(std::move(*found));
    }
    if (lattice) lattices.push_back(std::move(*lattice));
  }
}

}  // namespace pierce::internal
