#include "model/verify/gram.h"

#include <algorithm>

#include "model/verify/membership.h"

namespace pierce::internal {

Gram::Gram(int equation_count)
    : lower_(Eigen::MatrixXd::Zero(equation_count, equation_count)),
      error_squares_(Eigen::VectorXd::Zero(equation_count)),
      lengths_(error_squares_),
      scale_(error_squares_) {}

void Gram::add_unknown(std::span<const Term> coefficients) {
  for (std::size_t q = 0; q < coefficients.size(); ++q) {
    const auto [column, b] = coefficients[q];
    ++lengths_[column];
    for (const auto& [row, a] : coefficients.subspan(q)) lower_(row, column) += a * b;
  }
}

void Gram::add_unknowns(const Eigen::MatrixXd& dense, std::span<const int> equations,
                        std::span<const std::vector<Term>> others) {
  if (!equations.empty()) {
    lower_(equations, equations) += (dense.transpose() * dense).eval();
    lengths_(equations).array() += static_cast<double>(dense.rows() + 1);
  }
  for (int u = 0; u < others.size(); ++u) {
    add_unknown(others[u]);
    for (const auto& [own, a] : others[u]) {
      for (int e = 0; e < equations.size(); ++e)
        lower_(std::max(own, equations[e]), std::min(own, equations[e])) += a * dense(u, e);
    }
  }
}

// By inverse iteration. It is never too small, and is proven afterwards.
double Gram::estimate_least_eigenvalue() const {
  constexpr int kSteps = 8;
  Eigen::VectorXd v = Eigen::VectorXd::LinSpaced(lower_.rows(), 1, 4321).array().square().sin();
  for (int step = 0; step < kSteps; ++step) v = factor_.solve(v.normalized());
  return 1 / v.norm();
}

bool Gram::factor() {
  if (lower_.size() == 0) return true;
  for (int e = 0; e < lower_.rows(); ++e)
    scale_[e] = lower_(e, e) == 0 ? 0 : exact_reciprocal(std::sqrt(lower_(e, e)));
  if (((scale_.array() == 0) && (error_squares_.array() != 0)).any()) return false;
  lower_ = scale_.asDiagonal() * lower_ * scale_.asDiagonal();
  lower_.diagonal() = (scale_.array() == 0).select(1, lower_.diagonal());
  if (!lower_.diagonal().allFinite() || factor_.compute(lower_).info() != Eigen::Success)
    return false;

  // The errors of G are at most gamma |B'| |B|, whose norm is at most gamma trace(G).
  const double rounding = inflated((lengths_.maxCoeff() + 2) * 0x1p-53 * lower_.trace()) + 1e-100;
  const double error = inflated(std::sqrt(error_squares_.dot(scale_.cwiseAbs2()))) + 1e-100;
  const double least = estimate_least_eigenvalue() / 4;
  for (double& entry : lower_.diagonal()) entry = Ball{entry, inflated(least + rounding)}.lowest();
  least_singular_value_ = std::sqrt(least) / 2;
  return error < least_singular_value_ && is_proven_psd(lower_, {});
}

Eigen::VectorXd Gram::solve(std::span<const Ball> r) const {
  Eigen::VectorXd scaled = scale_;
  for (int e = 0; e < r.size(); ++e) scaled[e] *= r[e].middle;
  return r.empty() ? scaled : scale_.cwiseProduct(factor_.solve(scaled));
}

double Gram::solution_norm(std::span<const Ball> r) const {
  double squares = 0;
  for (int e = 0; e < r.size(); ++e) {
    if (r[e].is_zero()) continue;
    if (scale_[e] == 0) return kInfinity;
    squares += std::pow(scale_[e] * r[e].magnitude(), 2) + kUnderflow;
  }
  return squares == 0 ? 0 : inflated(std::sqrt(squares) / least_singular_value_);
}

}  // namespace pierce::internal
