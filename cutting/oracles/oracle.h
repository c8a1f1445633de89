// A convex constraint other than a block or a row: given an inner and an outer point, the step and
// cuts.
#pragma once

#include <vector>

#include "cutting/proof/proof.h"
#include "pierce/result.h"

namespace pierce::internal {

class SideOracle {
 public:
  virtual ~SideOracle() = default;

  /// Cuts for the first outer approximation.
  virtual void first_cuts(std::vector<Cut>& /*cuts*/) {}

  /// Appends cuts that separate `outer`, and returns the largest feasible share of the way to it
  /// from `inner`: 1 or more if `outer` is feasible. Without an inner point this is plain
  /// separation, and the step of an infeasible `outer` is 0.
  virtual double project(const Vector* inner, const Vector& outer, std::vector<Cut>& cuts) = 0;

  /// In the way that the answer check judges.
  virtual double violation(const Vector& y) = 0;

  /// Without one, the interior-point method knows the constraint only through its cuts.
  virtual bool has_barrier() const { return false; }

  /// Adds a weighted cut of this oracle to the user's certificate.
  virtual void credit(const Cut& cut, double multiplier, Dual& dual) const = 0;
};

/// Projects by repeated separation: from t = 1, move back to the root of the cut that is violated
/// there. This is Newton's method on a concave function, and finite if that is piecewise linear.
class SeparatingOracle : public SideOracle {
 public:
  double project(const Vector* inner, const Vector& outer, std::vector<Cut>& cuts) final;
  double violation(const Vector& y) final;

 protected:
  /// The violation of y and, if that is positive, its deepest cut.
  virtual double separate(const Vector& y, Cut& cut) = 0;
};

/// Sorts terms by column and adds up those of one column. The first is always on kOne.
std::vector<Term> collect_terms(std::vector<Term> terms);

}  // namespace pierce::internal
