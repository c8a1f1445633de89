// The PsdPart of a block of order one or two, on matrices of a fixed size. Quadratic cones consist
// of thousands of these, and the calls of BLAS would take ten times as long as the arithmetic.
#pragma once

#include <utility>

#include "cutting/methods/barrier/newton_system.h"
#include "cutting/methods/barrier/psd_part.h"

namespace pierce::internal {

template <int kOrder>
class SmallPart final : public PsdPart {
 public:
  explicit SmallPart(const Lmi& lmi) : PsdPart(lmi), matrices_(lmi.slot_count()) {
    metric_ = lmi.metric().asDiagonal();
    Vector entries;
    for (int j = 0; j < kOrder; ++j) {
      for (int i = j; i < kOrder; ++i) {
        Square unit = Square::Zero();
        unit(i, j) = 1;
        lmi.inner_products(unit, entries);
        for (int slot = 0; slot < entries.size(); ++slot)
          matrices_[slot](i, j) = matrices_[slot](j, i) = entries[slot];
      }
    }
  }

  double start_slack(const Vector& y, double margin) override {
    s_ = sum(y);
    const Square root = metric_.cwiseSqrt();
    const double lowest = lowest_eigenvalue(root, s_);
    const double radius = std::max(-lowest, -lowest_eigenvalue(root, -s_));
    shift_ = std::max(std::max(margin, radius) - lowest, 0.0);
    s_ += shift_ * metric_;
    return shift_ + radius;
  }

  bool start_dual(double product) override {
    z_ = (product * s_.diagonal().cwiseInverse()).asDiagonal();
    ds_ = dz_ = Square::Zero();
    return try_slack_step(0) && try_dual_step(0);
  }

  bool start_near(const Vector& y, double margin, const Matrix& factor) override {
    s_ = sum(y);
    for (shift_ = margin; !factorise(s_ + shift_ / 2 * metric_, s_factor_); shift_ *= 2) {
      if (!(shift_ < 1 / margin)) return false;
    }
    z_ = ds_ = dz_ = Square::Zero();
    if (factor.size() > 0) z_ = factor.lazyProduct(factor.transpose());
    s_ += shift_ * metric_;
    return try_slack_step(0);
  }

  bool centre_dual(double product) override {
    z_ += product * inverse_of(s_factor_);
    return try_dual_step(0);
  }

  double complementarity_after(Steps steps) const override {
    return dot(s_ + steps.slack * ds_, z_ + steps.dual * dz_);
  }

  double violation(const Vector& y) const override {
    if (shift_ == 0) return 0;
    return shift_ * lmi_.metric().cwiseQuotient(lmi_.diagonal_sizes(y)).maxCoeff();
  }

  double shift_gain() const override { return shift_ * dot(metric_, z_); }

  // As in MatrixPart, only sparse matrices count with the entries below their diagonal.
  void add_to(ConstraintSum& proof) override {
    const double across = kOrder == 2 ? std::sqrt(z_.diagonal().prod()) : 0;
    for (int slot = 0; slot < matrices_.size(); ++slot) {
      const Square& f = matrices_[slot];
      double size = slot >= lmi_.first_sparse() ? std::abs(f(kLast, 0)) * across : 0;
      double weight = size > 0 ? across : 0;
      for (int i = 0; i < kOrder; ++i) {
        size += std::abs(f(i, i)) * z_(i, i);
        weight += f(i, i) != 0 ? z_(i, i) : 0;
      }
      proof.add(lmi_.columns()[slot], dot(f, z_), size, weight);
    }
    if (lmi_.first_sparse() > 0) proof.add(kOne, 0, dot(metric_, z_));
  }

  void copy_factor(Matrix& factor) const override { factor = z_factor_; }
  Iterate::Cone save() const override { return {z_factor_, shift_}; }
  void load(const Iterate::Cone& cone) override {
    z_factor_ = cone.factor;
    z_ = z_factor_ * z_factor_.transpose();
    shift_ = cone.shift;
  }

  double add_schur(NewtonSystem& system) override {
    inverse_ = inverse_of(s_factor_);
    predictor_.setZero();
    has_predictor_ = false;
    const SchurTarget target = system.open(unknowns_, clique_);
    for (int slot = 0; slot < matrices_.size(); ++slot) {
      if (unknowns_[slot] < 0) continue;
      const Square image = z_ * matrices_[slot] * inverse_;
      for (int other = 0; other <= slot; ++other) {
        if (unknowns_[other] >= 0) target.add(slot, other, dot(matrices_[other], image));
      }
    }
    system.close(clique_);
    return 1e4 + (1500 + 50.0 * static_cast<double>(clique_.size())) * lmi_.slot_count();
  }

