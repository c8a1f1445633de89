// Keeps the engine's Program in step with the user's Problem, and carries answers back.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "cutting/oracles/cones/quadratic_cone.h"
#include "cutting/oracles/oracle.h"
#include "pierce/problem.h"

namespace pierce::internal {

class Formulation {
 public:
  /// The problem must outlive this. A search gives a switch for each variable. They tighten the
  /// quadratic cones, so that the program agrees with the problem only where the binaries are
  /// whole.
  explicit Formulation(const Problem& problem, std::vector<Switch> switches = {});

  /// Takes in the offset, and all that was added to the problem since the last call.
  void catch_up();
  /// Takes in a change of a variable's cost or bounds, or of a row's sides. They do
  /// nothing for what `catch_up` has yet to see.
  void update_variable(int index);
  void update_row(int index);

  const Problem& problem() const { return problem_; }
  const Program& program() const { return program_; }
  /// An oracle whose constraint is removed, changed or switched off is null, and its cuts are void.
  std::span<const std::unique_ptr<SideOracle>> oracles() const { return oracles_; }

  /// 1 if the user minimises, else -1. The engine's objective is the user's times this.
  double sign() const { return problem_.sense() == Sense::kMaximize ? -1 : 1; }
  bool has_indicators() const { return has_indicators_; }
  /// The user's rows that are left out, as in model/check/noise.h.
  const std::vector<int>& noise_rows() const { return noise_rows_; }

  /// -1 for a row that stands for no row of the user's.
  int user_row_of(int row) const { return row < user_row_of_.size() ? user_row_of_[row] : -1; }
  /// Each with its index among the problem's cones.
  std::span<const std::pair<int, QuadraticCone>> quadratic_cones() const {
    return quadratic_cones_;
  }

  int column_of(int variable) const { return column_of_[variable]; }
  /// -1 for a column that stands for no variable.
  int variable_of(int column) const {
    return column < variable_of_.size() ? variable_of_[column] : -1;
  }
  Vector to_engine(std::span<const double> y) const;
  std::vector<Term> to_engine(const Affine& function) const;
  /// Nothing for a cut on a column that a cone has added.
  std::optional<Affine> to_user(const Cut& cut) const;
  std::vector<double> to_user(const Vector& y) const;
  Dual to_user(const Multipliers& multipliers) const;

 private:
  struct UserRow {
    int row;
    int oracle = -1;  // a robust row has one place, whether its indicator is on or off
  };
  struct BlockOrigin {
    int block = -1;  // -1 for a block of a cone
    std::vector<int> rows;
  };
  /// A row that stands for one entry of a user's block.
  struct ScalarOrigin {
    int row;
    DualEntry entry;
  };

  void leave_out_noise();
  void take_variables();
  void take_row(int index);
  void take_block(int index);
  void take_cone(int index);
  void set_sides(int index);

  const Problem& problem_;
  Program program_;
  std::vector<std::unique_ptr<SideOracle>> oracles_;
  std::vector<Switch> switches_;
  std::vector<int> column_of_, variable_of_, user_row_of_;
  bool has_indicators_ = false;
  bool has_changed_rows_ = false;
  std::vector<int> noise_rows_;
  std::vector<UserRow> user_rows_;
  std::vector<std::vector<int>> indicated_;  // for each variable, the rows that it switches on
  std::vector<BlockOrigin> block_origins_;
  std::vector<ScalarOrigin> scalar_origins_;
  std::vector<std::pair<int, QuadraticCone>> quadratic_cones_;
  std::vector<LinearRow> other_cones_;  // as equilibration sees them
  int blocks_taken_ = 0;
  int cones_taken_ = 0;
  int constraints_taken_ = 0;
};

}  // namespace pierce::internal
