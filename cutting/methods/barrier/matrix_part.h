// The PsdPart of a block of any order. Its products go through BLAS, or along a sparse pattern.
#pragma once

#include "cutting/methods/barrier/psd_part.h"
#include "cutting/methods/barrier/schur_block.h"

namespace pierce::internal {

class MatrixPart final : public PsdPart {
 public:
  explicit MatrixPart(const Lmi& lmi);

  void attach(std::span<const int> unknown_of) override;
  double start_slack(const Vector& y, double margin) override;
  bool start_dual(double product) override;
  bool start_near(const Vector& y, double margin, const Matrix& factor) override;
  bool centre_dual(double product) override;
  double complementarity_after(Steps steps) const override;
  double violation(const Vector& y) const override;
  double shift_gain() const override;
  void add_to(ConstraintSum& proof) override;
  void copy_factor(Matrix& factor) const override;
  Iterate::Cone save() const override;
  void load(const Iterate::Cone& cone) override;
  double add_schur(NewtonSystem& system) override;
  void add_right_side(double target, Vector& right_side) override;
  void set_direction(const Vector& dy, double target) override;
  void subtract_new_dual(Vector& residual) override;
  void correct_direction(const Vector& dy) override;
  void limit(StepLength& step_length, Steps& steps) const override;
  bool try_slack_step(double step) override;
  bool try_dual_step(double step) override;
  void commit(Steps steps) override;

 private:
  /// A change of S: the matrix plus U diag(weights) U', for the vectors U that are kept apart.
  struct Change {
    Matrix matrix;
    Vector weights;
  };

  void find_pattern();
  void expand(const Vector& dy, double shift, Change& change) const;
  void times_matrix(const Matrix& left, const Change& change, Matrix& product) const;
  void add_vectors(Change& change) const;
  /// Adds weight * trace(F_j C inv(S)) for C = product_' + vector_part U'.
  void add_products(const Matrix& vector_part, double weight, Vector& sums);
  /// Subtracts sym(C inv(S)) for C = product_ + vector_part U'.
  void subtract_from_dz(const Matrix& vector_part);
  void add_free(double weight, Vector& sums) const;

  SchurBlock schur_;
  /// Where the columns' matrices have entries, if that is a small part of the block.
  std::vector<std::pair<int, int>> pattern_;
  /// With a pattern, the vectors U of the low-rank matrices never become part of a product. Besides
  /// time, that saves the digits that a huge multiple of u u' would wipe out.
  Matrix vectors_, inverse_vectors_, z_vectors_, predictor_vectors_;
  std::vector<Term> vector_terms_;  // the column and the weight of each
  std::span<const int> unknown_of_;

  double shift_ = 0;
  bool has_predictor_ = false;
  Matrix s_, z_, s_factor_, z_factor_, inverse_, dz_, predictor_, product_, scratch_;
  Change ds_, correction_;
  Vector products_, roots_;
};

}  // namespace pierce::internal
