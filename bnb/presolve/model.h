// The problem while presolve works on it. It minimises. Variables keep their numbers to the end.
#pragma once

#include <optional>
#include <vector>

#include "bnb/presolve/postsolve.h"
#include "bnb/propagation/domain.h"
#include "bnb/structure/structure.h"

namespace pierce::internal {

class Model {
 public:
  explicit Model(const Problem& problem);

  int variable_count() const { return static_cast<int>(variables.size()); }
  bool is_removed(int j) const { return states_[j] == VariableState::kRemoved; }
  /// False for a variable that is gone, or that is in a constraint that presolve does not rewrite.
  bool is_removable(int j) const { return states_[j] == VariableState::kFree; }
  /// For each variable, whether it is in a constraint other than `rows` and `blocks`.
  std::vector<bool> guarded() const;

  /// Intersects the bounds, and returns whether they changed.
  bool tighten(int j, double lower, double upper);
  /// Takes over the bounds, or `is_infeasible` if they do not hold. Returns how many changed.
  int adopt(const Domain& domain, bool holds);
  /// A variable that equals `value`, a function of the earlier ones.
  int add_variable(const Variable& variable, Affine value);
  /// Removes a variable. It takes effect at `flush`; until then no variable of `value` may go.
  void substitute(int j, const Affine& value);
  /// Adds the row  function >= 0,  or = 0.
  void add_row(const Affine& function, bool is_equation = false);
  /// Marks a row for removal at `flush`.
  static void drop(Row& row) { row = {}; }
  void flush();

  /// The problem as it stands. `postsolve` then suits it.
  Problem to_problem();
  /// Uses the model up.
  Reduced finish();

  std::vector<Variable> variables;
  std::vector<bool> is_implied;
  std::vector<Row> rows;
  std::vector<Pencil> blocks;
  /// No variable may go once there are any.
  std::vector<Affine> implied_rows;
  double granularity = 0;
  /// The share of their relative accuracy that substitutions have left to the coefficients, at
  /// least.
  double accuracy = 1;
  /// With less, what should cancel in a further substitution would stay as noise.
  static constexpr double kLeastAccuracy = 1e-2;
  bool is_infeasible = false;
  Postsolve postsolve;
  /// The debug solution in the model's variables, or empty.
  std::vector<double> witness;

 private:
  enum class VariableState { kFree, kPinned, kRemoved };

  void rewrite(std::vector<Term>& terms, double& constant, double& size, double& kept) const;
  void rewrite(Pencil& block, double& kept) const;
  std::vector<int> new_numbers() const;

  double offset_ = 0;
  std::vector<VariableState> states_;
  std::vector<std::optional<Affine>> pending_;
  std::vector<Cone> cones_;
  std::vector<Row> special_rows_;  // with an indicator, or robust
  std::vector<Block> large_blocks_;
};

}  // namespace pierce::internal
