// Proves that equations B'u = r have a small solution, without computing it exactly.
//
// If no eigenvalue of G = B'B is below t > 0, then u = B inv(G) r is a solution, and its norm is at
// most norm(r) / sqrt(t). The equations are first scaled by powers of two, to about unit length.
#pragma once

#include <Eigen/Cholesky>

#include <span>

#include "model/ball.h"

namespace pierce::internal {

/// The product with a power of two, or NaN if its square could underflow.
inline double exactly_scaled(double value, double power_of_two) {
  const double scaled = value * power_of_two;
  return value == 0 || power_of_two == 0 || std::abs(scaled) > 1e-140 ? scaled : std::nan("");
}

class Gram {
 public:
  explicit Gram(int equation_count);

  /// A row of B: the coefficients of one unknown, by ascending equation.
  void add_unknown(std::span<const Term> coefficients);
  /// Rows of B that are dense on the given ascending equations. With `others`, a list of further
  /// coefficients for each of them.
  void add_unknowns(const Eigen::MatrixXd& dense, std::span<const int> equations,
                    std::span<const std::vector<Term>> others);
  /// A coefficient of this equation may be off by so much.
  void allow_error(int equation, double error) { error_squares_[equation] += error * error; }

  /// After the last unknown. False if the equations are dependent, or too nearly so.
  bool factor();
  /// About inv(G) r.
  Eigen::VectorXd solve(std::span<const Ball> r) const;
  /// Some solution is no longer than this, for each r. It is infinite or NaN if none is proven.
  double solution_norm(std::span<const Ball> r) const;

 private:
  double estimate_least_eigenvalue() const;

  Eigen::MatrixXd lower_;
  Eigen::VectorXd error_squares_;
  Eigen::VectorXd lengths_;  // how many products make up each diagonal entry, and so any in its row
  Eigen::VectorXd scale_;    // zero for an equation without coefficients
  Eigen::LLT<Eigen::MatrixXd> factor_;
  double least_singular_value_ = 0;
};

}  // namespace pierce::internal
