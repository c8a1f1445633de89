// A Constraint of the user's, seen from the engine's columns.
#pragma once

#include "cutting/oracles/oracle.h"
#include "pierce/problem.h"

namespace pierce::internal {

class UserConstraint : public SideOracle {
 public:
  /// `column_of` has the column of each variable. It and the problem may grow later.
  UserConstraint(const Problem& problem, int index, const std::vector<int>& column_of)
      : problem_(problem), index_(index), column_of_(column_of) {}

  /// Throws InputError for a cut that names an unknown variable or is not finite.
  double project(const Vector* inner, const Vector& outer, std::vector<Cut>& cuts) override;
  double violation(const Vector& y) override;
  void credit(const Cut& cut, double multiplier, Dual& dual) const override;

 private:
  /// Empty where a lazy constraint is not to be asked.
  std::vector<double> user_point(const Vector& y) const;
  Cut convert(const Affine& cut) const;

  const Problem& problem_;
  int index_;
  const std::vector<int>& column_of_;
};

}  // namespace pierce::internal
