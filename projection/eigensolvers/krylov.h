// What the iterative eigensolvers share.
#pragma once

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

namespace pierce::internal {

template <class Scalar>
using MatrixOf = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

/// A symmetric matrix C that is known by its products.
template <class Scalar>
class SymmetricOperator {
 public:
  virtual ~SymmetricOperator() = default;
  virtual int order() const = 0;
  virtual void apply(const Eigen::Ref<const MatrixOf<Scalar>>& in,
                     Eigen::Ref<MatrixOf<Scalar>> out) = 0;
};

/// Start vectors: the same on every run and platform, and different from each other.
class Noise {
 public:
  /// Overwrites x with entries between -1 and 1.
  template <class Entries>
  void fill(Entries&& x) {
    for (auto& entry : x.reshaped()) {
      state_ = state_ * 6364136223846793005U + 1442695040888963407U;  // Knuth's generator
      entry = static_cast<double>(static_cast<std::int64_t>(state_)) * 0x1p-63;
    }
  }

 private:
  std::uint64_t state_ = 1;
};

/// How far a Ritz value lies above its eigenvalue, if the rest of the spectrum is `gap` away.
inline double ritz_error(double residual, double gap) {
  return gap > residual ? residual * residual / gap : residual;
}

/// The error allowed in a Ritz value of an operator with this norm. A positive value gives no hit,
/// so little more than its sign matters.
template <class Scalar>
double allowed_error(double value, double tolerance, double norm) {
  constexpr double kSignTolerance = 0.05;
  const double relative = value > 0 ? std::max(tolerance, kSignTolerance) : tolerance;
  return std::max(relative * std::abs(value), 1e-2 * std::numeric_limits<Scalar>::epsilon() * norm);
}

/// Makes the columns of `basis` from `first` on orthonormal, and orthogonal to those before.
/// A column that depends on the others is replaced by noise.
template <class Scalar>
void orthonormalize(Eigen::Ref<MatrixOf<Scalar>> basis, int first, Noise& noise);

}  // namespace pierce::internal
