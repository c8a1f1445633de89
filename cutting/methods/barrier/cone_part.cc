#include "cutting/methods/barrier/cone_part.h"

#include <algorithm>
#include <utility>

namespace pierce::internal {
namespace {

/// Closer to the central path than this, the two secant equations are one.
constexpr double kCentral = 1e-5;
/// The third derivative is a difference over this share of the Dikin ellipsoid.
constexpr double kDifference = 1e-2;
constexpr double kConeBacktrack = 0.9;
constexpr double kShortestStep = 1e-8;

bool factor(const TripleMatrix& a, TripleMatrix& lower) {
  lower.setZero();
  for (int j = 0; j < 3; ++j) {
    const Triple column = a.col(j) - lower * lower.row(j).transpose();
    if (!(column[j] > 0)) return false;
    for (int i = j; i < 3; ++i) lower(i, j) = column[i] / std::sqrt(column[j]);
  }
  return true;
}

Triple cross(const Triple& a, const Triple& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

}  // namespace

ConePart::ConePart(SmoothCone& cone, const Columns& columns, std::span<const int> unknown_of)
    : cone_(&cone), barrier_(cone.barrier()), columns_(cone.columns()), rows_(cone.primal_rows()) {
  double size = 0;
  for (int c = 0; c < columns_.size(); ++c) {
    const int j = columns_[c];
    unknowns_.push_back(unknown_of[j]);
    if (unknown_of[j] >= 0) clique_.push_back(unknown_of[j]);
    const double reach = columns.fixed(j) ? std::abs(columns.lower[j]) : columns.unit[j];
    size = std::max(size, reach * rows_.col(c).cwiseAbs().maxCoeff());
  }
  centre_ = barrier_.centre() * (size > 0 ? size : 1);
}

Triple ConePart::members_at(const Vector& y) const {
  Triple x = Triple::Zero();
  for (int c = 0; c < columns_.size(); ++c)
    x += (y[columns_[c]] * rows_.col(c)).cast<long double>();
  return x;
}

void ConePart::spread(const Triple& weights, Vector& sums) const {
  for (int c = 0; c < columns_.size(); ++c) {
    if (unknowns_[c] >= 0)
      sums[unknowns_[c]] += static_cast<double>(weights.dot(rows_.col(c).cast<long double>()));
  }
}

bool ConePart::start(const Vector& y, double margin, double product, const Triple& old) {
  const Triple x = members_at(y);
  for (shift_ = margin; !barrier_.contains(x + shift_ / 2 * centre_); shift_ *= 2) {
    if (!(shift_ < 1e30)) return false;
  }
  s_ = x + shift_ * centre_;
  z_ = old + product * barrier_.at(s_).shadow;
  ds_ = dz_ = Triple::Zero();
  return barrier_.dual_contains(z_);
}

double ConePart::complementarity_after(Steps steps) const {
  return static_cast<double>((s_ + steps.slack * ds_).dot(z_ + steps.dual * dz_));
}

double ConePart::violation(const Vector& y) const {
  constexpr double kWorthMeasuring = 1e-5;
  return shift_ == 0 || shift_ > kWorthMeasuring ? shift_ : cone_->violation(y);
}

void ConePart::add_to(ConstraintSum& proof) const {
  for (int c = 0; c < columns_.size(); ++c) {
    const Triple terms = z_.cwiseProduct(rows_.col(c).cast<long double>());
    proof.add(columns_[c], static_cast<double>(terms.sum()),
              static_cast<double>(std::abs(terms.sum())));
  }
}

bool ConePart::add_schur(NewtonSystem& system) {
  const auto [shadow, hessian] = barrier_.at(s_);
  shadow_ = shadow;
  corrector_.setZero();
  has_predictor_ = false;
  TripleMatrix steadied = hessian;
  steadied.diagonal() *= 1 + 1e-18L;
  if (!factor(steadied, hessian_factor_)) return false;

  const long double mean = s_.dot(z_) / 3;
  const Triple dual_shadow = barrier_.shadow_of_dual(z_);
  const Triple off_s = s_ - mean * dual_shadow;
  const Triple off_z = z_ - mean * shadow;
  const long double off = off_s.dot(off_z);
  root_ = std::sqrt(mean) * hessian_factor_;
  if (off > kCentral * mean) {
    // Across both secants, H is what the barrier's own Hessian is.
    const Triple normal = cross(s_, off_s);
    const long double length = hessian_factor_.triangularView<Eigen::Lower>().solve(normal).norm();
    root_ << z_ / std::sqrt(3 * mean), off_z / std::sqrt(off), std::sqrt(mean) / length * normal;
  }
  for (int r = 0; r < 3; ++r) {
    outer_.clear();
    for (int c = 0; c < columns_.size(); ++c) {
      if (unknowns_[c] < 0) continue;
      outer_.push_back(
          {unknowns_[c], static_cast<double>(root_.col(r).dot(rows_.col(c).cast<long double>()))});
    }
    system.add_outer(outer_, 1);
  }
  return root_.allFinite();
}

void ConePart::add_right_side(double target, Vector& sums) const {
  spread(target * shadow_ + corrector_ + scaled(shift_ * centre_), sums);
}

void ConePart::set_direction(const Vector& dy, double target) {
  ds_ = members_at(dy) - shift_ * centre_;
  dz_ = target * shadow_ + corrector_ - z_ - scaled(ds_);
  if (!std::exchange(has_predictor_, true)) find_corrector();
}

void ConePart::find_corrector() {
  const auto lower = hessian_factor_.triangularView<Eigen::Lower>();
  const Triple other =
      hessian_factor_.transpose().triangularView<Eigen::Upper>().solve(lower.solve(dz_));
  const long double length = (hessian_factor_.transpose() * ds_).norm();
  const Triple nudge = kDifference / length * ds_;
  if (!barrier_.contains(s_ + nudge) || !barrier_.contains(s_ - nudge)) return;
  corrector_ = (barrier_.at(s_ + nudge).hessian - barrier_.at(s_ - nudge).hessian) * other *
               (length / (4 * kDifference));
}

void ConePart::correct_direction(const Vector& dy) {
  const Triple change = members_at(dy);
  ds_ += change;
  dz_ -= scaled(change);
}

void ConePart::limit(Steps& steps) const {
  while (steps.slack > kShortestStep && !barrier_.contains(s_ + steps.slack * ds_))
    steps.slack *= kConeBacktrack;
  while (steps.dual > kShortestStep && !barrier_.dual_contains(z_ + steps.dual * dz_))
    steps.dual *= kConeBacktrack;
}

void ConePart::commit(Steps steps) {
  s_ += steps.slack * ds_;
  z_ += steps.dual * dz_;
  shift_ *= 1 - steps.slack;
}

}  // namespace pierce::internal
