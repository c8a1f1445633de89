#include "model/check/congruence.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "model/ball.h"
#include "model/check/definite.h"
#include "model/check/noise.h"
#include "model/check/terms.h"
#include "model/copies.h"
#include "model/dual_matrix.h"
#include "model/storage/block_entries.h"

namespace pierce::internal {
namespace {

using LongMatrix = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;

/// The transformed matrices are dense and take slow arithmetic, so only small blocks are looked at.
constexpr int kLargestTransformed = 60;
constexpr double kMostTransformSteps = 5e7;
/// Of S with a unit diagonal. Above the first, a pivot is well clear of the usual tolerances; below
/// the second, it is the rounding of a zero.
constexpr double kSmallPivot = 1e-6;
constexpr double kZeroPivot = 2e-15;
/// How indefinite the rounding of the data may make a semidefinite matrix, once it is magnified.
constexpr double kMagnifiedNoise = 1e-3;

struct Semidefinite {
  StoredMatrix matrix;
  Eigen::VectorXd diagonal;  // without its sign
  double weight = 0;         // with it
};

/// Those that minors of order one and two do not show to be indefinite.
std::vector<Semidefinite> find_semidefinite(const BlockData& block) {
  std::vector<Semidefinite> found;
  const std::vector<StoredMatrix> matrices = stored_matrices(block);
  Eigen::MatrixXd diagonals = Eigen::MatrixXd::Zero(block.order, std::ssize(matrices));
  for_each_diagonal_entry(block, [&](int j, int i, double value) {
    diagonals(i, std::ranges::lower_bound(matrices, j, {}, &StoredMatrix::variable) -
                     matrices.begin()) = value;
  });
  for (int m = 0; m < matrices.size(); ++m) {
    const auto diagonal = diagonals.col(m);
    if ((diagonal.minCoeff() < 0) == (diagonal.maxCoeff() > 0)) continue;
    bool passes = true;
    for_each_entry(block, matrices[m], [&](const Entry& e) {
      passes &= e.value * e.value <= (1 + 1e-9) * diagonal[e.row] * diagonal[e.column];
    });
    if (passes)
      found.push_back({matrices[m], diagonal.cwiseAbs(), std::copysign(1, diagonal.sum())});
  }
  return found;
}

/// Weights them so that each counts in some row, whatever the unit of its variable.
LongMatrix balanced_sum(const BlockData& block, std::vector<Semidefinite>& parts) {
  for (int sweep = 0; sweep < 3; ++sweep) {
    Eigen::ArrayXd total = Eigen::ArrayXd::Constant(block.order, kUnderflow);
    for (const Semidefinite& part : parts) total += std::abs(part.weight) * part.diagonal.array();
    for (Semidefinite& part : parts)
      part.weight = std::copysign(1 / (part.diagonal.array() / total).maxCoeff(), part.weight);
  }
  LongMatrix sum = LongMatrix::Zero(block.order, block.order);
  for (const Semidefinite& part : parts) {
    for_each_entry(block, part.matrix, [&](const Entry& e) {
      sum(e.column, e.row) = sum(e.row, e.column) +=
          static_cast<long double>(part.weight) * e.value;
    });
  }
  return sum;
}

/// P by elimination, the largest pivot first. A row without a pivot is only scaled. Empty unless
/// some pivot is small.
Eigen::MatrixXd whitening_factor(LongMatrix s) {
  const auto order = static_cast<int>(s.rows());
  LongMatrix p = LongMatrix::Identity(order, order);
  for (int i = 0; i < order; ++i) p(i, i) = s(i, i) > 0 ? 1 / std::sqrt(s(i, i)) : 1;
  s = (p.diagonal().asDiagonal() * s * p.diagonal().asDiagonal()).eval();
  Eigen::MatrixXd factor = p.cast<double>();
  bool is_needed = false;
  for (int k = 0; s.diagonal().maxCoeff(&k) > kZeroPivot;) {
    const long double pivot = s(k, k);
    is_needed |= pivot < kSmallPivot;
    factor.row(k) = (p.row(k) / std::sqrt(pivot)).cast<double>();
    for (int i = 0; i < order; ++i) {
      if (i == k || s(i, k) == 0) continue;
      const long double ratio = s(i, k) / pivot;
      s.row(i) -= ratio * s.row(k);
      p.row(i) -= ratio * p.row(k);
      s(i, k) = 0;
    }
    s.row(k).setZero();
  }
  return is_needed && factor.allFinite() ? factor : Eigen::MatrixXd();
}

Symmetric transformed(const BlockData& block, const StoredMatrix& matrix,
                      const Eigen::MatrixXd& p) {
  const int order = block.order;
  std::vector<ExactSum> left(p.size());
  for_each_entry(block, matrix, [&](const Entry& e) {
    for (int i = 0; i < order; ++i) {
      left[i * order + e.column].add(p(i, e.row), e.value);
      if (e.row != e.column) left[i * order + e.row].add(p(i, e.column), e.value);
    }
  });
  Symmetric result{order, {}, {}};
  for (int j = 0; j < order; ++j) {
    for (int i = j; i < order; ++i) {
      ExactSum sum;
      for (int k = 0; k < order; ++k) {
        sum.add(left[i * order + k].head(), p(j, k));
        sum.add(left[i * order + k].tail(), p(j, k));
      }
      result.packed.push_back(sum.value());
    }
  }
  return result;
}

}  // namespace

std::optional<Congruence> find_congruence(const Block& block) {
  const BlockData& data = block.data();
  const auto count =
      static_cast<double>(data.dense.variables.size() + data.sparse.variables.size());
  // The entries of a low-rank matrix would be rounded before they are magnified.
  if (data.order < 2 || data.order > kLargestTransformed || !data.low_rank.variables.empty() ||
      count * std::pow(data.order, 3) > kMostTransformSteps)
    return std::nullopt;
  std::vector<Semidefinite> parts = find_semidefinite(data);
  Eigen::MatrixXd factor = whitening_factor(balanced_sum(data, parts));
  if (factor.size() == 0) return std::nullopt;

  BlockBuilder builder(data.order);
  auto part = parts.begin();
  for (const StoredMatrix& matrix : stored_matrices(data)) {
    Symmetric own = transformed(data, matrix, factor);
    if (!std::ranges::all_of(own.packed, [](double a) { return std::isfinite(a); }))
      return std::nullopt;
    const auto add = [&](int j, int row, int column, double a) {
      builder.add_entry(j, row, column, a);
    };
    walk_triangle(
        data.order, matrix.variable,
        [&](int i, int j) { return own.packed[packed_index(data.order, i, j)]; }, add);
    if (part == parts.end() || part->matrix.variable != matrix.variable) continue;
    for (double& entry : own.packed) entry *= part->weight;
    if (!is_definite(own, std::vector<double>(data.order, 1), kMagnifiedNoise)) return std::nullopt;
    ++part;
  }
  return Congruence{std::move(factor), builder.build()};
}

// Z acts on P X P' as P'Z P does on X.
void Cleaned::restore(Dual& dual) const {
  // The row of an entry has a zero diagonal, so P only scales it.
  for (const DualEntry& entry : std::exchange(dual.entries, {})) {
    const Eigen::MatrixXd& p = factors[entry.block];
    if (p.size() == 0) dual.entries.push_back(entry);
    for (int k = 0; k < p.cols(); ++k) {
      const double value = entry.value * p(entry.row, entry.row) * p(entry.column, k);
      if (value != 0) dual.entries.push_back({entry.block, entry.row, k, value});
    }
  }
  for (DualFactor& factor : dual.factors) {
    const Eigen::MatrixXd& p = factors[factor.block];
    if (p.size() == 0 || factor.rows.empty()) continue;
    const Eigen::MatrixXd w =
        Eigen::MatrixXd(p(factor.rows, Eigen::all)).transpose() * values_of(factor);
    factor.values.assign(w.data(), w.data() + w.size());
    factor.rows.resize(w.rows());
    std::iota(factor.rows.begin(), factor.rows.end(), 0);
  }
}

std::optional<Cleaned> cleaned(const Problem& problem) {
  const std::vector<int> noise = find_noise_rows(problem);
  std::vector<Block> blocks(problem.blocks().begin(), problem.blocks().end());
  std::vector<Eigen::MatrixXd> factors(blocks.size());
  bool has_changed = !noise.empty();
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    std::optional<Congruence> congruence = find_congruence(blocks[b]);
    if (!congruence) continue;
    has_changed = true;
    blocks[b] = std::move(congruence->block);
    factors[b] = std::move(congruence->factor);
  }
  if (!has_changed) return std::nullopt;
  return Cleaned{without_rows(with_blocks(problem, blocks), noise), std::move(factors)};
}

}  // namespace pierce::internal
