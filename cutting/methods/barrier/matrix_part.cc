#include "cutting/methods/barrier/matrix_part.h"

#include <algorithm>
#include <utility>

#include "cutting/core/packed.h"
#include "cutting/methods/barrier/newton_system.h"

namespace pierce::internal {
namespace {

/// Sparse products pay if the lower triangle's entries are at most this share of n * n.
constexpr double kSparseProductShare = 1.0 / 40;

/// Low-rank matrices are kept apart if their vectors are at most this share of n.
constexpr double kFewVectorsShare = 0.25;

}  // namespace

MatrixPart::MatrixPart(const Lmi& lmi) : PsdPart(lmi), schur_(lmi) {
  for (Matrix* m :
       {&s_, &z_, &s_factor_, &z_factor_, &inverse_, &ds_.matrix, &dz_, &product_, &scratch_}) {
    m->setZero(lmi.order(), lmi.order());
  }
  find_pattern();
}

void MatrixPart::find_pattern() {
  const int n = lmi_.order();
  for (int slot = 0; slot < lmi_.first_low_rank(); ++slot) {
    if (lmi_.columns()[slot] != kOne) return;
  }
  for (int slot = lmi_.first_sparse(); slot < lmi_.slot_count(); ++slot) {
    if (lmi_.columns()[slot] == kOne) continue;
    for (const Entry& e : lmi_.data().sparse.of(slot - lmi_.first_sparse())) {
      if (std::exchange(scratch_(e.row, e.column), 1) == 0) pattern_.emplace_back(e.column, e.row);
    }
  }
  const LowRankMatrices& low = lmi_.data().low_rank;
  std::vector<int> vectors;
  for (int m = 0; m < low.variables.size(); ++m) {
    for (int r = low.starts[m]; r < low.starts[m + 1] && low.variables[m] != kOne; ++r) {
      vectors.push_back(r);
      vector_terms_.push_back({low.variables[m], low.weights[r]});
    }
  }
  if (pattern_.size() > kSparseProductShare * n * n || vectors.size() > kFewVectorsShare * n) {
    pattern_ = {};
    vector_terms_ = {};
    return;
  }
  std::sort(pattern_.begin(), pattern_.end());
  vectors_ = lmi_.factors()(Eigen::all, vectors);
}

void MatrixPart::attach(std::span<const int> unknown_of) {
  unknown_of_ = unknown_of;
  PsdPart::attach(unknown_of);
}

double MatrixPart::start_slack(const Vector& y, double margin) {
  lmi_.sum(y, s_);
  // Gershgorin's discs and the Frobenius norm both bound the spectrum in the metric.
  roots_ = lmi_.metric().cwiseSqrt().cwiseInverse();
  scratch_ = roots_.asDiagonal() * s_ * roots_.asDiagonal();
  products_ = scratch_.cwiseAbs().colwise().sum();
  const double radius = std::min(products_.maxCoeff(), scratch_.norm());
  const double lowest =
      (scratch_.diagonal() + scratch_.diagonal().cwiseAbs() - products_).minCoeff();
  shift_ = std::max(margin, radius) - std::max(lowest, -radius);
  shift_ = std::max(shift_, 0.0);
  s_.diagonal() += shift_ * lmi_.metric();
  return shift_ + radius;
}

bool MatrixPart::start_dual(double product) {
  z_.setZero();
  z_.diagonal() = product * s_.diagonal().cwiseInverse();
  ds_.matrix.setZero();
  dz_.setZero();
  has_predictor_ = false;
  return try_slack_step(0) && try_dual_step(0);
}

bool MatrixPart::start_near(const Vector& y, double margin, const Matrix& factor) {
  lmi_.sum(y, s_);
  const auto is_definite = [&](double shift) {
    s_factor_ = s_;
    s_factor_.diagonal() += shift * lmi_.metric();
    return cholesky(s_factor_);
  };
  for (shift_ = margin; !is_definite(shift_ / 2); shift_ *= 2) {
    if (!(shift_ < 1 / margin)) return false;
  }
  z_.setZero();
  if (factor.size() > 0) z_.noalias() = factor * factor.transpose();
  ds_.matrix.setZero();
  dz_.setZero();
  s_.diagonal() += shift_ * lmi_.metric();
  return try_slack_step(0);
}

bool MatrixPart::centre_dual(double product) {
  inverse_ = s_factor_;
  invert_from_cholesky(inverse_);
  fill_upper(inverse_);
  z_ += product * inverse_;
  return try_dual_step(0);
}

double MatrixPart::complementarity_after(Steps steps) const {
  return (s_ + steps.slack * ds_.matrix).cwiseProduct(z_ + steps.dual * dz_).sum();
}

double MatrixPart::violation(const Vector& y) const {
  if (shift_ == 0) return 0;
  return shift_ * lmi_.metric().cwiseQuotient(lmi_.diagonal_sizes(y)).maxCoeff();
}

double MatrixPart::shift_gain() const { return shift_ * lmi_.metric().dot(z_.diagonal()); }

void MatrixPart::add_to(ConstraintSum& proof) {
  lmi_.inner_products(z_, products_);
  for (int slot = 0; slot < lmi_.slot_count(); ++slot) {
    proof.add(lmi_.columns()[slot], products_[slot], 0);
  }
  // The sizes of dense matrices are taken from their diagonals, which errs on the strict side.
  for (const Lmi::DiagonalEntry& e : lmi_.diagonal()) {
    if (e.slot >= lmi_.first_sparse()) break;
    proof.add(lmi_.columns()[e.slot], 0, std::abs(e.value) * z_(e.row, e.row), z_(e.row, e.row));
  }
  if (lmi_.first_sparse() > 0) proof.add(kOne, 0, lmi_.metric().dot(z_.diagonal()));
  roots_ = z_.diagonal().cwiseSqrt();
  for (int slot = lmi_.first_sparse(); slot < lmi_.slot_count(); ++slot) {
    double size = 0;
    double weight = 0;
    for (const Entry& e : lmi_.data().sparse.of(slot - lmi_.first_sparse())) {
      size += std::abs(e.value) * roots_[e.row] * roots_[e.column];
      weight += roots_[e.row] * roots_[e.column];
    }
    proof.add(lmi_.columns()[slot], 0, size, weight);
  }
}

Iterate::Cone MatrixPart::save() const {
  return {z_factor_.triangularView<Eigen::Lower>(), shift_};
}

void MatrixPart::load(const Iterate::Cone& cone) {
  z_factor_ = cone.factor;
  z_.noalias() = z_factor_ * z_factor_.transpose();
  shift_ = cone.shift;
}

void MatrixPart::copy_factor(Matrix& factor) const {
  factor = z_factor_.triangularView<Eigen::Lower>();
}

double MatrixPart::add_schur(NewtonSystem& system) {
  inverse_ = s_factor_;
  invert_from_cholesky(inverse_);
  fill_upper(inverse_);
  has_predictor_ = false;
  if (!vector_terms_.empty()) {
    inverse_vectors_.noalias() = inverse_ * vectors_;
    z_vectors_.noalias() = z_ * vectors_;
    predictor_vectors_.setZero(vectors_.rows(), vectors_.cols());
  }
  const double work = schur_.add(inverse_, z_, system.open(unknowns_, clique_));
  system.close(clique_);
  const double n = lmi_.order();
  return work + (pattern_.empty() ? 16 : 6) * n * n * n + 2000 * n * n + 2e5 +
         40 * lmi_.pass_cost();
}

void MatrixPart::expand(const Vector& dy, double shift, Change& change) const {
  change.weights.resize(std::ssize(vector_terms_));
  for (int r = 0; r < vector_terms_.size(); ++r) {
    change.weights[r] = vector_terms_[r].coefficient * dy[vector_terms_[r].variable];
  }
  if (pattern_.empty()) {
    lmi_.sum(dy, change.matrix);
  } else {
    change.matrix.setZero();
    lmi_.add_sparse(dy, change.matrix);
  }
  change.matrix.diagonal() -= shift * lmi_.metric();
}

void MatrixPart::times_matrix(const Matrix& left, const Change& change, Matrix& product) const {
  if (pattern_.empty()) {
    product.noalias() = left * change.matrix;
    return;
  }
  product.setZero(left.rows(), left.cols());
  for (const auto& [j, i] : pattern_) {
    const double entry = change.matrix(i, j);
    if (entry == 0) continue;
    product.col(j) += entry * left.col(i);
    if (i != j) product.col(i) += entry * left.col(j);
  }
}

void MatrixPart::add_vectors(Change& change) const {
  if (vector_terms_.empty()) return;
  change.matrix.noalias() += (vectors_ * change.weights.asDiagonal()) * vectors_.transpose();
}

void MatrixPart::add_products(const Matrix& vector_part, double weight, Vector& sums) {
  // `product_` is a transpose, so that the sparse product reads whole columns.
  if (pattern_.empty()) {
    scratch_.noalias() = inverse_ * product_;
  } else {
    for (const auto& [j, i] : pattern_) {
      scratch_(i, j) = inverse_.col(i).dot(product_.col(j));
      if (i != j) scratch_(j, i) = inverse_.col(j).dot(product_.col(i));
    }
  }
  if (vector_terms_.empty()) {
    lmi_.inner_products(scratch_, products_);
    return add_free(weight, sums);
  }
  for (const auto& [j, i] : pattern_) {
    scratch_(i, j) += inverse_vectors_.row(i).dot(vector_part.row(j));
    if (i != j) scratch_(j, i) += inverse_vectors_.row(j).dot(vector_part.row(i));
  }
  lmi_.inner_products(scratch_, products_, lmi_.first_sparse());
  products_.head(lmi_.first_sparse()).setZero();
  add_free(weight, sums);
  const Matrix images = product_ * vectors_ + vectors_ * (vector_part.transpose() * vectors_);
  for (int r = 0; r < vector_terms_.size(); ++r) {
    const auto [column, own] = vector_terms_[r];
    if (const int unknown = unknown_of_[column]; unknown >= 0) {
      sums[unknown] += weight * own * inverse_vectors_.col(r).dot(images.col(r));
    }
  }
}

void MatrixPart::add_free(double weight, Vector& sums) const {
  for (int slot = 0; slot < lmi_.slot_count(); ++slot) {
    if (unknowns_[slot] >= 0) sums[unknowns_[slot]] += weight * products_[slot];
  }
}

void MatrixPart::add_right_side(double target, Vector& right_side) {
  if (!has_predictor_ && shift_ == 0 && target == 0) return;
  product_.noalias() = (-shift_ * lmi_.metric()).asDiagonal() * z_;
  if (has_predictor_) product_ += predictor_.transpose();
  product_.diagonal().array() -= target;
  add_products(predictor_vectors_, -1, right_side);
}

void MatrixPart::set_direction(const Vector& dy, double target) {
  expand(dy, shift_, ds_);
  times_matrix(z_, ds_, product_);
  if (has_predictor_) product_ += predictor_;
  product_.diagonal().array() -= target;
  dz_ = -z_;
  subtract_from_dz(z_vectors_ * ds_.weights.asDiagonal() + predictor_vectors_);
  if (!has_predictor_) {
    times_matrix(dz_, ds_, predictor_);
    if (!vector_terms_.empty()) predictor_vectors_ = dz_ * vectors_ * ds_.weights.asDiagonal();
    has_predictor_ = true;
  }
  add_vectors(ds_);
}

void MatrixPart::subtract_from_dz(const Matrix& vector_part) {
  dz_.noalias() -= product_ * inverse_;
  if (!vector_terms_.empty()) dz_.noalias() -= vector_part * inverse_vectors_.transpose();
  symmetrize(dz_);
}

void MatrixPart::subtract_new_dual(Vector& residual) {
  scratch_ = z_ + dz_;
  lmi_.inner_products(scratch_, products_);
  add_free(-1, residual);
}

void MatrixPart::correct_direction(const Vector& dy) {
  correction_.matrix.resizeLike(z_);
  expand(dy, 0, correction_);
  times_matrix(z_, correction_, product_);
  subtract_from_dz(z_vectors_ * correction_.weights.asDiagonal());
  add_vectors(correction_);
  ds_.matrix += correction_.matrix;
}

void MatrixPart::limit(StepLength& step_length, Steps& steps) const {
  steps.slack = step_length(s_factor_, ds_.matrix, steps.slack);
  steps.dual = step_length(z_factor_, dz_, steps.dual);
}

bool MatrixPart::try_slack_step(double step) {
  s_factor_ = s_ + step * ds_.matrix;
  return cholesky(s_factor_);
}

bool MatrixPart::try_dual_step(double step) {
  z_factor_ = z_ + step * dz_;
  return cholesky(z_factor_);
}

void MatrixPart::commit(Steps steps) {
  s_ += steps.slack * ds_.matrix;
  z_ += steps.dual * dz_;
  shift_ *= 1 - steps.slack;
}

}  // namespace pierce::internal
