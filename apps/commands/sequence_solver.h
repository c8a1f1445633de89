#pragma once

#include <optional>
#include <span>
#include <vector>

#include "pierce/solver.h"

namespace pierce::internal {

/// Solves the problems of a CBF sequence in turn. Where only the objective, bounds and rows differ
/// from the problem before, it edits the solver, which keeps its cuts.
class SequenceSolver {
 public:
  /// `problem` must live until the next call has returned. `start` may be empty.
  Result solve(const Problem& problem, const Options& options, std::span<const double> start);

 private:
  void edit(Solver& solver, const Problem& problem);

  std::optional<Solver> solver_;
  const Problem* previous_ = nullptr;
  std::vector<int> solver_rows_;  // the solver's index of each of the previous problem's rows
};

}  // namespace pierce::internal
