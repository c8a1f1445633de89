// The constraints of an active set, laid out for the passes of the augmented Lagrangian. Half of a
// search's time goes into these passes.
//
// With multipliers l and penalties p, the constraints g(X) >= 0 add (m^2 - l^2) / (2 p) to the
// objective, where m = max(0, l - p g) are the next multipliers. An equation goes without the max.
#pragma once

#include "cutting/methods/low_rank/active_set.h"

namespace pierce::internal {

template <class Real>
class PenaltyTerms {
 public:
  using Column = Eigen::Array<Real, Eigen::Dynamic, 1>;

  /// Entry (i, j) of X, i >= j, has the place i stride + j. The multipliers are divided by `unit`.
  void load(const ActiveSet& set, int stride, double unit, double strength);
  void store_multipliers(ActiveSet& set, double unit) const;
  bool is_empty() const { return origins_.empty(); }

  /// Finds m, and takes m times each constraint's coefficients off the weights. Returns what the
  /// constraints add to the objective beyond that.
  double weigh(const Real* x, Real* weights);
  /// Makes the last m the multipliers. Returns the most that a constraint has moved them, over p.
  double update();
  /// The constants, weighted by the multipliers.
  double weighted_constants() const {
    return (multipliers_ * constants_).template cast<double>().sum();
  }

  /// For each row of X, the curvature that the constraints with a multiplier give it.
  Column stiffness;
  /// Of one call of `weigh`.
  double work = 0;

 private:
  /// The lattice cuts come first, by length, so that their loops are unrolled.
  static constexpr int kOthers = ConstraintKey::kLongest + 1;

  template <int kLength>
  void sum_cuts(const Real* x);
  template <int kLength>
  void weigh_cuts(Real* weights);

  std::ptrdiff_t stride_ = 0;
  std::array<int, kOthers + 2> first_of_length_{};
  std::vector<int> origins_, starts_, places_, busy_;
  std::vector<Real> coefficients_;
  Column constants_, penalties_, floors_, multipliers_, next_, sums_;
};

}  // namespace pierce::internal
