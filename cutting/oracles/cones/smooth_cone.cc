#include "cutting/oracles/cones/smooth_cone.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace pierce::internal {
namespace {

constexpr double kLeastShift = 1e-13;
constexpr double kMostShift = 1e14;
constexpr int kBisections = 16;
/// Beyond this ratio the coefficients of a tangent overflow.
constexpr double kSteepest = 600;

Vector triple(double first, double second, double third) {
  Vector x(3);
  x << first, second, third;
  return x;
}

Vector exponential_tangent(double ratio) {
  const double r = std::clamp(ratio, -kSteepest, kSteepest);
  return triple(std::exp(-r / 2), std::exp(r / 2) * (r - 1), -std::exp(r / 2)).stableNormalized();
}

}  // namespace

SmoothCone::SmoothCone(int index, const Cone& cone, std::vector<std::vector<Term>> members)
    : index_(index),
      dual_(cone.kind == ConeKind::kDualExponential || cone.kind == ConeKind::kDualPower),
      members_(std::move(members)) {
  if (cone.kind == ConeKind::kPower || cone.kind == ConeKind::kDualPower) {
    weights_ = Eigen::Map<const Vector>(cone.weights.data(), std::ssize(cone.weights));
    weights_ /= weights_.sum();
  }
  if (!SmoothCone::has_barrier()) return;
  std::map<int, Vector> by_column;
  for (int i = 0; i < 3; ++i) {
    for (const auto& [j, a] : members_[i])
      by_column.try_emplace(j, Vector::Zero(3)).first->second[i] += a;
  }
  primal_rows_.resize(3, std::ssize(by_column));
  for (const auto& [j, column] : by_column) {
    const Vector primal = to_primal(column);
    std::copy(primal.begin(), primal.end(), &primal_rows_(0, std::ssize(columns_)));
    columns_.push_back(j);
  }
}

Vector SmoothCone::to_primal(Vector x) const {
  if (!dual_) return x;
  if (is_exponential()) return triple(x[0], -x[2], x[2] - x[1]);
  x.head(leading()).array() /= weights_.array();
  return x;
}

bool SmoothCone::contains(const Vector& x) const {
  if (x.head(leading()).minCoeff() <= 0) return false;
  if (is_exponential()) return x[2] <= x[1] * (std::log(x[0]) - std::log(x[1]));
  return x.head(leading()).array().pow(weights_.array()).prod() >=
         x.tail(x.size() - leading()).norm();
}

Vector SmoothCone::power_tangent(const Vector& at) const {
  const Eigen::ArrayXd head = at.head(leading());
  Vector z(at.size());
  z << head.pow(weights_.array()).prod() * weights_.array() / head,
      -at.tail(at.size() - leading()).normalized();
  return z;
}

Cut SmoothCone::make_cut(Vector z) const {
  z = to_primal(std::move(z));
  std::vector<Term> terms;
  for (int i = 0; i < z.size(); ++i) {
    for (const auto& [j, a] : members_[i]) terms.push_back({j, z[i] * a});
  }
  return {.terms = collect_terms(std::move(terms)), .witness = z};
}

void SmoothCone::first_cuts(std::vector<Cut>& cuts) {
  const auto count = std::ssize(members_);
  for (int i = 0; i < leading(); ++i) cuts.push_back(make_cut(Vector::Unit(count, i)));
  if (is_exponential()) {
    for (const double ratio : {-3.0, -1.0, 0.0, 1.0, 3.0}) {
      cuts.push_back(make_cut(exponential_tangent(ratio)));
    }
    return;
  }
  for (Eigen::Index i = leading(); i < count; ++i) {
    for (const double sign : {-1.0, 1.0}) {
      Vector at = sign * Vector::Unit(count, i);
      at.head(leading()).setOnes();
      cuts.push_back(make_cut(power_tangent(at)));
    }
  }
}

double SmoothCone::separate(const Vector& y, Cut& cut) {
  const auto count = std::ssize(members_);
  Vector x(count);
  Vector sizes(count);
  for (int i = 0; i < count; ++i) {
    x[i] = activity(members_[i], y);
    sizes[i] = term_size(members_[i], y);
  }
  const double largest = sizes.maxCoeff();
  sizes = (sizes.array() > 0).select(sizes, largest > 0 ? std::min(1.0, largest) : 1);
  sizes.tail(count - leading()) *= is_exponential() ? -1 : 0;
  const auto moved = [&](double shift) { return to_primal(x + shift * sizes); };

  double low = kLeastShift;
  double high = kMostShift;
  if (contains(moved(low))) return 0;
  for (int step = 0; step < kBisections; ++step) {
    const double middle = std::sqrt(low * high);
    (contains(moved(middle)) ? high : low) = middle;
  }
  const Vector at = moved(high);
  if (int worst = 0; moved(low).head(leading()).minCoeff(&worst) <= 0 || !contains(at)) {
    cut = make_cut(Vector::Unit(count, worst));
  } else {
    cut = make_cut(is_exponential() ? exponential_tangent(at[2] / at[1]) : power_tangent(at));
  }
  return high;
}

void SmoothCone::credit(const Cut& cut, double multiplier, Dual& dual) const {
  for (int i = 0; i < cut.witness.size(); ++i) dual.cones[index_][i] += multiplier * cut.witness(i);
}

}  // namespace pierce::internal
