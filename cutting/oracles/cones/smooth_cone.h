// Exponential and power cones, and their duals, by tangent planes z'x >= 0.
//
//   exponential, x1 >= x2 exp(x3 / x2):   z = (1, exp(r) (r - 1), -exp(r)), touching x3 / x2 = r
//   power, m(x) = prod x_i^w_i >= |t|:    z = (w_i m(p) / p_i, -t / |t|), touching at p > 0
//
// Each dual cone is a linear image of its cone: (x1, -x3, x3 - x2), and x_i / w_i. A point outside
// is moved inwards until it meets the boundary, and the tangent there is its cut.
#pragma once

#include "cutting/oracles/cones/cone_barrier.h"
#include "cutting/oracles/oracle.h"

namespace pierce::internal {

class SmoothCone : public SeparatingOracle {
 public:
  /// The user's cone `index`, with its members as terms on the engine's columns.
  SmoothCone(int index, const Cone& cone, std::vector<std::vector<Term>> members);

  void first_cuts(std::vector<Cut>& cuts) override;
  void credit(const Cut& cut, double multiplier, Dual& dual) const override;

  /// With three members, of which a power cone has two on its left, the interior-point method takes
  /// the cone as it is: G y lies in the cone of `barrier`, for G = `primal_rows` on `columns`.
  bool has_barrier() const override { return members_.size() == 3 && leading() == 2; }
  ConeBarrier barrier() const { return ConeBarrier(is_exponential() ? 0 : weights_[0]); }
  const std::vector<int>& columns() const { return columns_; }
  const Eigen::Matrix3Xd& primal_rows() const { return primal_rows_; }
  /// The cut z' G y >= 0.
  Cut make_cut(Vector z) const;

 private:
  /// The witness is z, for the user's members.
  double separate(const Vector& y, Cut& cut) override;

  bool is_exponential() const { return weights_.size() == 0; }
  /// How many leading members must not be negative.
  Eigen::Index leading() const { return is_exponential() ? 2 : weights_.size(); }
  Vector to_primal(Vector x) const;
  bool contains(const Vector& x) const;
  Vector power_tangent(const Vector& at) const;

  int index_;
  bool dual_;
  Vector weights_;
  std::vector<std::vector<Term>> members_;
  std::vector<int> columns_;
  Eigen::Matrix3Xd primal_rows_;
};

}  // namespace pierce::internal
