// One block's share of the iterate in double-double arithmetic; see PsdPart for the formulas.
#pragma once

#include <vector>

#include "cutting/methods/barrier/double_double/double_double.h"
#include "cutting/methods/barrier/iterate.h"
#include "cutting/methods/barrier/psd_part.h"

namespace pierce::internal {

class DoubleDoublePart {
 public:
  /// A matrix with the entries of both triangles. Its weight is an unknown, or else `fixed`.
  struct Summand {
    int unknown;
    double fixed;
    std::vector<Entry> entries;  // sorted by column
  };

  DoubleDoublePart(std::vector<Summand> summands, Vector metric, const DoubleDoubleMatrix& y,
                   const Iterate::Cone& start);
  static std::vector<Summand> summands_of(const Lmi& lmi, std::span<const int> unknown_of,
                                          const Vector& y);

  int order() const { return s_.rows(); }
  DoubleDouble complementarity_after(Steps steps) const;
  /// Adds to the lower triangle. False if S is not definite.
  bool add_schur(DoubleDoubleMatrix& schur);
  void add_right_side(DoubleDouble target, DoubleDoubleMatrix& right_side) const;
  void set_direction(const DoubleDoubleMatrix& dy, DoubleDouble target);
  /// Whether the side stays definite after this step.
  bool allows(bool slack, double step) const;
  /// Moves, and writes the rounded result. False if Z is not definite.
  bool commit(Steps steps, Iterate::Cone& rounded);

 private:
  DoubleDoubleMatrix combine(const DoubleDoubleMatrix& y, double fixed_weight, double shift) const;
  /// (Z dS + dZp dSp - target I) inv(S).
  DoubleDoubleMatrix deflection(const DoubleDoubleMatrix& ds, DoubleDouble target) const;

  std::vector<Summand> summands_;
  Vector metric_;
  double shift_;
  bool has_predictor_ = false;
  DoubleDoubleMatrix s_, z_, inverse_, ds_, dz_, predictor_;
};

}  // namespace pierce::internal
