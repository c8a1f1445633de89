// The rules of presolve. Each has a file in rules/ that explains it, and returns how many
// reductions it made. The model must be flushed before a rule runs.
#pragma once

#include "bnb/presolve/model.h"

namespace pierce::internal {

int remove_fixed_variables(Model& model);
int aggregate_variables(Model& model);
int remove_singleton_rows(Model& model);
int remove_redundant_rows(Model& model);
int merge_parallel_rows(Model& model);
int fix_parallel_columns(Model& model);
int tighten_bounds_by_rows(Model& model);
int tighten_coefficients(Model& model);
int fix_by_locks(Model& model);
int substitute_sole_locks(Model& model);
int extend_cliques(Model& model);
int probe_binaries(Model& model);
int find_integral_objective(Model& model);
/// The step in which the objective moves, or 0.
double find_granularity(std::span<const Variable> variables);
int order_choices(Model& model);
int mark_products(Model& model);

int tighten_bounds_by_diagonals(Model& model);
int cover_zero_diagonals(Model& model);
int add_minor_sums(Model& model);
int add_minor_products(Model& model);
int add_minor_tangents(Model& model);
int bound_off_diagonals(Model& model);
int tighten_bounds_by_corners(Model& model);
int tighten_matrices(Model& model);
int split_blocks(Model& model);
int solve_one_variable_blocks(Model& model);
int remove_redundant_blocks(Model& model);
int remove_duplicate_blocks(Model& model);
int eliminate_constant_rows(Model& model);
int find_hidden_equations(Model& model);
int decompose_open_blocks(Model& model);

}  // namespace pierce::internal
