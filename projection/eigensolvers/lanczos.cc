#include "projection/eigensolvers/lanczos.h"

namespace pierce::internal {
namespace {

// A guess may be an eigenvector, or orthogonal to the wanted one. This much noise, and so many
// steps before the first test, let a lower eigenvalue show itself.
constexpr double kNoiseShare = 0.1;
constexpr int kMinSteps = 8;
constexpr int kStepsPerTest = 3;

template <class Scalar>
using ShortVector = Eigen::Matrix<Scalar, Eigen::Dynamic, 1, 0, kMaxTridiagonal, 1>;

}  // namespace

template <class Scalar>
RitzValue Lanczos<Scalar>::run(SymmetricOperator<Scalar>& c, const MatrixOf<Scalar>& guesses,
                               const LanczosGoal& goal) {
  order_ = c.order();
  const int max_steps = std::min({goal.max_steps, order_, kMaxTridiagonal});
  basis_.shaped(order_, max_steps + 1);
  start(guesses);
  for (int steps = 1;; ++steps) {
    extend(c);
    const double next = t_.below[steps - 1];
    if (!std::isfinite(next)) return {.value = next, .error = next};
    const bool invariant = next <= 8 * std::numeric_limits<Scalar>::epsilon() * norm_;
    const bool last = invariant || steps == max_steps;
    if (!last && (steps < kMinSteps || (steps - kMinSteps) % kStepsPerTest != 0)) continue;
    RitzValue lowest = estimate(goal);
    lowest.converged |= invariant;
    if (last || lowest.converged) return lowest;
  }
}

template <class Scalar>
void Lanczos<Scalar>::start(const MatrixOf<Scalar>& guesses) {
  t_.order = 0;
  norm_ = 0;
  auto q = basis();
  Noise().fill(q);
  q *= static_cast<Scalar>(kNoiseShare) / q.norm();
  for (const auto& guess : guesses.colwise()) {
    if (const Scalar length = guess.norm(); std::isnormal(length)) q += guess / length;
  }
  q.normalize();
}

template <class Scalar>
void Lanczos<Scalar>::extend(SymmetricOperator<Scalar>& c) {
  const int j = t_.order++;
  auto q = basis();
  auto next = q.col(j + 1);
  c.apply(q.col(j), next);
  if (j > 0) next -= static_cast<Scalar>(t_.below[j - 1]) * q.col(j - 1);
  const Scalar diagonal = q.col(j).dot(next);
  next -= diagonal * q.col(j);

  // Without this, the large eigenvalues of an origin near the boundary would return again and
  // again.
  ShortVector<Scalar> overlap(j + 1);
  overlap.noalias() = q.leftCols(j + 1).transpose() * next;
  next.noalias() -= q.leftCols(j + 1) * overlap;

  const Scalar length = next.norm();
  if (length > 0) next *= 1 / length;
  t_.diagonal[j] = diagonal + overlap[j];
  t_.below[j] = length;
  norm_ = std::max<double>(norm_, std::abs(diagonal) + length);
}

template <class Scalar>
RitzValue Lanczos<Scalar>::estimate(const LanczosGoal& goal) {
  constexpr double kGapAccuracy = 1e-6;
  const int steps = t_.order;
  double value = 0;
  if (!tridiagonal_eigenpairs(t_, {&value, 1}, MatrixMap(coordinates_.data(), steps, 1))) return {};
  const double residual = std::abs(t_.below[steps - 1] * coordinates_[steps - 1]);
  if (value - 2 * residual > goal.ceiling) return {value, residual, true};

  std::array<double, 2> lowest = {value, value};
  if (steps > 1) bound_eigenvalues(t_, kGapAccuracy, lowest);
  // The second Ritz value is too high as well, so only a part of the gap is believed.
  const double error = ritz_error(residual, (lowest[1] - value) / 2);
  return {value, error, error <= allowed_error<Scalar>(value, goal.tolerance, norm_)};
}

template <class Scalar>
void Lanczos<Scalar>::ritz_vector(MatrixOf<Scalar>& vector) {
  const ShortVector<Scalar> z = Vector::Map(coordinates_.data(), t_.order).template cast<Scalar>();
  vector.resize(order_, 1);
  vector.col(0).noalias() = basis().leftCols(t_.order) * z;
}

template class Lanczos<float>;
template class Lanczos<double>;

}  // namespace pierce::internal
