#include "apps/commands/sequence_solver.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace pierce::internal {
namespace {

bool same(const Term& a, const Term& b);
bool same(const Affine& a, const Affine& b);
bool same(const Cone& a, const Cone& b);
bool same(const Block& a, const Block& b) { return &a.data() == &b.data(); }

template <class List>
bool same_lists(const List& a, const List& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](const auto& x, const auto& y) { return same(x, y); });
}

bool same(const Term& a, const Term& b) {
  return a.variable == b.variable && a.coefficient == b.coefficient;
}
bool same(const Affine& a, const Affine& b) {
  return a.constant == b.constant && same_lists(a.terms, b.terms);
}
bool same(const Cone& a, const Cone& b) { return same_lists(a.members, b.members); }
bool same(const Row& a, const Row& b) {
  return a.lower == b.lower && a.upper == b.upper && a.budget == b.budget &&
         same_lists(a.terms, b.terms);
}

// Edits leave the solver's rows in another order than the problem's.
void renumber_rows(Dual& dual, std::span<const int> solver_rows) {
  for (DualScenario& scenario : dual.scenarios) {
    scenario.row =
        std::find(solver_rows.begin(), solver_rows.end(), scenario.row) - solver_rows.begin();
  }
  if (dual.rows.empty()) return;
  const std::vector<double> multipliers = std::exchange(dual.rows, {});
  for (const int row : solver_rows) dual.rows.push_back(multipliers[row]);
}

}  // namespace

void SequenceSolver::edit(Solver& solver, const Problem& problem) {
  std::vector<double> costs;
  for (int v = 0; v < problem.variable_count(); ++v) {
    const Variable& now = problem.variables()[v];
    const Variable& before = previous_->variables()[v];
    costs.push_back(now.cost);
    if (now.lower != before.lower || now.upper != before.upper) {
      solver.set_bounds(v, now.lower, now.upper);
    }
  }
  solver.set_objective(costs, problem.offset());

  const std::span<const Row> old_rows = previous_->rows();
  const std::span<const Row> rows = problem.rows();
  solver_rows_.resize(std::max(rows.size(), old_rows.size()));
  for (std::size_t r = 0; r < solver_rows_.size(); ++r) {
    if (r < old_rows.size() && r < rows.size() && same(old_rows[r], rows[r])) continue;
    if (r < old_rows.size()) solver.remove_row(solver_rows_[r]);
    if (r < rows.size()) solver_rows_[r] = solver.add_row(rows[r]);
  }
  solver_rows_.resize(rows.size());
}

Result SequenceSolver::solve(const Problem& problem, const Options& options,
                             std::span<const double> start) {
  // If anything below throws, the next problem starts afresh.
  std::optional<Solver> solver = std::exchange(solver_, std::nullopt);
  if (solver && same_lists(previous_->blocks(), problem.blocks()) &&
      same_lists(previous_->cones(), problem.cones())) {
    solver->set_options(options);
    edit(*solver, problem);
  } else {
    solver.emplace(problem, options);
    solver_rows_.resize(problem.rows().size());
    std::iota(solver_rows_.begin(), solver_rows_.end(), 0);
  }
  if (!start.empty()) solver->set_start(start);
  Result result = solver->solve();
  if (result.dual) renumber_rows(*result.dual, solver_rows_);
  for (int& row : result.ignored_rows)
    row = std::ranges::find(solver_rows_, row) - solver_rows_.begin();
  solver_ = std::move(solver);
  previous_ = &problem;
  return result;
}

}  // namespace pierce::internal
