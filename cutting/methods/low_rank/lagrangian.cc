#include "cutting/methods/low_rank/lagrangian.h"

namespace pierce::internal {
namespace {

/// More pairs cost more than they gain in the few steps between two updates at a node.
constexpr int kNodePairs = 4;
/// The weight of the constraints in a row's curvature, and the diagonal's penalty relative to that.
constexpr double kStiffnessWeight = 0.55;
constexpr double kDiagonalPenalty = 0.8;
/// A factor of low rank leaves some multipliers of the diagonal undetermined.
constexpr double kGuessRidge = 1e-3;

/// A rough step does, since the multipliers soon change.
constexpr int kMostShortenings = 5;
constexpr double kShortening = 0.4;

}  // namespace

template <class Real>
Lagrangian<Real>::Lagrangian(const LiftedNode& node, double& work) : node_(node), work_(work) {
  constant_ = node.offset;
  Vector norms(order_);
  std::vector<double> positive;
  for (int i = 0; i < order_; ++i) {
    const double own = node.is_traced[i] != 0 ? 0 : node.cost(i, i);
    norms[i] = std::sqrt(std::max(0.0, node.cost.col(i).squaredNorm() - own * own));
    if (norms[i] > 0) positive.push_back(norms[i]);
  }
  if (!positive.empty()) {
    const auto median = positive.begin() + std::ssize(positive) / 2;
    std::ranges::nth_element(positive, median);
    cost_scale_ = std::max(*median, 1e-3 * norms.maxCoeff()) / std::sqrt(order_);
  }
  cost_norms_.setZero(stride_);
  cost_norms_.head(order_) = (norms / cost_scale_).cast<Real>();
  base_.setZero(stride_, stride_);
  base_.topLeftCorner(order_, order_) = (2 / cost_scale_ * node.cost).cast<Real>();
  for (int i = 0; i < order_; ++i) {
    if (node.is_traced[i] != 0) continue;
    constant_ += node.cost(i, i);
    base_(i, i) = 0;
  }
  weights_ = base_;
  gram_.resize(stride_, stride_);
}

template <class Real>
void Lagrangian<Real>::set_factor(const Matrix& factor) {
  for (Dense* matrix : {&factor_, &u_, &trial_, &gradient_, &trial_gradient_})
    matrix->setZero(stride_, factor.cols());
  factor_.topRows(order_) = factor.cast<Real>();
}

template <class Real>
void Lagrangian<Real>::load(const ActiveSet& set, double strength) {
  terms_.load(set, stride_, cost_scale_, strength);
  work_ += 3 * terms_.work;
  if (terms_.is_empty()) weights_ = base_;
  precondition();
  if (has_kernel() && held_diagonal_.size() == 0) guess_diagonal_multipliers();
}

template <class Real>
void Lagrangian<Real>::precondition() {
  Column curvatures = 2 * cost_norms_;
  if (!has_fixed_multipliers_) curvatures += Real(kStiffnessWeight) * terms_.stiffness;
  for (const auto [first, count] : node_.groups)
    curvatures.segment(first, count).setConstant(curvatures.segment(first, count).mean());
  const Real mean = std::max(curvatures.sum() / Real(order_), Real(1));
  curvatures = curvatures.max(Real(0.1) * mean);
  row_weights_ = (curvatures / mean).sqrt();
  if (!has_kernel()) return;

  diagonal_penalties_ = Real(kDiagonalPenalty) * curvatures;
  diagonal_penalties_.tail(stride_ - order_).setZero();
  inverse_lengths_ = row_weights_.inverse();
  Matrix scaled =
      inverse_lengths_.head(order_).matrix().template cast<double>().asDiagonal() * node_.kernel;
  Matrix squares = scaled.transpose() * scaled;
  cholesky(squares);
  squares.triangularView<Eigen::Lower>().transpose().solveInPlace<Eigen::OnTheRight>(scaled);
  kernel_.setZero(stride_, scaled.cols());
  kernel_.topRows(order_) = scaled.cast<Real>();
  work_ += 6.0 * order_ * double(squares.size());
}

// The least gradient at V, with the projector P off the kernel: (P o X) z = diag(P weights X).
template <class Real>
void Lagrangian<Real>::guess_diagonal_multipliers() {
  if (!terms_.is_empty()) weigh_constraints();
  const Matrix& q = node_.kernel;
  const Matrix v = factor();
  Matrix gradient = weights_.topLeftCorner(order_, order_).template cast<double>() * v;
  gradient -= q * (q.transpose() * gradient).eval();
  Vector z = gradient.cwiseProduct(v).rowwise().sum();
  Matrix squares =
      (Matrix::Identity(order_, order_) - q * q.transpose()).cwiseProduct(v * v.transpose());
  squares.diagonal().array() += kGuessRidge;
  held_diagonal_.setZero(stride_);
  work_ += (order_ + 300.0) * order_ * order_;
  if (!node_.groups.empty() || !cholesky(squares)) return;
  squares.triangularView<Eigen::Lower>().solveInPlace(z);
  squares.triangularView<Eigen::Lower>().transpose().solveInPlace(z);
  held_diagonal_.head(order_) = z.cast<Real>();
}

// Returns what the constraints add to <weights, X> / 2.
template <class Real>
double Lagrangian<Real>::weigh_constraints() {
  Real* const weights = weights_.data();
  const std::ptrdiff_t stride = stride_;
  Kernels::gram(factor_.data(), stride_, order_, int(factor_.cols()), gram_.data());
  for (std::ptrdiff_t i = 0; i < order_; ++i) {
    const Real* const base = &base_(0, i);
    for (std::ptrdiff_t j = 0; j <= i; j += Kernels::kWidth)
      Kernels::store(weights + i * stride + j, Kernels::load(base + j));
  }
  const double value = terms_.weigh(gram_.data(), weights);
  Kernels::mirror(weights, stride_, order_);
  for (int i = 0; i < order_; ++i) weights_(i, i) = 2 * weights_(i, i) - base_(i, i);
  work_ += order_ * order_ * (double(factor_.cols()) * sizeof(Real) / 8 + 6) + terms_.work;
  return value;
}

// The rows of a group get their mean.
template <class Real>
auto Lagrangian<Real>::row_products(const Dense& first, const Dense& second) const -> Column {
  Column products = first.col(0).array() * second.col(0).array();
  for (int k = 1; k < first.cols(); ++k) products += first.col(k).array() * second.col(k).array();
  for (const auto [start, count] : node_.groups)
    products.segment(start, count).setConstant(products.segment(start, count).mean());
  return products;
}

template <class Real>
void Lagrangian<Real>::project(Dense& matrix) const {
  const Dense along = kernel_.transpose() * matrix;
  matrix.noalias() -= kernel_ * along;
  work_ += 4.0 * double(kernel_.size() * matrix.cols()) + 2e4;
}

template <class Real>
double Lagrangian<Real>::penalise_diagonal(Dense& gradient) {
  diagonal_errors_ = row_products(factor_, factor_) - 1;
  diagonal_errors_.tail(stride_ - order_).setZero();
  diagonal_ = held_diagonal_ - diagonal_penalties_ * diagonal_errors_;
  for (int k = 0; k < gradient.cols(); ++k) {
    gradient.col(k).array() =
        (gradient.col(k).array() - diagonal_ * factor_.col(k).array()) * inverse_lengths_;
  }
  project(gradient);
  return -((held_diagonal_ + diagonal_) * diagonal_errors_).template cast<double>().sum() / 4;
}

// Leaves V in `factor_`.
template <class Real>
double Lagrangian<Real>::evaluate(const Dense& u, Dense& gradient) {
  const auto rank = static_cast<int>(u.cols());
  if (!has_kernel())
    inverse_lengths_ = (row_products(u, u) + std::numeric_limits<Real>::min()).sqrt().inverse();
  for (int k = 0; k < rank; ++k) factor_.col(k).array() = u.col(k).array() * inverse_lengths_;

  const double value = has_fixed_multipliers_ || terms_.is_empty() ? 0 : weigh_constraints();
  Kernels::multiply(weights_.data(), factor_.data(), stride_, order_, rank, gradient.data());
  diagonal_ = row_products(gradient, factor_);
  weighted_value_ = diagonal_.template cast<double>().sum() / 2;
  work_ += (order_ + 60.0) * order_ * rank * sizeof(Real) / 4 + 5e3;
  if (has_kernel()) return value + weighted_value_ + penalise_diagonal(gradient);
  for (int k = 0; k < rank; ++k) {
    gradient.col(k).array() =
        (gradient.col(k).array() - diagonal_ * factor_.col(k).array()) * inverse_lengths_;
  }
  return value + weighted_value_;
}

// The two loops of L-BFGS. Returns the slope along the direction.
template <class Real>
Real Lagrangian<Real>::find_direction(int pairs, int newest, Real scale) {
  const auto at = [&](int age) { return (newest - age + kMostPairs) % kMostPairs; };
  const auto step = [&](Real factor, Real weight, const Dense& along, const Dense& other) {
    return Kernels::update_and_dot(direction_.data(), factor, weight, along.data(), other.data(),
                                   direction_.size());
  };
  direction_ = gradient_;
  if (pairs == 0) return step(-scale, 0, gradient_, gradient_);
  std::array<Real, kMostPairs> shares{};
  Real product = step(-1, 0, gradient_, moves_[newest]);
  for (int age = 0; age < pairs; ++age) {
    const bool is_last = age + 1 == pairs;
    shares[age] = product / curvatures_[at(age)];
    product = step(is_last ? scale : 1, -shares[age], changes_[at(age)],
                   is_last ? changes_[at(age)] : moves_[at(age + 1)]);
  }
  for (int age = pairs - 1; age >= 0; --age) {
    product = step(1, shares[age] - product / curvatures_[at(age)], moves_[at(age)],
                   age == 0 ? gradient_ : changes_[at(age - 1)]);
  }
  return product;
}

template <class Real>
double Lagrangian<Real>::minimise(int most_steps, double tolerance) {
  constexpr double kNoise = 8 * std::numeric_limits<Real>::epsilon();
  const int memory = sizeof(Real) == sizeof(double) ? kMostPairs : kNodePairs;
  u_ = row_weights_.matrix().asDiagonal() * factor_;
  if (has_kernel()) project(u_);
  double value = evaluate(u_, gradient_);
  Real scale = first_scale_ > 0 ? first_scale_ : Real(0.1 / std::sqrt(order_));
  for (int step = 0, pairs = 0, newest = 0; step < most_steps; ++step) {
    if (tolerance > 0 && gradient_.norm() <= tolerance) break;
    const Real slope = find_direction(pairs, newest, scale);
    if (!(slope < 0)) break;
    const double noise = kNoise * (std::abs(value) + diagonal_.abs().sum());
    double reached = 0;
    Real length = 1;
    for (int tries = 0; tries < kMostShortenings; ++tries, length *= Real(kShortening)) {
      trial_ = u_ + length * direction_;
      reached = evaluate(trial_, trial_gradient_);
      if (reached <= value + 1e-4 * length * slope + noise) break;
    }
    const int next = (newest + 1) % kMostPairs;
    moves_[next] = trial_ - u_;
    changes_[next] = trial_gradient_ - gradient_;
    curvatures_[next] = moves_[next].cwiseProduct(changes_[next]).sum();
    const Real squares = changes_[next].squaredNorm();
    if (curvatures_[next] > Real(1e-6) * scale * squares && squares > Real(1e-30)) {
      scale = curvatures_[next] / squares;
      newest = next;
      pairs = std::min(pairs + 1, memory);
    } else {
      pairs = std::min(pairs, kMostPairs - 1);
    }
    u_.swap(trial_);
    gradient_.swap(trial_gradient_);
    value = reached;
  }
  if (!has_fixed_multipliers_) first_scale_ = scale;
  return gradient_.norm();
}

template <class Real>
double Lagrangian<Real>::update_multipliers() {
  double violation = terms_.update();
  double estimate = weighted_value_ - terms_.weighted_constants();
  if (has_kernel()) {
    held_diagonal_ = diagonal_;
    violation = std::max<double>(violation, diagonal_errors_.abs().maxCoeff());
    estimate -= (diagonal_ * diagonal_errors_).template cast<double>().sum() / 2;
  }
  dual_estimate_ = constant_ + cost_scale_ * estimate;
  return violation;
}

template <class Real>
Vector Lagrangian<Real>::diagonal_multipliers(int steps) {
  if (steps > 0) {
    const Dense factor = factor_;
    has_fixed_multipliers_ = true;
    precondition();
    minimise(steps);
    has_fixed_multipliers_ = false;
    factor_ = factor;
  }
  Vector multipliers = cost_scale_ / 2 * diagonal_.head(order_).template cast<double>();
  for (int i = 0; i < order_; ++i) multipliers[i] += node_.is_traced[i] != 0 ? 0 : node_.cost(i, i);
  return multipliers;
}

template <class Real>
Matrix Lagrangian<Real>::gram() {
  Kernels::gram(factor_.data(), stride_, order_, int(factor_.cols()), gram_.data());
  Matrix x(order_, order_);
  for (int i = 0; i < order_; ++i) {
    for (int j = 0; j <= i; ++j) x(i, j) = x(j, i) = gram_(j, i);
  }
  return x;
}

template class Lagrangian<float>;
template class Lagrangian<double>;

}  // namespace pierce::internal
