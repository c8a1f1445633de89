#include "projection/eigensolvers/filtered_iteration.h"

#include <vector>

#include "projection/search/pencil_search.h"

namespace pierce::internal {
namespace {

// Vectors beyond the wanted ones widen the gap to the damped part of the spectrum.
constexpr int kSpareVectors = 6;
constexpr int kWidthMultiple = 8;
// The degree is chosen so that a cycle damps the unwanted part by this factor.
constexpr double kDamping = 20;
constexpr double kMinDegree = 6;
constexpr double kMaxDegree = 100;
constexpr int kMinCycles = 2;
constexpr int kMaxCycles = 60;

/// An upper bound on the norm of A: that of Collatz and Wielandt on its absolute values.
double norm_bound(const SparsePattern& pattern, std::vector<double> a) {
  constexpr int kPowerSteps = 4;
  for (double& entry : a) entry = std::abs(entry);
  Vector weights = Vector::Ones(pattern.order());
  Vector image(pattern.order());
  double bound = 0;
  for (int step = 0; step < kPowerSteps; ++step) {
    pattern.multiply(a, weights, image);
    bound = image.cwiseQuotient(weights).maxCoeff();
    if (bound == 0) break;
    weights = image / bound + 1e-3 * weights;  // stays positive in an empty row
  }
  return bound;
}

class FilteredIteration {
 public:
  FilteredIteration(const SparsePattern& pattern, std::span<const double> x,
                    std::span<const double> d, Noise& noise, Hits& block)
      : pattern_(pattern),
        x_(x),
        d_(d),
        x_diagonal_(pattern.diagonal(x)),
        noise_(noise),
        block_(block) {
    pattern.for_each_entry([&](int i, int j, int k) {
      size_ = std::max(size_, std::abs(d[k]) / std::sqrt(x_diagonal_[i] * x_diagonal_[j]));
    });
  }

  bool run(const HitSearch& search) {
    if (!start(search.count)) return false;
    for (int cycle = 1; cycle <= kMaxCycles && size_ > 0; ++cycle) {
      const double before = block_.values[0];
      filter();
      if (!find_ritz_pairs()) return false;
      // A cycle removes most of the error, so its gain is more than the error that is left.
      const double allowed = allowed_error<double>(block_.values[0], search.tolerance, size_);
      if (cycle >= kMinCycles && before - block_.values[0] <= allowed) break;
    }
    return true;
  }

 private:
  bool start(int count) {
    constexpr int kNoiseColumns = 2;
    const int width =
        (count + kSpareVectors + kWidthMultiple - 1) / kWidthMultiple * kWidthMultiple;
    Matrix& v = block_.vectors;
    const int columns = std::min(width, pattern_.order());
    const int guessed = std::clamp<int>(columns - kNoiseColumns, 0, v.cols());
    v.conservativeResize(pattern_.order(), columns);
    auto fresh = v.rightCols(columns - guessed);
    noise_.fill(fresh);
    fresh.array().colwise() /= x_diagonal_.array().sqrt();
    return find_ritz_pairs();
  }

  void filter() {
    const double shift = block_.values[0];
    const double weight = std::max(std::abs(shift), 1e-8 * size_);
    const Vector roots = (pattern_.diagonal(d_).cwiseAbs() + weight * x_diagonal_).cwiseSqrt();
    std::vector<double> a(pattern_.size());
    pattern_.for_each_entry(
        [&](int i, int j, int k) { a[k] = (d_[k] - shift * x_[k]) / (roots[i] * roots[j]); });
    const double top = norm_bound(pattern_, a);
    if (!(top > 0)) return;

    // The spectrum from the highest Rayleigh quotient of the block to the top is mapped to [-1, 1].
    Matrix& v = block_.vectors;
    v.array().colwise() *= roots.array();
    const Vector squares = v.colwise().squaredNorm();
    const double highest = ((block_.values.array() - shift) / squares.array()).maxCoeff();
    const double cut = std::clamp(highest, top / (kMaxDegree * kMaxDegree), top / 2);
    const double centre = (top + cut) / 2;
    const double radius = (top - cut) / 2;
    pattern_.for_each_entry(
        [&](int i, int j, int k) { a[k] = (a[k] - (i == j) * centre) / radius; });
    const double degree = std::acosh(kDamping) / std::acosh(centre / radius);
    v *= squares.cwiseSqrt().cwiseInverse().asDiagonal();
    pattern_.apply_chebyshev(a, static_cast<int>(std::clamp(degree, kMinDegree, kMaxDegree)), v);
    v.array().colwise() /= roots.array();
  }

  Matrix project(std::span<const double> a) {
    image_.resizeLike(block_.vectors);
    pattern_.multiply(a, block_.vectors, image_);
    return block_.vectors.transpose() * image_;
  }

  bool find_ritz_pairs() {
    if (rayleigh_ritz(project(x_), project(d_), block_)) return true;
    // The filter has drawn the columns together.
    Matrix& v = block_.vectors;
    v.array().colwise() *= x_diagonal_.array().sqrt();
    orthonormalize<double>(v, 0, noise_);
    v.array().colwise() /= x_diagonal_.array().sqrt();
    // X may be nearly singular on the block, so one factor of it is taken out first.
    Matrix gram = project(x_);
    if (!cholesky(gram)) return false;
    gram.transpose().triangularView<Eigen::Upper>().solveInPlace<Eigen::OnTheRight>(v);
    return rayleigh_ritz(project(x_), project(d_), block_);
  }

  const SparsePattern& pattern_;
  std::span<const double> x_;
  std::span<const double> d_;
  Vector x_diagonal_;
  /// The largest entry of D after X is scaled to a unit diagonal.
  double size_ = 0;
  Noise& noise_;
  Hits& block_;
  Matrix image_;
};

}  // namespace

bool find_by_filtering(const SparsePattern& pattern, std::span<const double> x,
                       std::span<const double> d, const HitSearch& search, Noise& noise,
                       Hits& hits) {
  if (!FilteredIteration(pattern, x, d, noise, hits).run(search)) {
    hits = {};
    return false;
  }
  hits.values.conservativeResize(search.count);
  hits.vectors.conservativeResize(Eigen::NoChange, search.count);
  return true;
}

}  // namespace pierce::internal
