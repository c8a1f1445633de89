#include "model/verify/weighted_block.h"

#include <algorithm>
#include <set>

#include "model/dual_matrix.h"
#include "model/sizes.h"
#include "model/verify/entries.h"
#include "model/verify/membership.h"

namespace pierce::internal {

// With d_i^2 = 1 / X_ii, a unit of u is worth about the same in the objective everywhere, and so is
// the room that an interior-point method leaves.
WeightedBlock::WeightedBlock(const BlockData& block, std::span<const DualFactor* const> factors,
                             std::span<const double> y)
    : block_(block),
      matrices_(stored_matrices(block)),
      z_(Eigen::MatrixXd::Zero(block.order, block.order)),
      scale_(block.order),
      doubt_(Eigen::VectorXd::Zero(block.order)) {
  for (const DualFactor* factor : factors) {
    if (!fits(*factor, block.order) ||
        std::set(factor->rows.begin(), factor->rows.end()).size() < factor->rows.size())
      continue;
    add_product(*factor, z_);
    for (const int i : factor->rows)
      doubt_[i] += static_cast<double>(values_of(*factor).cols() + 2);
  }
  for (int i = 0; i < block.order; ++i)
    doubt_[i] = inflated(std::sqrt(doubt_[i] * 0x1p-53 * (z_(i, i) + 1e-280)));
  const std::vector<double> sizes =
      y.empty() ? std::vector<double>(block.order) : diagonal_term_sizes(block, y);
  for (int i = 0; i < block.order; ++i) {
    scale_[i] =
        z_(i, i) == 0 ? 0 : exact_reciprocal(std::sqrt(sizes[i] > 0 ? sizes[i] : 1 / z_(i, i)));
  }
}

void WeightedBlock::add_to(std::span<MovingCoefficient> sum) const {
  for (const StoredMatrix& matrix : matrices_) {
    MovingCoefficient& own = sum[matrix.variable + 1];
    for_each_ball(block_, matrix, [&](int i, int j, Ball entry) {
      own.add(entry, (i == j ? 1 : 2) * z_(i, j), freedom(i, j));
      if (is_fixed_) own.value.widen(2 * entry.magnitude(), doubt_[i] * doubt_[j]);
    });
  }
}

// Column by column of the block, so that no dense matrix is copied whole.
void WeightedBlock::add_to(Gram& gram, std::span<const int> equation_of) const {
  std::vector<StoredMatrix> full;
  std::vector<int> equations;
  std::vector<std::vector<std::pair<int, Term>>> sparse(block_.order);
  for (const StoredMatrix& matrix : matrices_) {
    const int equation = equation_of[matrix.variable + 1];
    if (equation < 0) continue;
    if (matrix.storage != Storage::kSparse) {
      full.push_back(matrix);
      equations.push_back(equation);
      continue;
    }
    for (const auto& [i, j, a] : block_.sparse.of(matrix.index))
      sparse[j].push_back({i, {equation, exactly_scaled(a, freedom(i, j))}});
  }
  for (int j = 0; j < block_.order; ++j) {
    Eigen::MatrixXd dense(block_.order - j, std::ssize(full));
    for (int m = 0; m < full.size(); ++m) {
      for (int i = j; i < block_.order; ++i) {
        const Ball entry = full_entry(block_, full[m], i, j);
        dense(i - j, m) = exactly_scaled(entry.middle, freedom(i, j));
        gram.allow_error(equations[m], exactly_scaled(entry.radius, freedom(i, j)));
      }
    }
    std::vector<std::vector<Term>> others(block_.order - j);
    for (const auto& [i, term] : sparse[j]) others[i - j].push_back(term);
    gram.add_unknowns(dense, equations, others);
  }
}

void WeightedBlock::move(const Eigen::VectorXd& weights, std::span<const int> equation_of) {
  for (const StoredMatrix& matrix : matrices_) {
    const int equation = equation_of[matrix.variable + 1];
    if (equation < 0) continue;
    for_each_ball(block_, matrix, [&](int i, int j, Ball entry) {
      z_(i, j) += scale_[i] * scale_[j] * freedom(i, j) * entry.middle * weights[equation];
    });
  }
}

// The matrix of the u_ij has a norm of at most sqrt(2) norm(u).
bool WeightedBlock::stays_psd(double norm) const {
  if (is_fixed_) return true;
  Eigen::MatrixXd lowered = z_;
  for (int i = 0; i < block_.order; ++i) {
    ExactSum entry;
    entry.add(z_(i, i), 1);
    entry.add(-1.5 * norm, scale_[i] * scale_[i]);
    lowered(i, i) = entry.ball().lowest();
  }
  return is_proven_psd(lowered, {});
}

}  // namespace pierce::internal
