// Hits of a dense pencil. With X = L L' they are v = inv(L') u for the lowest eigenvectors u of
// inv(L) D inv(L'). Those are sought in 16 bits or single precision, then in double precision, and
// last by a full reduction. What is returned always comes from a Rayleigh-Ritz step in double
// precision.
#include <cmath>
#include <type_traits>

#include "projection/dense/tiled_pencil.h"
#include "projection/dense/triangular.h"
#include "projection/eigensolvers/block_lanczos.h"
#include "projection/eigensolvers/lanczos.h"
#include "projection/search/pencil_search.h"

namespace pierce::internal {
namespace {

constexpr double kSinglePrecisionTolerance = 1e-9;
constexpr int kCoarseOrder = 500;
// After single precision has failed, so many searches skip it: the origin moves slowly.
constexpr int kSearchesInDouble = 8;

/// Whether a full reduction is faster than an iteration.
bool is_small(int order, int count) { return order <= (count == 1 ? 80 : 160 + 4 * count); }

/// The iteration in one precision.
template <class Scalar>
class Iteration {
 public:
  void forget_factor() { has_factor_ = false; }

  /// Replaces guesses of the eigenvectors u by the result. False if it did not converge.
  bool run(const ConstMatrixRef& factor, const Vector& scales, const ConstMatrixRef& d,
           const HitSearch& search, Hits& pairs) {
    if (!has_factor_) pencil_.set_factor(factor, scales);
    has_factor_ = true;
    const double size = pencil_.set_direction(d, scales);
    MatrixOf<Scalar> vectors = pairs.vectors.cast<Scalar>();
    if (search.count == 1) {
      RitzValue lowest;
      if constexpr (std::is_same_v<Scalar, float>) lowest = run_coarsely(search.tolerance, vectors);
      if (!lowest.converged) {
        lowest = lanczos_.run(pencil_, vectors, {.tolerance = search.tolerance});
        if (!lowest.converged) return false;
        lanczos_.ritz_vector(vectors);
      }
      pairs = {Vector::Constant(1, size * lowest.value), vectors.template cast<double>()};
    } else {
      // So many products cost about as much as a full reduction.
      if (!block_.run(pencil_, vectors, search, /*max_products=*/factor.rows())) return false;
      pairs = {size * block_.values(), block_.vectors().template cast<double>()};
    }
    return true;
  }

 private:
  /// Lanczos on a copy in 16 bits, where the matrices are beyond the cache and a trial product
  /// shows that copy to be good enough. The result counts if its residual in single precision is
  /// small.
  RitzValue run_coarsely(double tolerance, MatrixOf<float>& vectors) {
    const int n = pencil_.order();
    if (n < kCoarseOrder) return {};
    coarse_.round(pencil_);
    Eigen::VectorXf probe(n);
    Eigen::VectorXf image(n);
    Eigen::VectorXf coarse_image(n);
    Noise().fill(probe);
    pencil_.apply(probe, image);
    coarse_.apply(probe, coarse_image);
    if (!((coarse_image - image).squaredNorm() <= tolerance / 2 * image.squaredNorm())) return {};

    if (!lanczos_.run(coarse_, vectors, {.tolerance = tolerance}).converged) return {};
    lanczos_.ritz_vector(vectors);
    pencil_.apply(vectors, image);
    const float value = image.dot(vectors.col(0));
    const double error = (image - value * vectors.col(0)).squaredNorm() / std::abs(value);
    return {value, error, error <= tolerance / 4 * std::abs(value)};
  }

  bool has_factor_ = false;
  TiledPencil<Scalar> pencil_;
  CoarsePencil coarse_;
  Lanczos<Scalar> lanczos_;
  BlockLanczos<Scalar> block_;
};

/// Whether the Ritz values from single precision survived double precision. A relative error e in
/// the operator shows in them at first order, but harms the refined values only at second order.
bool agree(const Vector& rough, const Vector& refined, double tolerance) {
  const double allowed = 0.1 * std::sqrt(tolerance);
  const auto sizes = refined.array().abs().max(std::abs(refined[0]));
  return ((rough - refined).array().abs() <= allowed * sizes).all();
}

class DenseSearch final : public PencilSearch {
 public:
  explicit DenseSearch(int order) : order_(order), factor_(storage_.shaped(order, order)) {}

