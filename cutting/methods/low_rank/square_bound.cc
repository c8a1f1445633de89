#include "cutting/methods/low_rank/square_bound.h"

namespace pierce::internal {
namespace {

/// The enumeration grows exponentially with the number of squares.
constexpr int kMostSquares = 24;
constexpr int kMostLatticePoints = 1'000'000;
constexpr double kZeroShare = 1e-9;
/// A finer lattice than this, relative to that of the first rows, cannot be told from rounding.
constexpr double kFinestDeterminant = 1e-8;
constexpr double kWholeError = 1e-6;

/// Eliminates with pivots between the even and the odd rows, which never meet the diagonal. If that
/// leaves nothing, the diagonal of what is left is that which the low rank calls for, negated. It
/// is valid outside the rows that become `used`.
std::optional<Vector> eliminate_across(Matrix a, std::vector<bool>& used) {
  const auto n = static_cast<int>(a.rows());
  const double zero = kZeroShare * a.cwiseAbs().maxCoeff();
  for (int step = 0; step <= kMostSquares; ++step) {
    int row = -1;
    int column = -1;
    double largest = zero;
    for (int j = 0; j < n; j += 2) {
      for (int i = 1; i < n && !used[j]; i += 2) {
        if (!used[i] && std::abs(a(i, j)) > largest)
          std::tie(largest, row, column) = std::tuple(std::abs(a(i, j)), i, j);
      }
    }
    if (row < 0) return Vector(-a.diagonal());
    a -= (a.col(column) / a(row, column)).eval() * a.row(row).eval();
    used[row] = used[column] = true;
  }
  return std::nullopt;
}

bool complete_diagonal(Matrix& a) {
  a.diagonal().setZero();
  std::vector<bool> used(a.rows());
  const std::optional<Vector> first = eliminate_across(a, used);
  const std::vector<bool> used_first = used;
  const std::optional<Vector> second = first ? eliminate_across(a, used) : std::nullopt;
  for (int i = 0; second && i < a.rows(); ++i) a(i, i) = used_first[i] ? (*second)[i] : (*first)[i];
  return second.has_value();
}

/// Euclid's algorithm: a row's fraction replaces a vector of the basis, until all rows are whole.
bool make_whole(Matrix& coordinates) {
  for (double determinant = 1; determinant > kFinestDeterminant;) {
    const Matrix fractions = coordinates - coordinates.array().round().matrix();
    int row = 0;
    int k = 0;
    if (fractions.cwiseAbs().maxCoeff(&row, &k) < kWholeError) {
      coordinates -= fractions;
      return true;
    }
    const Vector along = coordinates.col(k) / fractions(row, k);
    coordinates -= along * fractions.row(row);
    coordinates.col(k) = along;
    determinant *= std::abs(fractions(row, k));
  }
  return false;
}

/// The W with K W nearest to the given matrix; empty if K has dependent columns.
Matrix fit(const Matrix& k, const Matrix& given) {
  Matrix squares = k.transpose() * k;
  if (!cholesky(squares)) return {};
  Matrix w = k.transpose() * given;
  squares.triangularView<Eigen::Lower>().solveInPlace(w);
  squares.triangularView<Eigen::Lower>().transpose().solveInPlace(w);
  return w;
}

/// Shortens the rows of the basis by each other, which keeps the enumeration small.
void reduce_basis(Matrix& basis, Matrix& coordinates) {
  constexpr int kMostSweeps = 100;
  for (int sweep = 0, changes = 1; changes > 0 && sweep < kMostSweeps; ++sweep) {
    changes = 0;
    for (int i = 0; i < basis.rows(); ++i) {
      for (int j = 0; j < basis.rows(); ++j) {
        const double share = basis.row(i).dot(basis.row(j)) / basis.row(j).squaredNorm();
        if (i == j || !(std::abs(share) > 0.501)) continue;
        basis.row(i) -= std::round(share) * basis.row(j);
        coordinates.col(j) += std::round(share) * coordinates.col(i);
        ++changes;
      }
    }
  }
}

/// The least |R'(z - centre)|^2 over whole z, for a lower triangular R.
class NearestPoint {
 public:
  NearestPoint(const Matrix& factor, const Vector& centre)
      : factor_(factor), centre_(centre), offsets_(centre.size()) {
    descend(static_cast<int>(centre.size()) - 1, 0);
  }

  double least = kInfinity;
  int visited = 0;

 private:
  void descend(int k, double so_far) {
    if (k < 0) least = so_far;
    if (k < 0) return;
    const auto later = centre_.size() - 1 - k;
    const double best =
        centre_[k] - factor_.col(k).tail(later).dot(offsets_.tail(later)) / factor_(k, k);
    double z = std::round(best);
    for (double step = best < z ? -1 : 1; ++visited < kMostLatticePoints;
         z += step, step = -step - std::copysign(1, step)) {
      const double sum = so_far + std::pow(factor_(k, k) * (z - best), 2);
      if (!(sum < least)) return;
      offsets_[k] = z - centre_[k];
      descend(k - 1, sum);
    }
  }

  const Matrix& factor_;
  const Vector& centre_;
  Vector offsets_;
};

}  // namespace

std::optional<SquareBound> find_square_bound(const LiftedNode& node, double& work) {
  const int anchor = node.class_of[node.lift.anchor];
  std::vector<int> others;
  for (int i = 0; i < node.order; ++i) {
    if (i != anchor) others.push_back(i);
  }
  work += 20.0 * kMostSquares * node.order * node.order;
  Matrix gram = node.cost(others, others);
  if (others.size() < 4 || !complete_diagonal(gram) || !(gram.diagonal().maxCoeff() > 0))
    return std::nullopt;
  Eigen::VectorXi pivots;
  const int rank = pivoted_cholesky(gram, kZeroShare * gram.diagonal().maxCoeff(), pivots);
  if (rank == 0 || rank > kMostSquares) return std::nullopt;
  const Matrix factor = gram.leftCols(rank).triangularView<Eigen::Lower>();
  std::vector<int> rows;
  for (const int pivot : pivots) rows.push_back(others[pivot]);

  // factor = coordinates basis, and the anchor's costs are coordinates metric shift.
  Matrix coordinates = fit(factor.topRows(rank).transpose(), factor.transpose()).transpose();
  if (coordinates.size() == 0 || !make_whole(coordinates)) return std::nullopt;
  Matrix basis = fit(coordinates, factor);
  if (basis.size() == 0) return std::nullopt;
  reduce_basis(basis, coordinates);
  basis = fit(coordinates, factor);
  const Matrix metric = basis * basis.transpose();
  const Matrix shift =
      basis.size() == 0 ? basis : fit(coordinates * metric, node.cost(rows, anchor));
  Matrix root = metric;
  if (shift.size() == 0 || !cholesky(root)) return std::nullopt;

  // The forms K'x + shift are 2 (z - centre) for a whole z.
  const Vector centre = -(coordinates.colwise().sum().transpose() + shift) / 2;
  const NearestPoint nearest(root, centre);
  work += 200.0 * nearest.visited;
  if (nearest.visited >= kMostLatticePoints || !std::isfinite(nearest.least)) return std::nullopt;
  Matrix forms(node.order, rank);
  forms(rows, Eigen::all) = coordinates;
  forms.row(anchor) = shift.transpose();
  return SquareBound{forms * metric * forms.transpose(), 4 * (1 - 1e-9) * nearest.least};
}

}  // namespace pierce::internal
