#include "projection/search/step_length.h"

#include "projection/dense/tiled_pencil.h"
#include "projection/dense/triangular.h"
#include "projection/eigensolvers/lanczos.h"

namespace pierce::internal {
namespace {

// Up to this order it is faster to form inv(L) D inv(L') than to iterate.
constexpr int kDirectOrder = 72;
static_assert(kDirectOrder <= kMaxTridiagonal);
// Above this order a copy in single precision pays for itself.
constexpr int kSinglePrecisionOrder = 120;
constexpr double kTolerance = 4e-3;
// Lanczos may rest on the second eigenvalue for a while. At this tolerance that makes one step in
// two hundred too long by over 1% on random matrices, against one in thirty at 8e-3.
constexpr double kLanczosTolerance = 1e-3;
constexpr int kMaxSteps = 120;
// A crowded spectrum may need more steps than that. An error up to this share is then put up with.
constexpr double kRoughError = 0.05;

/// inv(L) D inv(L'), on matrices that it does not own.
class ReducedDirection final : public SymmetricOperator<double> {
 public:
  ReducedDirection(const ConstMatrixRef& factor, const ConstMatrixRef& direction,
                   Workspace<double>& work)
      : factor_(factor), direction_(direction), lifted_(work.shaped(factor.rows(), 1)) {}

  int order() const override { return factor_.rows(); }

  void apply(const ConstMatrixRef& in, MatrixRef out) override {
    lifted_ = in;
    solve_factor_transposed(factor_, lifted_);
    multiply_symmetric(direction_, lifted_, out);
    solve_factor(factor_, out);
  }

 private:
  const ConstMatrixRef& factor_;
  const ConstMatrixRef& direction_;
  MatrixMap lifted_;
};

/// Whether Gershgorin's discs keep all eigenvalues of C at or above `floor`.
bool discs_are_above(const MatrixMap& c, double floor) {
  for (int j = 0; j < c.cols(); ++j) {
    if (!(c(j, j) + std::abs(c(j, j)) - c.col(j).lpNorm<1>() >= floor)) return false;
  }
  return true;
}

}  // namespace

/// Both ways return a little less than the lowest eigenvalue of inv(L) D inv(L'), or any value from
/// `ceiling` up if the eigenvalue is there, or NaN.
struct StepLength::Impl {
  double lowest_directly(const ConstMatrixRef& factor, const ConstMatrixRef& direction,
                         double ceiling) {
    MatrixMap c = work.shaped(factor.rows(), factor.rows());
    reduce_pencil(factor, direction, c);
    if (discs_are_above(c, ceiling)) return ceiling;
    if (c.rows() == 1) return c(0, 0);
    if (c.rows() == 2) return c.trace() / 2 - std::hypot((c(0, 0) - c(1, 1)) / 2, c(1, 0));
    double lowest = std::numeric_limits<double>::quiet_NaN();
    Tridiagonal t;
    if (tridiagonalize(c, t)) bound_eigenvalues(t, kTolerance, {&lowest, 1});
    return lowest;
  }

  double lowest_by_lanczos(const ConstMatrixRef& factor, const ConstMatrixRef& direction,
                           double ceiling) {
    ReducedDirection c(factor, direction, work);
    const LanczosGoal goal = {kLanczosTolerance, ceiling, kMaxSteps};
    RitzValue lowest;
    if (c.order() > kSinglePrecisionOrder) lowest = in_single_precision(factor, direction, c, goal);
    if (!lowest.converged) lowest = lanczos.run(c, {}, goal);
    return lowest.value - lowest.error / 2 - kTolerance * std::abs(lowest.value);
  }

  /// It counts as converged only if the Rayleigh quotient in double precision confirms it.
  RitzValue in_single_precision(const ConstMatrixRef& factor, const ConstMatrixRef& direction,
                                ReducedDirection& c, LanczosGoal goal) {
    const Vector scales = factor.diagonal().cwiseInverse();
    tiles.set_factor(factor, scales);
    const double size = tiles.set_direction(direction, scales);
    const double allowed = kTolerance * std::abs(goal.ceiling);
    goal.ceiling /= size;
    const RitzValue rough = single_lanczos.run(tiles, {}, goal);
    if (!rough.converged && !(rough.error <= kRoughError * std::abs(rough.value))) return {};
    MatrixOf<float> vector;
    single_lanczos.ritz_vector(vector);
    const Vector u = vector.cast<double>();
    Vector image(u.size());
    c.apply(u, image);
    const double value = u.dot(image);
    const double change = std::abs(value - size * rough.value);
    return {value, size * rough.error, change <= std::max(allowed, kTolerance * std::abs(value))};
  }

  Workspace<double> work;
  Lanczos<double> lanczos;
  TiledPencil<float> tiles;
  Lanczos<float> single_lanczos;
};

StepLength::StepLength() : impl_(std::make_unique<Impl>()) {}
StepLength::StepLength(StepLength&&) noexcept = default;
StepLength& StepLength::operator=(StepLength&&) noexcept = default;
StepLength::~StepLength() = default;

double StepLength::operator()(const ConstMatrixRef& factor, const ConstMatrixRef& direction,
                              double limit) {
  const double ceiling = -1 / limit;
  const double lowest = factor.rows() <= kDirectOrder
                            ? impl_->lowest_directly(factor, direction, ceiling)
                            : impl_->lowest_by_lanczos(factor, direction, ceiling);
  if (std::isnan(lowest)) return 0;
  return lowest >= ceiling ? limit : -1 / lowest;
}

}  // namespace pierce::internal
