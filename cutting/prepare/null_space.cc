#include "cutting/prepare/null_space.h"

#include <cmath>

namespace pierce::internal {
namespace {

/// The test is dense, so a larger sparse block goes without.
constexpr int kLargestSparse = 3000;
/// A direction is null if generic combinations shrink it by this much.
constexpr double kNull = 1e-7;
constexpr double kConfirmed = 1e-11;

/// Whether single diagonal entries alone leave no room for a null vector, as in max-cut.
bool diagonal_matrices_cover(const Lmi& block) {
  std::vector<bool> covered(block.order());
  for (int slot = block.first_sparse(); slot < block.slot_count(); ++slot) {
    if (block.columns()[slot] == kShift) continue;
    const auto entries = block.data().sparse.of(slot - block.first_sparse());
    const bool diagonal = std::all_of(entries.begin(), entries.end(),
                                      [](const Entry& e) { return e.row == e.column; });
    if (!diagonal && entries.size() > 1) continue;
    for (const Entry& e : entries) covered[e.row] = covered[e.column] = true;
  }
  return std::find(covered.begin(), covered.end(), false) == covered.end();
}

/// A combination of all matrices with weights in general position, equilibrated and of norm 1.
Matrix generic_combination(const Lmi& block, const Vector& units, const Vector& scale, int seed) {
  Vector y = Vector::Zero(units.size());
  for (const int j : block.columns()) {
    const double wave = std::sin(12.9898 * j * (seed + 1) + 78.233 * seed + 1);
    y[j] = j == kShift ? 0 : units[j] * (wave + std::copysign(0.5, wave));
  }
  Matrix x(block.order(), block.order());
  block.sum(y, x);
  x = scale.asDiagonal() * x * scale.asDiagonal();
  const double norm = x.colwise().norm().maxCoeff();
  return norm > 0 ? x / norm : x;
}

bool constant_is_definite(const Lmi& block, const Vector& units) {
  Matrix x(block.order(), block.order());
  block.sum(Vector::Unit(units.size(), kOne), x);
  x.diagonal() -= kNull * block.metric();
  return cholesky(x);
}

}  // namespace

void fill_shared_null_space(Lmi& block, const Vector& units) {
  const int n = block.order();
  if (block.first_low_rank() == 0 && n > kLargestSparse) return;
  if (diagonal_matrices_cover(block) || constant_is_definite(block, units)) return;

  // The sum of the squares of two combinations is PSD and, generically, has just that null space.
  const Vector scale = block.metric().cwiseSqrt().cwiseInverse();
  const Matrix first = generic_combination(block, units, scale, 0);
  Matrix squares = Matrix::Zero(n, n);
  squares.selfadjointView<Eigen::Lower>().rankUpdate(first);
  squares.selfadjointView<Eigen::Lower>().rankUpdate(generic_combination(block, units, scale, 1));
  Eigen::VectorXi pivots;
  const int rank = pivoted_cholesky(squares, kNull * kNull * n, pivots);
  if (rank == n || rank == 0) return;

  Matrix permuted(n, n - rank);
  permuted.topRows(rank) = -squares.bottomLeftCorner(n - rank, rank).transpose();
  permuted.bottomRows(n - rank).setIdentity();
  squares.topLeftCorner(rank, rank)
      .triangularView<Eigen::Lower>()
      .transpose()
      .solveInPlace(permuted.topRows(rank));
  Matrix null(n, n - rank);
  for (int i = 0; i < n; ++i) null.row(pivots[i]) = permuted.row(i);

  Matrix gram = null.transpose() * null;
  if (!cholesky(gram)) return;
  gram.triangularView<Eigen::Lower>().transpose().solveInPlace<Eigen::OnTheRight>(null);
  // Squaring halved the digits, so the candidates must pass on the matrices themselves.
  const Vector images = (first * null).colwise().norm();
  std::vector<int> confirmed;
  for (int r = 0; r < null.cols(); ++r) {
    if (images[r] <= kConfirmed) confirmed.push_back(r);
  }
  if (confirmed.empty()) return;
  block.add_to_constant(scale.cwiseInverse().asDiagonal() * null(Eigen::all, confirmed));
}

}  // namespace pierce::internal
