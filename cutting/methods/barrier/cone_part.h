// The share of an exponential or power cone in the interior-point iterate: the slack
// s = G y + shift * centre and the multiplier z. These cones are not self-dual, so the step
//     dz + H ds = -z + target * shadow(s) + F'''[ds_p, inv(F'') dz_p] / 2
// uses the scaling H and the corrector of Dahl and Andersen: H s = z, and H maps the shadow of z to
// that of s.
#pragma once

#include "cutting/methods/barrier/newton_system.h"
#include "cutting/methods/barrier/psd_part.h"
#include "cutting/oracles/cones/smooth_cone.h"

namespace pierce::internal {

/// The functions are those of PsdPart. Vectors of columns hold all columns, except `sums`.
class ConePart {
 public:
  ConePart(SmoothCone& cone, const Columns& columns, std::span<const int> unknown_of);

  const std::vector<int>& clique() const { return clique_; }

  /// z is `old` plus about `product` over s. False if no shift is enough.
  bool start(const Vector& y, double margin, double product, const Triple& old);

  double complementarity_after(Steps steps) const;
  double violation(const Vector& y) const;
  double shift_gain() const { return static_cast<double>(shift_ * centre_.dot(z_)); }
  void add_to(ConstraintSum& proof) const;
  const Triple& multiplier() const { return z_; }

  /// False if rounding has spoilt the scaling.
  bool add_schur(NewtonSystem& system);
  void add_right_side(double target, Vector& sums) const;
  void set_direction(const Vector& dy, double target);
  void subtract_new_dual(Vector& sums) const { spread(-z_ - dz_, sums); }
  void correct_direction(const Vector& dy);

  void limit(Steps& steps) const;
  void commit(Steps steps);

 private:
  Triple members_at(const Vector& y) const;
  void spread(const Triple& weights, Vector& sums) const;
  Triple scaled(const Triple& ds) const { return root_ * (root_.transpose() * ds); }
  void find_corrector();

  SmoothCone* cone_;
  ConeBarrier barrier_;
  std::vector<int> columns_;  // that the members use
  Eigen::Matrix3Xd rows_;     // G, on those columns
  std::vector<int> unknowns_;
  std::vector<int> clique_;
  std::vector<Term> outer_;
  Triple centre_;

  double shift_ = 0;
  bool has_predictor_ = false;
  Triple s_, z_, ds_, dz_, shadow_, corrector_;
  TripleMatrix hessian_factor_;
  TripleMatrix root_;  // H is this times its transpose
};

}  // namespace pierce::internal
