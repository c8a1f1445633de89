// One block's share of the interior-point iterate: the slack S = X(y) + shift * M and the dual
// matrix Z. The direction is that of Helmberg, Kojima and Monteiro (HKM):
//     dS = X(dy) - shift * M,
//     dZ = -Z - sym((Z dS + dZp dSp - target * I) inv(S)),
// where dZp dSp comes from the predictor and `target` is the wanted product of S and Z.
#pragma once

#include <vector>

#include "cutting/methods/barrier/iterate.h"
#include "cutting/methods/barrier/newton_system.h"
#include "cutting/methods/barrier/schur_block.h"
#include "cutting/proof/proof.h"
#include "projection/search/step_length.h"

namespace pierce::internal {

/// How far the slack and the dual side of the iterate can move, or do move.
struct Steps {
  double slack;
  double dual;
};

/// It keeps what it has learnt about the block's pattern, and its workspaces, between solves.
class PsdPart {
 public:
  explicit PsdPart(const Lmi& lmi);

  const Lmi& lmi() const { return lmi_; }

  /// `unknown_of` has the place of each free column in the Newton system, and -1 for the others.
  void attach(std::span<const int> unknown_of);
  const std::vector<int>& clique() const { return clique_; }

  /// Sets S at y, shifted so that its eigenvalues in the metric are at least `margin`, and returns
  /// a bound on the largest.
  double start_slack(const Vector& y, double margin);
  /// Sets Z to about product * inv(S). False if the data overflowed.
  bool start_dual(double product);

  /// Sets S at y, shifted by `margin` or more, and Z = W W'. Then `centre_dual` must follow.
  bool start_near(const Vector& y, double margin, const Matrix& factor);
  /// Adds product * inv(S) to Z.
  bool centre_dual(double product);

  double complementarity_after(Steps steps) const;
  /// An upper bound on the violation of y, and what the shift may gain in the objective.
  double violation(const Vector& y) const;
  double shift_gain() const;
  /// Adds trace(F_j Z) for every column.
  void add_to(ConstraintSum& proof);
  /// The W with Z = W W'.
  void copy_factor(Matrix& factor) const;

  Iterate::Cone save() const;
  /// Takes the dual side and the shift, to be judged. No step can follow.
  void load(const Iterate::Cone& cone);

  /// Returns the work of a whole iteration on this block.
  double add_schur(NewtonSystem& system);
  void add_right_side(double target, Vector& right_side);
  /// The first direction after `add_schur` is the predictor of the second.
  void set_direction(const Vector& dy, double target);
  /// Subtracts trace(F_j (Z + dZ)).
  void subtract_new_dual(Vector& residual);
  /// Adds what follows from a further change dy.
  void correct_direction(const Vector& dy);

  void limit(StepLength& step_length, Steps& steps) const;
  /// Factors the point a step away. If this works for every block, `commit` makes it the iterate.
  bool try_slack_step(double step);
  bool try_dual_step(double step);
  void commit(Steps steps);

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

  const Lmi& lmi_;
  SchurBlock schur_;
  /// Where the columns' matrices have entries, if that is a small part of the block.
  std::vector<std::pair<int, int>> pattern_;
  /// With a pattern, the vectors U of the low-rank matrices never become part of a product. Besides
  /// time, that saves the digits that a huge multiple of u u' would wipe out.
  Matrix vectors_, inverse_vectors_, z_vectors_, predictor_vectors_;
  std::vector<Term> vector_terms_;  // the column and the weight of each
  std::span<const int> unknown_of_;
  std::vector<int> unknowns_;  // by slot
  std::vector<int> clique_;

  double shift_ = 0;
  bool has_predictor_ = false;
  Matrix s_, z_, s_factor_, z_factor_, inverse_, dz_, predictor_, product_, scratch_;
  Change ds_, correction_;
  Vector products_, roots_;
};

}  // namespace pierce::internal
