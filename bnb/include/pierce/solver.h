#pragma once

#include <memory>
#include <optional>
#include <span>

#include "pierce/options.h"
#include "pierce/problem.h"
#include "pierce/result.h"

namespace pierce {

/// Solves a problem, with or without integer variables, and solves it again after edits.
/// One solver serves one thread at a time; separate solvers are independent.
/// Mistakes throw InputError and change nothing.
class Solver {
 public:
  explicit Solver(Problem problem, Options options = {});
  Solver(Solver&&) noexcept;
  Solver& operator=(Solver&&) noexcept;
  ~Solver();

  Result solve();

  const Problem& problem() const;
  const Options& options() const;
  void set_options(Options options);

  /// Offers a point to the next solve. `Result::start_rejected` tells if it was not feasible.
  void set_start(std::span<const double> y);

  // Edits are those of Relaxation and keep the same cuts. With integer variables, the best point so
  // far is checked again by the next solve, and kept if it is still feasible; the tree starts anew.
  void set_bounds(int variable, double lower, double upper);
  void set_objective(std::span<const double> costs, std::optional<double> offset = {});
  void set_row_sides(int row, double lower, double upper);
  void remove_row(int row);
  int add_variable(const Variable& variable);
  void extend_block(int block, const Block& more);
  void extend_row(int row, std::span<const Term> more);
  int add_row(Row row);
  int add_block(Block block);
  int add_cone(Cone cone);
  int add_constraint(std::shared_ptr<Constraint> constraint);

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

/// Solves a problem once.
Result solve(const Problem& problem, const Options& options = {});

}  // namespace pierce
