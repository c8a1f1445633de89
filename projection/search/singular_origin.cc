#include "projection/search/singular_origin.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "projection/dense/triangular.h"
#include "projection/eigensolvers/lanczos.h"

namespace pierce::internal {
namespace {

// The rounding error of an entry of size one, after a few operations.
constexpr double kRounding = 16 * std::numeric_limits<double>::epsilon();
// Keeps the sizes of zero rows, and their squares, from being zero.
constexpr double kTinySize = 1e-140;

std::span<const double> entries(const Matrix& a) { return {a.data(), std::size_t(a.size())}; }

/// The largest entry of A once its rows and columns are divided by these sizes.
double scaled_size(const Matrix& a, const Vector& rows, const Vector& columns) {
  const Vector scales = rows.cwiseInverse();
  double size = 0;
  for (int j = 0; j < a.cols(); ++j) {
    size = std::max(size, a.col(j).cwiseProduct(scales).lpNorm<Eigen::Infinity>() / columns[j]);
  }
  return size;
}

class DenseOperator final : public SymmetricOperator<double> {
 public:
  explicit DenseOperator(const Matrix& a) : a_(a) {}
  int order() const override { return a_.rows(); }
  void apply(const ConstMatrixRef& in, MatrixRef out) override { multiply_symmetric(a_, in, out); }

