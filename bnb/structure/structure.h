// The problem that a search works on, and all that is known of it beforehand. It never changes.
#pragma once

#include <vector>

#include "bnb/structure/implied_bounds.h"
#include "bnb/structure/lattice.h"
#include "bnb/structure/pencil.h"

namespace pierce::internal {

/// A problem that minimises, with what presolve has learnt.
struct Reduced {
  Problem problem;
  /// Integer variables that are whole once the others are.
  std::vector<bool> is_implied{};
  /// Functions that the blocks keep at or above zero.
  std::vector<Affine> implied_rows{};
  /// The objective moves in multiples of this, if it is positive.
  double granularity = 0;
  /// Of the blocks, but for very large ones.
  std::vector<Pencil> pencils{};
};

/// For each variable, how many constraints a move upwards may violate, and one downwards.
struct Locks {
  /// With `is_strict`, a matrix that is only nearly semidefinite locks both ways.
  Locks(std::span<const Row> rows, std::span<const Pencil> blocks, int count, bool is_strict);
  std::vector<int> up, down;
};

struct Structure : Reduced {
  explicit Structure(Reduced reduced);

  std::vector<int> integers;
  /// Those integer variables that are not implied.
  std::vector<int> decisions;
  Locks locks{problem.rows(), pencils, problem.variable_count(), false};
  Implications implications = find_implications(problem);
  std::vector<Products> products;
  std::vector<Lattice> lattices;
};

}  // namespace pierce::internal
