// The interior-point iterate over all blocks, cones and rows, and the Newton steps that move it.
#pragma once

#include "cutting/core/threads.h"
#include "cutting/methods/barrier/cone_part.h"
#include "cutting/methods/barrier/double_double/double_double_steps.h"
#include "cutting/methods/barrier/problem.h"

namespace pierce::internal {

class PrimalDual {
 public:
  /// The columns and rows are the problem's after reduction. All must outlive the steps.
  void attach(const BarrierProblem& problem, const Columns& columns,
              std::span<const Reduction::Reduced> rows, bool may_set_rows_apart);
  bool has_rows_apart() const { return linear_.has_rows_apart(); }

  /// Both are false if no start was found.
  bool start_cold(double margin);
  bool start_warm(const WarmStart& warm, double margin, double centring);

  const Vector& y() const { return y_; }
  bool has_costs() const { return !cost_.isZero(0); }
  /// The largest free column, in its units.
  double distance() const;
  /// The number of eigenvalues and slacks, and the sum of their products with the multipliers'.
  double degree() const { return degree_; }
  double complementarity_after(Steps steps);
  /// An upper bound on the violation of y, and what its shifts may gain in the objective.
  double violation();
  double shift_gain();
  /// The multipliers of the problem's rows, and the combination of all constraints.
  void combine(std::vector<double>& row_multipliers, ConstraintSum& proof);
  void copy_duals(Multipliers& multipliers) const;

  /// Builds and factors the Newton system, and adds the work of an iteration.
  bool factor(double& work);
  /// The first direction after `factor` is the predictor of the second.
  void find_direction(double target);
  /// False if the direction still misses the dual equations by much.
  bool refine_direction(double complementarity);
  /// Of the factored system, for some columns.
  Vector inverse_diagonal(std::span<const int> columns, double& work);
  Steps longest_steps(double limit);
  bool move(Steps steps);

  Iterate save() const;
  /// Makes it the iterate that is judged. No step can follow.
  void load(const Iterate& iterate);
  /// Null if the problem has cones, or if an iteration would take too long or more than `bytes`.
  std::unique_ptr<DoubleDoubleSteps> make_double_double_steps(const Iterate& start,
                                                              double bytes) const;

 private:
  /// Calls visit(part) for the blocks and the cones.
  template <class Visit>
  void for_each_part(Visit visit) {
    for (PsdPart* block : problem_.blocks) visit(*block);
    for (ConePart& cone : cones_) visit(cone);
  }
  /// The same, on several threads if there are many small blocks. No visit may touch another part.
  template <class Visit>
  void for_each_part_at_once(Visit visit) {
    run_ranges(static_cast<int>(problem_.blocks.size()), threads_, [&](int first, int end) {
      for (PsdPart* block : problem_.blocks.subspan(first, end - first)) visit(*block);
    });
    for (ConePart& cone : cones_) visit(cone);
  }
  template <class Test>
  bool every_block(Test test) const {
    return std::all_of(problem_.blocks.begin(), problem_.blocks.end(), test);
  }
  void prepare_system(std::vector<std::vector<int>> cliques, bool may_set_rows_apart);
  void set_point(const Vector& free_y);
  bool start_cones(double margin, double product, std::span<const std::array<double, 3>> old);

  BarrierProblem problem_{};
  const Columns* columns_ = nullptr;
  std::span<const Reduction::Reduced> rows_;
  LinearPart linear_;
  std::vector<ConePart> cones_;
  NewtonSystem system_;
  int threads_ = 1;
  std::vector<StepLength> step_lengths_;  // one for each thread
  std::vector<int> unknown_of_;
  std::vector<int> column_of_;
  double degree_ = 0;

  Vector y_, dy_;                                // over all columns
  Vector free_y_, free_dy_, cost_, units_, dw_;  // over the unknowns and the equations
};

}  // namespace pierce::internal
