// The projection up to a tolerance window: Porumbel, section 4.1.
//
// With f(t) the lowest eigenvalue of X + t D, the step is the largest t with f(t) >= -outside. The
// origin is lifted by s I, with s = max(inside - f(0), outside), and projected as a definite one.
// That step T has f(T) = -s, so it is an upper bound. Since f is concave, it lies above the secant
// from (0, f(0)) to (T, -s), and where that meets -outside is a lower bound.
#include <algorithm>
#include <cmath>

#include "pierce/projection.h"
#include "projection/api/input.h"
#include "projection/search/certified_search.h"

namespace pierce {
namespace internal {
namespace {

void check_window(const ToleranceWindow& window) {
  if (!(window.outside >= 0 && window.inside > 0 &&
        std::isfinite(window.outside + window.inside))) {
    throw ProjectionError(Cause::kBadOption,
                          "outside must be at least zero, inside positive, and both finite");
  }
  if (window.passes < 1) throw ProjectionError(Cause::kBadOption, "passes is below one");
}

class InexactSearch {
 public:
  InexactSearch(std::unique_ptr<PencilSearch> pencil, std::span<const double> x,
                std::span<const double> d, const ToleranceWindow& window)
      : search_(std::move(pencil)), x_(x), d_(d) {
    search_.spend_origin();
    size_ = Vector::Map(x.data(), x.size()).lpNorm<Eigen::Infinity>();
    const double unit = window.relative && size_ > 0 ? size_ : 1;
    outside_ = window.outside * unit;
    inside_ = window.inside * unit;
  }

  InexactProjection run(int passes) {
    InexactProjection result;
    for (int pass = 0; pass < passes; ++pass) {
      const double start = result.lower;
      const double lowest = lowest_eigenvalue(start);
      const double lift = std::max(inside_ - lowest, outside_);
      const Projection lifted = project_lifted(start, lift, d_);
      if (!lifted.hit_steps.empty() && start + lifted.hit_steps[0] < result.upper) {
        result.upper = start + lifted.hit_steps[0];
        result.hit = lifted.hit_vectors;
      }
      const double share = std::max(lowest + outside_, 0.0) / (lowest + lift);
      result.lower += std::isinf(lifted.step) ? lifted.step : share * lifted.step;
      if (lift == outside_ || std::isinf(result.lower) || share == 0) break;
    }
    return result;
  }

 private:
  /// A proven lower bound on f(step). It is tight unless the point needs no lift beyond `outside`.
  double lowest_eigenvalue(double step) {
    const double enough = std::max(inside_ - outside_, 0.0);
    if (search_.pencil().is_definite({shifted_point(step, -enough)})) return enough;
    std::vector<double> downwards(x_.size());
    add_to_diagonal(-1, downwards);
    const double lift = inside_ + outside_;
    const Projection down = project_lifted(step, lift, downwards);
    const double noise = ProjectionOptions().rank_tolerance * size_;
    if (step == 0 && !down.hit_steps.empty() && down.hit_steps[0] - lift < -outside_ - noise) {
      reject_origin();
    }
    return down.step - lift;
  }

  Projection project_lifted(double step, double lift, std::span<const double> direction) {
    if (!search_.set_origin(shifted_point(step, lift))) reject_origin();
    Projection result;
    search_.project(direction, {}, result);
    return result;
  }

  /// X + step D + shift I.
  std::span<const double> shifted_point(double step, double shift) {
    RayPoint{x_, step, d_}.write(point_);
    add_to_diagonal(shift, point_);
    return point_;
  }

  void add_to_diagonal(double shift, std::vector<double>& a) {
    const PencilSearch& pencil = search_.pencil();
    for (int i = 0; i < pencil.order(); ++i) a[pencil.diagonal_position(i)] += shift;
  }

  [[noreturn]] static void reject_origin() {
    throw ProjectionError(Cause::kIndefinite, "X is indefinite beyond the tolerance window");
  }

  CertifiedSearch search_;
  std::span<const double> x_;
  std::span<const double> d_;
  double size_;
  double outside_;
  double inside_;
  std::vector<double> point_;
};

}  // namespace
}  // namespace internal

InexactProjection project_inexact(MatrixView x, MatrixView d, const ToleranceWindow& window) {
  internal::check_window(window);
  std::vector<double> x_copy;
  std::vector<double> d_copy;
  const auto origin = internal::read_symmetric(x, "X", x_copy);
  const auto direction = internal::read_symmetric(d, "D", d_copy);
  internal::check_same_order(x.rows, d.rows);
  return internal::InexactSearch(internal::make_dense_search(x.rows), origin, direction, window)
      .run(window.passes);
}

InexactProjection project_inexact(SparseMatrixView x, SparseMatrixView d,
                                  const ToleranceWindow& window) {
  internal::check_window(window);
  internal::LowerTriangle origin = internal::read_symmetric(x, "X");
  internal::LowerTriangle direction = internal::read_symmetric(d, "D");
  internal::check_same_order(x.rows, d.rows);
  origin.widen(direction);
  direction.widen(origin);
  auto pencil = x.rows > 0 ? internal::make_sparse_search(origin.starts, origin.rows)
                           : internal::make_dense_search(0);
  return internal::InexactSearch(std::move(pencil), origin.values, direction.values, window)
      .run(window.passes);
}

}  // namespace pierce