 private:
  const Matrix& a_;
};

/// The lowest eigenpairs of an A that has an eigenvalue below `ceiling`, the first one roughly.
Hits negative_directions(Matrix a, int count, double ceiling) {
  constexpr int kDirectOrder = 100;
  Hits lowest;
  if (count == 1 && a.rows() > kDirectOrder) {
    DenseOperator product(a);
    Lanczos<double> lanczos;
    lowest.values.setConstant(1, lanczos.run(product, {}, {.tolerance = 1e-3}).value);
    lanczos.ritz_vector(lowest.vectors);
    if (lowest.values[0] < ceiling) return lowest;
  }
  if (lowest_eigenpairs(a, count, lowest.values, lowest.vectors)) return lowest;
  throw ProjectionError(ProjectionError::Cause::kNumerical, "the eigenvalues of D were not found");
}

/// Whether a finite step comes from no more than the rounding error of a D that is PSD.
bool stop_is_noise(const ConstMatrixRef& d, const Vector& sizes, double tolerance,
                   const Projection& result) {
  if (std::isinf(result.step)) return false;
  if (!result.hit_steps.empty()) {
    const auto v = Vector::Map(result.hit_vectors.data(), d.rows());
    Vector image(d.rows());
    multiply_symmetric(d, v, image);
    if (v.dot(image) < -tolerance * v.cwiseProduct(sizes).squaredNorm()) return false;
  }
  return SemidefiniteFactor().compute(d, sizes, tolerance);
}

}  // namespace

/// D in the basis of the core and Z. An entry is judged against the sizes of its row and column,
/// which bound the terms that were summed to give it.
struct SingularOrigin::Direction {
  Matrix e;
  Matrix g;
  /// |D_ij| <= sizes[i] * sizes[j].
  Vector sizes;
  Vector core_sizes;
  Vector null_sizes;
  ProjectionCase kind;
};

bool SingularOrigin::set(const ConstMatrixRef& x, double rank_tolerance) {
  const Vector diagonal = x.diagonal();
  const double largest = diagonal.lpNorm<Eigen::Infinity>();
  if (largest == 0 && !x.isZero(0)) return false;
  const double common = largest > 0 ? std::sqrt(largest) : 1;
  sizes_ = (diagonal.array() > 0).select(diagonal.cwiseAbs().cwiseSqrt(), common);
  // Large rows get a head start as pivots: a small row in the core gives a large Z.
  sizes_.array() *= 2 - sizes_.array() / common;
  if (!x_.compute(x, sizes_, rank_tolerance)) {
    // A row of nothing but rounding errors is not PSD on its own scale.
    sizes_.setConstant(common);
    if (!x_.compute(x, sizes_, rank_tolerance)) return false;
  }
  zero_rows_.clear();
  for (const int i : x_.rest) {
    if (diagonal[i] <= rank_tolerance * sizes_[i] * sizes_[i]) zero_rows_.push_back(i);
  }
  core_ = select_square(x, x_.core);
  if (!core_search_ || core_search_->pencil().order() != x_.rank()) {
    core_search_.emplace(make_dense_search(x_.rank()));
  }
  return core_search_->set_origin(entries(core_));
}

void SingularOrigin::project(const ConstMatrixRef& d, const ProjectionOptions& options,
                             Projection& result) {
  // A PSD matrix has G_ij^2 <= E_ii F_jj. Beyond this many times that, the step counts as zero.
  constexpr double kCouplingMargin = 1e3;
  constexpr double kFineTolerance = 10 * kRounding;
  const double tolerance = options.rank_tolerance;
  const Direction direction = split(d, tolerance);
  result = {};
  result.kind = direction.kind;
  result.order = d.rows();
  result.rank = x_.rank();

  // The small eigenvalues of E decide the step, so it is resolved as finely as its errors allow.
  SemidefiniteFactor e;
  if (!e.compute(direction.e, direction.null_sizes, std::min(tolerance, kFineTolerance)) &&
      !e.compute(direction.e, direction.null_sizes, tolerance)) {
    return stop_at_origin(direction, options, result);
  }
  // Where E vanishes, a pivot as large as its rounding error stands in for it.
  const double pivot = e.residual + kRounding;
  const Vector rest_sizes = select_rows(direction.null_sizes, e.rest);
  Matrix outside = e.null_rows(direction.g);
  const double coupling = scaled_size(outside, rest_sizes, direction.core_sizes);
  if (coupling * coupling > kCouplingMargin * pivot) return;
  if (coupling <= tolerance) outside.setZero();
  const Matrix outside_response =
      (pivot * rest_sizes.cwiseAbs2()).cwiseInverse().asDiagonal() * outside;

  Matrix inside = select_rows(direction.g, e.core);
  solve_factor(e.factor, inside);
  Matrix schur = select_square(d, x_.core);
  schur.noalias() -= inside.transpose() * inside;
  if (coupling > tolerance) schur.noalias() -= outside.transpose() * outside_response;
  solve_factor_transposed(e.factor, inside);
  project_core(schur, -e.combine(inside, outside_response), options, result);

  if (stop_is_noise(d, direction.sizes, tolerance, result)) {
    result.step = std::numeric_limits<double>::infinity();
    keep_hits(0, result);
  }
  keep_hits(options.hits, result);
}

SingularOrigin::Direction SingularOrigin::split(const ConstMatrixRef& d, double tolerance) const {
  const int n = d.rows();
  Direction direction;
  const Vector scales = sizes_.cwiseInverse();
  direction.sizes.resize(n);
  for (int j = 0; j < n; ++j) {
    const double largest = d.col(j).cwiseProduct(scales).lpNorm<Eigen::Infinity>();
    direction.sizes[j] = std::max(std::sqrt(largest * sizes_[j]), kTinySize);
  }
  // X gives no scale to a zero row, so there the rounding error of the whole of D counts as zero.
  const double least = std::sqrt(kRounding / tolerance * d.lpNorm<Eigen::Infinity>());
  for (const int i : zero_rows_) direction.sizes[i] = std::max(direction.sizes[i], least);
  direction.core_sizes = select_rows(direction.sizes, x_.core);
  direction.null_sizes = select_rows(direction.sizes, x_.rest);
  // An entry of Z may be the rounding error of a zero, and what it adds must stay within tolerance.
  const Vector errors = kRounding / tolerance * select_rows(scales, x_.core);
  for (int j = 0; j < x_.nullity(); ++j) {
    double square = 0;
    for (int i = 0; i < x_.rank(); ++i) {
      const double entry = std::abs(x_.dependence(i, j));
      if (entry > 0)
        square += std::pow((entry + errors[i] * sizes_[x_.rest[j]]) * direction.core_sizes[i], 2);
    }
    direction.null_sizes[j] = std::hypot(direction.null_sizes[j], std::sqrt(square));
  }

  const Matrix null_image = x_.null_rows(d).transpose();
  direction.e = x_.null_rows(null_image);
  direction.g = select_rows(null_image, x_.core).transpose();
  direction.kind = classify(null_image, direction, tolerance);
  return direction;
}

/// Case B has DZ = 0. Case C has DZ in the null space, and so equal to Z times its own last rows.
ProjectionCase SingularOrigin::classify(const Matrix& null_image, const Direction& direction,
                                        double tolerance) const {
  if (x_.nullity() == 0) return ProjectionCase::kDefinite;
  if (scaled_size(null_image, direction.sizes, direction.null_sizes) <= tolerance) {
    return ProjectionCase::kInImage;
  }
  Matrix in_image = direction.g.transpose();
  in_image.noalias() += x_.dependence * select_rows(null_image, x_.rest);
  Vector sizes = direction.core_sizes;
  for (int j = 0; j < x_.nullity(); ++j) {
    sizes += x_.dependence.col(j).cwiseAbs() * direction.sizes[x_.rest[j]];
  }
  return scaled_size(in_image, sizes, direction.null_sizes) <= tolerance
             ? ProjectionCase::kDecoupled
             : ProjectionCase::kCoupled;
}

void SingularOrigin::stop_at_origin(const Direction& direction, const ProjectionOptions& options,
                                    Projection& result) const {
  if (options.hits == 0) return;
  const Vector scales = direction.null_sizes.cwiseInverse();
  const Hits lowest = negative_directions(scales.asDiagonal() * direction.e * scales.asDiagonal(),
                                          options.hits, -options.rank_tolerance);
  const int count = lowest.values.size();
  const Matrix vectors =
      x_.combine(Matrix::Zero(x_.rank(), count), scales.asDiagonal() * lowest.vectors);
  for (int k = 0; k < count; ++k) {
    if (lowest.values[k] < (k == 0 ? 0 : -options.rank_tolerance))
      add_hit(0, vectors.col(k), result);
  }
}

/// `null_response` is -pinv(E) G: it gives the null part of a hit from its core part.
void SingularOrigin::project_core(const Matrix& schur, const Matrix& null_response,
                                  const ProjectionOptions& options, Projection& result) {
  ProjectionOptions with_hit = options;
  with_hit.hits = std::max(options.hits, 1);
  Projection core;
  if (core_search_) core_search_->project(entries(schur), with_hit, core);
  result.step = core.step;
  const Matrix u = ConstMatrixMap(core.hit_vectors.data(), x_.rank(), core.hit_steps.size());
  const Matrix vectors = x_.combine(u, null_response * u);
  for (int k = 0; k < vectors.cols(); ++k) add_hit(core.hit_steps[k], vectors.col(k), result);
}

}  // namespace pierce::internal
