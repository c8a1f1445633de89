// The SDP in one variable, by the semismooth Newton method of Matter and Pfetsch, section 4.3.
//
// The lowest eigenvalue of t A - B is concave in t, and its vector v gives the supergradient v'Av.
// A Newton step from an infeasible t goes to v'Bv / v'Av. That is the bound which the valid
// inequality v'(t A - B)v >= 0 puts on t, so no iterate passes the lower end of the interval,
// however inexact v is. If v'Av is not positive, no larger t is feasible. The upper end is the
// lower end for -A, negated.
#include <algorithm>
#include <cmath>

#include "pierce/projection.h"
#include "projection/api/input.h"
#include "projection/search/singular_origin.h"

namespace pierce {
namespace internal {
namespace {

// Both are relative to the sum of the sizes of the terms of a quadratic form.
constexpr double kFeasibilityTolerance = 1e-11;
constexpr double kSlopeTolerance = 1e-14;
// Near a simple root the method needs a handful of steps, and at a tangent it gains a bit a step.
constexpr int kSlowSteps = 12;
constexpr int kMaxNewtonSteps = 200;

/// v'Av, and the sum of the sizes of its terms.
struct Form {
  Form(const Matrix& a, const Vector& v) {
    for (int j = 0; j < a.cols(); ++j) {
      value += a.col(j).dot(v) * v[j];
      size += a.col(j).cwiseProduct(v).lpNorm<1>() * std::abs(v[j]);
    }
  }
  bool is_positive() const { return value > kSlopeTolerance * size; }

  double value = 0;
  double size = 0;
};

Vector lowest_vector(Matrix a) {
  Vector values;
  Matrix vectors;
  if (lowest_eigenpairs(a, 1, values, vectors)) return vectors;
  throw ProjectionError(Cause::kNumerical, "the eigenvalues of t A - B were not found");
}

/// Scales the rows and columns of both alike to size one (Ruiz), which leaves the interval as it
/// is.
void equilibrate(Matrix& a, Matrix& b) {
  constexpr int kPasses = 6;
  for (int pass = 0; pass < kPasses; ++pass) {
    Vector scales = Vector::Zero(a.rows());
    for (const Matrix* m : {&a, &b}) {
      const Vector sizes = m->cwiseAbs().colwise().maxCoeff();
      if (sizes.maxCoeff() > 0) scales = scales.cwiseMax(sizes / sizes.maxCoeff());
    }
    // Powers of two add no rounding errors.
    for (double& scale : scales) scale = scale > 0 ? std::ldexp(1, -std::ilogb(scale) / 2) : 1;
    if (scales.isOnes(0)) return;
    for (Matrix* m : {&a, &b}) *m = scales.asDiagonal() * *m * scales.asDiagonal();
  }
}

/// Whether A is PSD and A - B / t is not for any t > 0. Newton's steps may then grow without end.
bool no_positive_point(const Matrix& a, const Matrix& b) {
  const ProjectionOptions options = {.hits = 0, .rank_tolerance = kSlopeTolerance};
  SingularOrigin origin;
  if (!origin.set(a, options.rank_tolerance)) return false;
  Projection result;
  origin.project(-b, options, result);
  return result.step == 0;
}

/// The least feasible t within the bounds. Minus infinity says only that no t is too low.
std::optional<double> lower_end(const Matrix& a, const Matrix& b, const ClosedInterval& bounds) {
  double t = bounds.lower;
  if (std::isinf(t)) {
    const Vector v = lowest_vector(-a);
    const Form slope(a, v);
    if (!slope.is_positive()) return t;
    t = std::min(Form(b, v).value / slope.value, bounds.upper);
  }
  for (int step = 0; step < kMaxNewtonSteps; ++step) {
    const Vector v = lowest_vector(t * a - b);
    const Form slope(a, v);
    const Form constant(b, v);
    const double allowed = kFeasibilityTolerance * (std::abs(t) * slope.size + constant.size);
    if (t * slope.value - constant.value >= -allowed) break;
    if (!slope.is_positive() || t == bounds.upper) return std::nullopt;
    if (step == kSlowSteps && t > 0 && no_positive_point(a, b)) return std::nullopt;
    t = std::min(constant.value / slope.value, bounds.upper);
  }
  return t;
}

}  // namespace
}  // namespace internal

std::optional<ClosedInterval> semidefinite_interval(MatrixView a, MatrixView b,
                                                    ClosedInterval bounds) {
  using internal::Matrix;
  std::vector<double> copy;
  const auto read = [&copy](const MatrixView& m, std::string_view name) -> Matrix {
    return internal::ConstMatrixMap(internal::read_symmetric(m, name, copy).data(), m.rows, m.rows);
  };
  Matrix slope = read(a, "A");
  Matrix constant = read(b, "B");
  internal::check_same_order(a.rows, b.rows);
  if (std::isnan(bounds.lower) || std::isnan(bounds.upper)) {
    throw ProjectionError(internal::Cause::kBadOption, "a bound is NaN");
  }
  if (!(bounds.upper - bounds.lower >= 0)) return std::nullopt;
  if (a.rows == 0) return bounds;
  internal::equilibrate(slope, constant);

  const std::optional<double> lower = internal::lower_end(slope, constant, bounds);
  if (!lower) return std::nullopt;
  const std::optional<double> upper =
      internal::lower_end(-slope, constant, {-bounds.upper, -*lower});
  if (!upper) return std::nullopt;
  // With A = 0 and no bounds, neither search has looked at B.
  if (std::isinf(*lower) && std::isinf(*upper) && !internal::lower_end(slope, constant, {0, 0})) {
    return std::nullopt;
  }
  return ClosedInterval{*lower, -*upper};
}

}  // namespace pierce
