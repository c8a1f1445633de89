// One block's share of the interior-point iterate: the slack S = X(y) + shift * M and the dual
// matrix Z. The direction is that of Helmberg, Kojima and Monteiro (HKM):
//     dS = X(dy) - shift * M,
//     dZ = -Z - sym((Z dS + dZp dSp - target * I) inv(S)),
// where dZp dSp comes from the predictor and `target` is the wanted product of S and Z.
#pragma once

#include <memory>
#include <vector>

#include "cutting/methods/barrier/iterate.h"
#include "cutting/proof/proof.h"
#include "projection/search/step_length.h"

namespace pierce::internal {

class NewtonSystem;

/// How far the slack and the dual side of the iterate can move, or do move.
struct Steps {
  double slack;
  double dual;
};

/// It keeps what it has learnt about the block's pattern, and its workspaces, between solves.
class PsdPart {
 public:
  /// The block must outlive it.
  static std::unique_ptr<PsdPart> of(const Lmi& lmi);
  virtual ~PsdPart() = default;

  const Lmi& lmi() const { return lmi_; }

  /// `unknown_of` has the place of each free column in the Newton system, and -1 for the others.
  virtual void attach(std::span<const int> unknown_of);
  const std::vector<int>& clique() const { return clique_; }

  /// Sets S at y, shifted so that its eigenvalues in the metric are at least `margin`, and returns
  /// a bound on the largest.
  virtual double start_slack(const Vector& y, double margin) = 0;
  /// Sets Z to about product * inv(S). False if the data overflowed.
  virtual bool start_dual(double product) = 0;

  /// Sets S at y, shifted by `margin` or more, and Z = W W'. Then `centre_dual` must follow.
  virtual bool start_near(const Vector& y, double margin, const Matrix& factor) = 0;
  /// Adds product * inv(S) to Z.
  virtual bool centre_dual(double product) = 0;

  virtual double complementarity_after(Steps steps) const = 0;
  /// An upper bound on the violation of y, and what the shift may gain in the objective.
  virtual double violation(const Vector& y) const = 0;
  virtual double shift_gain() const = 0;
  /// Adds trace(F_j Z) for every column.
  virtual void add_to(ConstraintSum& proof) = 0;
  /// The W with Z = W W'.
  virtual void copy_factor(Matrix& factor) const = 0;

  virtual Iterate::Cone save() const = 0;
  /// Takes the dual side and the shift, to be judged. No step can follow.
  virtual void load(const Iterate::Cone& cone) = 0;

  /// Returns the work of a whole iteration on this block.
  virtual double add_schur(NewtonSystem& system) = 0;
  virtual void add_right_side(double target, Vector& right_side) = 0;
  /// The first direction after `add_schur` is the predictor of the second.
  virtual void set_direction(const Vector& dy, double target) = 0;
  /// Subtracts trace(F_j (Z + dZ)).
  virtual void subtract_new_dual(Vector& residual) = 0;
  /// Adds what follows from a further change dy.
  virtual void correct_direction(const Vector& dy) = 0;

  virtual void limit(StepLength& step_length, Steps& steps) const = 0;
  /// Factors the point a step away. If this works for every block, `commit` makes it the iterate.
  virtual bool try_slack_step(double step) = 0;
  virtual bool try_dual_step(double step) = 0;
  virtual void commit(Steps steps) = 0;

 protected:
  explicit PsdPart(const Lmi& lmi) : lmi_(lmi) {}

  const Lmi& lmi_;
  std::vector<int> unknowns_;  // by slot
  std::vector<int> clique_;
};

}  // namespace pierce::internal
