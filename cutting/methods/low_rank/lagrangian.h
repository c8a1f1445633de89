// The augmented Lagrangian of a lifted node in a factor X = V V' (Burer and Monteiro): the
// objective plus the terms of penalty_terms.h. L-BFGS works on a matrix U whose rows are those of V
// times weights, which precondition it.
//
// Without a kernel, V is U with its rows scaled to unit length, and the diagonal needs no penalty.
// With a kernel Q the feasible set has no interior, and a penalty on Q'V converges slowly. So U
// then stays where Q'V = 0, and the diagonal has multipliers and a penalty like any equation.
#pragma once

#include "cutting/methods/low_rank/kernels.h"
#include "cutting/methods/low_rank/penalty_terms.h"

namespace pierce::internal {

template <class Real>
class Lagrangian {
 public:
  /// The node must outlive this. The effort is added to `work`.
  Lagrangian(const LiftedNode& node, double& work);

  /// V has a row for each class.
  void set_factor(const Matrix& factor);
  Matrix factor() const { return factor_.topRows(order_).template cast<double>(); }
  /// Takes the constraints and their multipliers. `strength` scales all penalties.
  void load(const ActiveSet& set, double strength);
  void store_multipliers(ActiveSet& set) const { terms_.store_multipliers(set, cost_scale_); }

  /// Ends early once the gradient's norm is below `tolerance`, and returns that norm.
  double minimise(int most_steps, double tolerance = 0);
  /// Returns the largest violation of a constraint or of its complementarity.
  double update_multipliers();
  /// The plain Lagrangian at V, after an update. Its minimum over all X is a bound.
  double dual_estimate() const { return dual_estimate_; }
  /// The multipliers of the diagonal. They fit the others better after some steps on a copy of V
  /// with those held fixed.
  Vector diagonal_multipliers(int steps);
  /// Both triangles.
  Matrix gram();
  /// A typical entry of the cost.
  double cost_scale() const { return cost_scale_; }

 private:
  using Kernels = FactorKernels<Real>;
  using Dense = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;
  using Column = Eigen::Array<Real, Eigen::Dynamic, 1>;
  static constexpr int kMostPairs = 8;

  bool has_kernel() const { return node_.kernel.size() > 0; }
  void precondition();
  void guess_diagonal_multipliers();
  double evaluate(const Dense& u, Dense& gradient);
  double weigh_constraints();
  double penalise_diagonal(Dense& gradient);
  Column row_products(const Dense& first, const Dense& second) const;
  void project(Dense& matrix) const;
  Real find_direction(int pairs, int newest, Real scale);

  const LiftedNode& node_;
  double& work_;
  const int order_ = node_.order;
  const int stride_ = Kernels::stride_of(order_);
  /// All below is in this unit, so that single precision has the range for any costs.
  double cost_scale_ = 1;
  double constant_ = 0;
  Column cost_norms_, row_weights_;
  PenaltyTerms<Real> terms_;
  bool has_fixed_multipliers_ = false;

  Dense factor_;
  /// The gradient in V is `weights_` V. Without the constraints it would be `base_` V.
  Dense base_, weights_, gram_;
  Column inverse_lengths_;
  /// Twice the next multipliers of the diagonal, and <weights, X> / 2.
  Column diagonal_;
  double weighted_value_ = 0;
  double dual_estimate_ = 0;

  // With a kernel: its basis for U, and the diagonal's own terms.
  Dense kernel_;
  Column held_diagonal_, diagonal_penalties_, diagonal_errors_;

  Dense u_, trial_, gradient_, trial_gradient_, direction_;
  std::array<Dense, kMostPairs> moves_, changes_;
  std::array<Real, kMostPairs> curvatures_{};
  Real first_scale_ = 0;
};

}  // namespace pierce::internal
