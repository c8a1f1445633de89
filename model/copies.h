// Copies of a problem with some of its parts exchanged.
#pragma once

#include <span>

#include "pierce/problem.h"

namespace pierce::internal {

/// The sense, the objective and the variables alone.
inline Problem without_constraints(const Problem& problem) {
  Problem copy;
  copy.set_sense(problem.sense());
  copy.set_offset(problem.offset());
  for (const Variable& variable : problem.variables()) copy.add_variable(variable);
  return copy;
}

inline Problem with_blocks(const Problem& problem, std::span<const Block> blocks) {
  Problem copy = without_constraints(problem);
  for (const Row& row : problem.rows()) copy.add_row(row);
  for (const Block& block : blocks) copy.add_block(block);
  for (const Cone& cone : problem.cones()) copy.add_cone(cone);
  for (const auto& constraint : problem.constraints()) copy.add_constraint(constraint);
  return copy;
}

/// The rows keep their places, and lose their sides.
inline Problem without_rows(Problem problem, std::span<const int> rows) {
  for (const int i : rows) problem.set_row(i, {});
  return problem;
}

}  // namespace pierce::internal
