// A Constraint of the user's, seen from the engine's columns.
#pragma once

#include "cutting/prepare/formulation.h"

namespace pierce::internal {

class UserConstraint : public SideOracle {
 public:
  UserConstraint(const Problem& problem, int index, const Formulation& formulation)
      : problem_(problem), index_(index), formulation_(formulation) {}

  /// Throws InputError for a cut that names an unknown variable or is not finite.
  double project(const Vector* inner, const Vector& outer, std::vector<Cut>& cuts) override;
  double violation(const Vector& y) override;
  void credit(const Cut& cut, double multiplier, Dual& dual) const override;

 private:
  /// Empty where a lazy constraint is not to be asked.
  std::vector<double> user_point(const Vector& y) const;

  const Problem& problem_;
  int index_;
  const Formulation& formulation_;
};

}  // namespace pierce::internal
