// A block with its dual matrix Z, as part of the proof of a bound.
//
// Z may still move: entry (i, j) by d_i d_j u_ij, where the u_ij of the lower triangle are among
// the unknowns of gram.h, and the d_i are powers of two.
#pragma once

#include <vector>

#include "model/storage/block_entries.h"
#include "model/verify/gram.h"
#include "pierce/result.h"

namespace pierce::internal {

/// One coefficient of the weighted sum of all constraints.
struct MovingCoefficient {
  ExactSum value;
  /// Of its coefficients in the unknowns: it moves by at most the root of this, times norm(u).
  double squares = 0;

  void add(Ball entry, double multiplier, double freedom) {
    value.add(multiplier, entry);
    if (freedom != 0 && !entry.is_zero())
      squares += std::pow(entry.magnitude() * freedom, 2) + kUnderflow;
  }
};

class WeightedBlock {
 public:
  /// `y` may be empty. Factors of the wrong shape are left out.
  WeightedBlock(const BlockData& block, std::span<const DualFactor* const> factors,
                std::span<const double> y);

  /// Both are indexed by the variable plus one. An equation of -1 stands for none.
  void add_to(std::span<MovingCoefficient> sum) const;
  void add_to(Gram& gram, std::span<const int> equation_of) const;
  /// Moves Z by u = B weights.
  void move(const Eigen::VectorXd& weights, std::span<const int> equation_of);
  /// For a Z that will not move. It then stands for the exact product of its factors, which is PSD
  /// even if it is singular.
  void keep_fixed() { is_fixed_ = true; }
  /// Whether Z stays PSD for every u up to this norm.
  bool stays_psd(double norm) const;

 private:
  /// What a unit of u_ij adds to the product with a matrix that is 1 at (i, j) and (j, i).
  double freedom(int i, int j) const { return (i == j ? 1 : 2) * scale_[i] * scale_[j]; }

  const BlockData& block_;
  std::vector<StoredMatrix> matrices_;
  Eigen::MatrixXd z_;
  Eigen::VectorXd scale_;
  /// The rounding error of entry (i, j) of the product is at most doubt_[i] doubt_[j].
  Eigen::VectorXd doubt_;
  bool is_fixed_ = false;
};

}  // namespace pierce::internal
