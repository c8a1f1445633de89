// The barriers of the exponential cone and the power cone in three dimensions,
//     F(s) = -log psi(s) - b1 log s1 - b2 log s2,
//     exponential:  psi = s2 log(s1 / s2) - s3,          b = (1, 1)
//     power:        psi = s1^2a s2^(2 - 2a) - s3^2,      b = (1 - a, a)   (Chares)
// Near the boundary the Hessian's condition number is the square of 1 / psi, hence long double.
#pragma once

#include <Eigen/Core>

namespace pierce::internal {

using Triple = Eigen::Matrix<long double, 3, 1>;
using TripleMatrix = Eigen::Matrix<long double, 3, 3>;

class ConeBarrier {
 public:
  /// `share` is the a of a power cone, or 0 for the exponential cone.
  explicit ConeBarrier(double share) : share_(share) {}

  /// Of the interiors.
  bool contains(const Triple& s) const;
  bool dual_contains(const Triple& z) const;
  /// The point with s = -F'(s).
  Triple centre() const;

  struct Derivatives {
    Triple shadow;  ///< -F'(s), which lies in the dual cone
    TripleMatrix hessian;
  };
  Derivatives at(const Triple& s) const;
  /// The s whose shadow is z.
  Triple shadow_of_dual(const Triple& z) const;

 private:
  double psi(const Triple& s) const;
  /// Positive in the interior of the dual cone, given the signs.
  double dual_margin(const Triple& z) const;

  double share_;
};

}  // namespace pierce::internal
