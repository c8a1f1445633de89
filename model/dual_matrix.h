// A block's dual matrix, multiplied out.
#pragma once

#include <Eigen/Core>

#include <algorithm>

#include "pierce/result.h"

namespace pierce::internal {

inline Eigen::Map<const Eigen::MatrixXd> values_of(const DualFactor& factor) {
  const auto height = std::ssize(factor.rows);
  return {factor.values.data(), height, height > 0 ? std::ssize(factor.values) / height : 0};
}

inline bool fits(const DualFactor& factor, int order) {
  return std::ranges::all_of(factor.rows, [&](int i) { return i >= 0 && i < order; });
}

/// Adds W W' unless the factor has a row that the matrix lacks.
inline void add_product(const DualFactor& factor, Eigen::MatrixXd& z) {
  if (fits(factor, static_cast<int>(z.rows())))
    z(factor.rows, factor.rows) += (values_of(factor) * values_of(factor).transpose()).eval();
}

inline Eigen::MatrixXd dual_matrix_of(const Dual& dual, int block, int order) {
  Eigen::MatrixXd z = Eigen::MatrixXd::Zero(order, order);
  for (const DualFactor& factor : dual.factors) {
    if (factor.block == block) add_product(factor, z);
  }
  return z;
}

}  // namespace pierce::internal