  void add_right_side(double target, Vector& right_side) override {
    spread((predictor_ - shift_ * z_ * metric_ - target * Square::Identity()) * inverse_,
           right_side);
  }

  void set_direction(const Vector& dy, double target) override {
    ds_ = sum(dy) - shift_ * metric_;
    dz_ = -z_ - symmetric((z_ * ds_ + predictor_ - target * Square::Identity()) * inverse_);
    if (!std::exchange(has_predictor_, true)) predictor_ = dz_ * ds_;
  }

  void subtract_new_dual(Vector& residual) override { spread(z_ + dz_, residual); }

  void correct_direction(const Vector& dy) override {
    const Square change = sum(dy);
    dz_ -= symmetric(z_ * change * inverse_);
    ds_ += change;
  }

  void limit(StepLength& /*step_length*/, Steps& steps) const override {
    const auto shorten = [](double lowest, double& step) {
      if (lowest * step < -1) step = -1 / lowest;
    };
    shorten(lowest_eigenvalue(s_factor_, ds_), steps.slack);
    shorten(lowest_eigenvalue(z_factor_, dz_), steps.dual);
  }

  bool try_slack_step(double step) override { return factorise(s_ + step * ds_, s_factor_); }
  bool try_dual_step(double step) override { return factorise(z_ + step * dz_, z_factor_); }

  void commit(Steps steps) override {
    s_ += steps.slack * ds_;
    z_ += steps.dual * dz_;
    shift_ *= 1 - steps.slack;
  }

 private:
  using Square = Eigen::Matrix<double, kOrder, kOrder>;
  static constexpr int kLast = kOrder - 1;

  static double dot(const Square& a, const Square& b) { return a.cwiseProduct(b).sum(); }
  static Square symmetric(const Square& a) { return (a + a.transpose()) / 2; }

  static bool factorise(const Square& a, Square& lower) {
    lower.setZero();
    lower(0, 0) = std::sqrt(a(0, 0));
    if constexpr (kOrder == 2) {
      lower(1, 0) = a(1, 0) / lower(0, 0);
      lower(1, 1) = std::sqrt(a(1, 1) - lower(1, 0) * lower(1, 0));
    }
    return lower(0, 0) > 0 && lower(kLast, kLast) > 0 && lower.allFinite();
  }

  static Square invert_factor(const Square& lower) {
    Square inverse = lower.diagonal().cwiseInverse().asDiagonal();
    if constexpr (kOrder == 2) inverse(1, 0) = -lower(1, 0) * inverse(0, 0) * inverse(1, 1);
    return inverse;
  }
  static Square inverse_of(const Square& lower) {
    const Square inverse = invert_factor(lower);
    return inverse.transpose() * inverse;
  }

  /// Of inv(L) A inv(L').
  static double lowest_eigenvalue(const Square& lower, const Square& a) {
    const Square inverse = invert_factor(lower);
    const Square g = inverse * a * inverse.transpose();
    if constexpr (kOrder == 1) return g(0, 0);
    const double half = (g(0, 0) - g(kLast, kLast)) / 2;
    return g.trace() / 2 - std::sqrt(half * half + g(kLast, 0) * g(kLast, 0));
  }

  Square sum(const Vector& y) const {
    Square total = Square::Zero();
    for (int slot = 0; slot < matrices_.size(); ++slot)
      total += y[lmi_.columns()[slot]] * matrices_[slot];
    return total;
  }

  /// Subtracts trace(F_j A) for the unknowns.
  void spread(const Square& a, Vector& sums) const {
    for (int slot = 0; slot < matrices_.size(); ++slot) {
      if (unknowns_[slot] >= 0) sums[unknowns_[slot]] -= dot(matrices_[slot], a);
    }
  }

  std::vector<Square> matrices_;  // by slot
  Square metric_, s_, z_, ds_, dz_, s_factor_, z_factor_, inverse_, predictor_;
  double shift_ = 0;
  bool has_predictor_ = false;
};

}  // namespace pierce::internal
