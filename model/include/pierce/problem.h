//     minimise or maximise  c'y + offset
//     subject to            F0 + y1 F1 + ... + yk Fk is PSD, for each block,
//                           rows, bounds, integrality, cones and the user's own constraints
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "pierce/block.h"
#include "pierce/constraint.h"
#include "pierce/error.h"

namespace pierce {

enum class Sense { kMinimize, kMaximize };

struct Variable {
  double cost = 0;
  double lower = -kInfinity;
  double upper = kInfinity;
  bool integer = false;
};

/// A problem that is always well formed: every change is checked, and a mistake (an unknown index,
/// NaN, an infinite coefficient) throws InputError. Crossed bounds are no mistake; they make the
/// problem infeasible. Each `add_` returns the new index. Copies share the blocks' matrices.
class Problem {
 public:
  int add_variable(const Variable& variable = {});
  /// Terms are sorted by variable, those of one variable added up, and zeros dropped.
  int add_row(Row row);
  int add_block(Block block);
  int add_cone(Cone cone);
  int add_constraint(std::shared_ptr<Constraint> constraint);

  /// Adds the matrices of `more` to a block of the same order, which has none for their variables.
  void extend_block(int index, const Block& more);

  void set_variable(int index, const Variable& variable);
  void set_row(int index, Row row);
  void set_sense(Sense sense) { sense_ = sense; }
  void set_offset(double offset);

  int variable_count() const { return static_cast<int>(variables_.size()); }
  std::span<const Variable> variables() const { return variables_; }
  std::span<const Row> rows() const { return rows_; }
  std::span<const Block> blocks() const { return blocks_; }
  std::span<const Cone> cones() const { return cones_; }
  std::span<const std::shared_ptr<Constraint>> constraints() const { return constraints_; }
  Sense sense() const { return sense_; }
  double offset() const { return offset_; }

  /// c'y + offset.
  double objective(std::span<const double> y) const;

 private:
  std::vector<Variable> variables_;
  std::vector<Row> rows_;
  std::vector<Block> blocks_;
  std::vector<Cone> cones_;
  std::vector<std::shared_ptr<Constraint>> constraints_;
  Sense sense_ = Sense::kMinimize;
  double offset_ = 0;
};

}  // namespace pierce
