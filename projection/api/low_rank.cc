// The projection of matrices in factored form. A rank-revealing QR gives an orthonormal basis Q of
// the vectors of X, followed by what the vectors of D add to them. Both matrices vanish outside Q,
// so the step is that of Q'XQ along Q'DQ, and a hit u of those lifts to Q u.
#include <fmt/core.h>

#include <cmath>

#include "pierce/projection.h"
#include "projection/api/input.h"
#include "projection/dense/triangular.h"
#include "projection/search/certified_search.h"

namespace pierce {
namespace internal {
namespace {

/// V diag(weights) V', where the columns of V have length one or zero.
struct Factored {
  Factored(const LowRankView& a, std::string_view name) {
    const int count = a.vectors.columns;
    const std::vector<double> entries = read_columns(a.vectors, name);
    vectors = ConstMatrixMap(entries.data(), a.vectors.rows, count);
    if (!a.weights.empty() && a.weights.size() != count) {
      throw ProjectionError(Cause::kShape, fmt::format("{} has {} vectors but {} weights", name,
                                                       count, a.weights.size()));
    }
    weights.resize(count);
    for (int j = 0; j < count; ++j) {
      const double length = vectors.col(j).norm();
      weights[j] = (a.weights.empty() ? 1 : a.weights[j]) * length * length;
      if (!std::isfinite(weights[j])) {
        throw ProjectionError(Cause::kNotFinite,
                              fmt::format("{} is not finite: see weight {}", name, j));
      }
      vectors.col(j) *= weights[j] != 0 ? 1 / length : 0;
    }
  }

  /// Q'AQ. Coordinates up to the tolerance are the rounding errors of zeros.
  Matrix in_basis(const Matrix& basis, double tolerance) const {
    Matrix coordinates = basis.transpose() * vectors;
    for (double& entry : coordinates.reshaped()) entry = std::abs(entry) > tolerance ? entry : 0;
    const Matrix weighted = coordinates * weights.asDiagonal();
    Matrix result = weighted * coordinates.transpose();
    fill_upper(result);
    return result;
  }

  Matrix vectors;
  Vector weights;
};

/// An orthonormal basis of what `vectors` add to the orthonormal `known`.
Matrix added_basis(const Matrix& known, Matrix vectors, double tolerance) {
  // The second pass restores the orthogonality that short remainders lose in the first.
  for (int pass = 0; pass < 2; ++pass) {
    const Matrix overlap = known.transpose() * vectors;
    vectors.noalias() -= known * overlap;
    vectors = column_basis(std::move(vectors), tolerance);
  }
  return vectors;
}

}  // namespace
}  // namespace internal

Projection project(LowRankView x, LowRankView d, const ProjectionOptions& options) {
  using internal::Matrix;
  constexpr double kRoundingOfCoordinate = 1e-15;
  internal::check_options(options);
  const internal::Factored origin(x, "X");
  const internal::Factored direction(d, "D");
  const int n = x.vectors.rows;
  internal::check_same_order(n, d.vectors.rows);
  if ((origin.weights.array() < 0).any()) {
    throw ProjectionError(internal::Cause::kIndefinite, "X has a negative weight");
  }

  const Matrix image = internal::column_basis(origin.vectors, options.rank_tolerance);
  const Matrix added = internal::added_basis(image, direction.vectors, options.rank_tolerance);
  Matrix basis(n, image.cols() + added.cols());
  basis.leftCols(image.cols()) = image;
  basis.rightCols(added.cols()) = added;
  Matrix small_x = Matrix::Zero(basis.cols(), basis.cols());
  small_x.topLeftCorner(image.cols(), image.cols()) = origin.in_basis(image, 0);
  const Projection small =
      project(small_x, direction.in_basis(basis, kRoundingOfCoordinate), options);

  Projection result;
  result.step = small.step;
  result.order = n;
  result.rank = small.rank;
  const bool in_image = small.kind == ProjectionCase::kDefinite && small.rank < n;
  result.kind = in_image ? ProjectionCase::kInImage : small.kind;
  const Matrix hits = basis * internal::ConstMatrixMap(small.hit_vectors.data(), small.order,
                                                       small.hit_steps.size());
  for (int k = 0; k < hits.cols(); ++k) internal::add_hit(small.hit_steps[k], hits.col(k), result);
  return result;
}

}  // namespace pierce
