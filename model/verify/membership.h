// Proofs that every matrix or vector in a set lies in a cone.
//
// If Cholesky's method runs through on A in floating point, then R'R = A + E with
// |E| <= gamma |R'| |R| and gamma about n u, in whatever order the sums are formed. So no
// eigenvalue of A is below -gamma trace(A) / (1 - gamma), and a matrix that can still be factored
// after that much was taken off its diagonal is PSD (Rump, 2006).
#pragma once

#include <Eigen/Core>

#include <span>

#include "model/ball.h"

namespace pierce::internal {

/// The verifier forms dense matrices, and several of this order fill gigabytes.
inline constexpr int kLargestVerifiedOrder = 12000;

/// A power of two within a factor of two of 1 / size, unless that is extreme.
double exact_reciprocal(double size);

/// Whether every matrix within `radius` of `middle` is PSD. Both are read from their lower
/// triangles, and an empty radius stands for zero. A singular matrix passes only by rows that are
/// zero, or if it has no radius and can be eliminated without rounding.
bool is_proven_psd(const Eigen::MatrixXd& middle, const Eigen::MatrixXd& radius);

/// For exponential and power cones, it relies on exp and log of long doubles to 15 digits.
bool is_proven_member(ConeKind kind, std::span<const double> weights, std::span<const Ball> x);

}  // namespace pierce::internal