  bool set_origin(const RayPoint& point) override {
    if (single_) single_->forget_factor();
    if (double_) double_->forget_factor();
    copy_lower(point, factor_);
    scales_ = factor_.diagonal().cwiseSqrt().cwiseInverse();
    return cholesky(factor_);
  }

  void find(std::span<const double> d, const HitSearch& search, Hits& hits) override {
    if (!is_small(order_, search.count) && iterate(view(d), search, hits)) return;
    find_directly(factor_, view(d), search.count, work_, hits);
  }

  bool is_definite(const RayPoint& point) override {
    MatrixMap work = work_.shaped(order_, order_);
    copy_lower(point, work);
    return cholesky(work);
  }

  bool solve_origin_factor(Matrix& b) override {
    solve_factor(factor_, b);
    return true;
  }

  /// One step of inverse iteration.
  double margin() override {
    if (order_ == 0) return 1;
    probe_.resize(order_);
    Noise().fill(probe_);
    probe_.array() /= scales_.array();
    solve_factor(factor_, probe_);
    const double form = probe_.squaredNorm();
    solve_factor_transposed(factor_, probe_);
    return form / probe_.cwiseQuotient(scales_).squaredNorm();
  }

  void multiply(std::span<const double> a, const ConstMatrixRef& in, MatrixRef out) const override {
    multiply_symmetric(view(a), in, out);
  }

  std::size_t diagonal_position(int row) const override { return row * (std::size_t{1} + order_); }

  int order() const override { return order_; }
  double factor_flops() const override { return std::pow(order_, 3) / 3; }
  double factor_bytes() const override { return std::pow(order_, 2) * sizeof(double); }

 private:
  ConstMatrixMap view(std::span<const double> values) const {
    return {values.data(), order_, order_};
  }

  void copy_lower(const RayPoint& point, MatrixMap& to) const {
    for (int j = 0; j < order_; ++j) point.write(diagonal_position(j), order_ - j, &to(j, j));
  }

  bool iterate(const ConstMatrixRef& d, const HitSearch& search, Hits& hits) {
    Hits pairs = {.values = {}, .vectors = reduce(hits.vectors)};
    if (search.tolerance >= kSinglePrecisionTolerance && --searches_in_double_ < 0) {
      searches_in_double_ = 0;
      if (!single_) single_ = std::make_unique<Iteration<float>>();
      if (single_->run(factor_, scales_, d, search, pairs) && lift(pairs.vectors, d, hits) &&
          agree(pairs.values, hits.values, search.tolerance)) {
        return true;
      }
      searches_in_double_ = kSearchesInDouble;
    }
    if (!double_) double_ = std::make_unique<Iteration<double>>();
    return double_->run(factor_, scales_, d, search, pairs) && lift(pairs.vectors, d, hits);
  }

  /// The unit vectors u along L'v.
  Matrix reduce(const Matrix& v) const {
    Matrix u(order_, v.cols());
    const auto upper = factor_.transpose().triangularView<Eigen::Upper>();
    if (v.cols() == 1) u.col(0).noalias() = upper * v.col(0);
    if (v.cols() > 1) u.noalias() = upper * v;
    for (auto column : u.colwise()) column.normalize();
    return u;
  }

  /// Sets `hits` to the Ritz pairs in the span of inv(L') U.
  bool lift(const Matrix& u, const ConstMatrixRef& d, Hits& hits) const {
    Matrix& v = hits.vectors = u;
    solve_factor_transposed(factor_, v);
    Matrix image(order_, v.cols());
    multiply_symmetric(d, v, image);
    return rayleigh_ritz(u.transpose() * u, v.transpose() * image, hits);
  }

  int order_;
  Workspace<double> storage_;
  MatrixMap factor_;
  Vector scales_;
  Vector probe_;
  Workspace<double> work_;
  // Made on demand: a problem may have thousands of small blocks.
  std::unique_ptr<Iteration<float>> single_;
  std::unique_ptr<Iteration<double>> double_;
  int searches_in_double_ = 0;
};

}  // namespace

std::unique_ptr<PencilSearch> make_dense_search(int order) {
  return std::make_unique<DenseSearch>(order);
}

}  // namespace pierce::internal
