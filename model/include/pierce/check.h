// Checks of anyone's answer on the original data. They share no code with the search.
#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "pierce/problem.h"
#include "pierce/result.h"

namespace pierce {

/// The worst violation of each kind of constraint. All but integrality are relative to the
/// constraint's own terms at the point, and a block is judged after each of its rows and columns
/// has been scaled by its diagonal terms: making a row small does not hide its violation.
struct Violations {
  double bounds = 0;
  double integrality = 0;
  double rows = 0;
  double blocks = 0;
  double cones = 0;  ///< the user's own constraints count here
  /// The largest of them, and where it is ("block 2", counted from 1; empty if it is zero).
  double worst = 0;
  std::string place{};
  /// The largest violation of a bound, row or block, without any scaling.
  double absolute = 0;
};

/// With `relax`, integrality and lazy constraints are left out, as are rows whose indicator has a
/// lower bound of 0.
Violations check_point(const Problem& problem, std::span<const double> y, bool relax = false);

/// What a Dual proves.
struct DualCheck {
  /// In the problem's own sense. Infinite if the multipliers prove nothing.
  double bound = 0;
  /// The largest reduced cost that no bound takes up, relative to the terms that it is made of.
  /// The bound pays for these at the size of the given point, and holds only if they are tiny.
  double residual = 0;
  std::vector<double> reduced_costs{};
  /// The six DIMACS errors, if a point was given.
  std::array<double, 6> dimacs{};
};

/// `y` is a point near the optimum, or empty.
DualCheck check_dual(const Problem& problem, const Dual& dual, std::span<const double> y);

/// Whether `dual` proves that no point meets the constraints.
bool proves_infeasible(const Problem& problem, const Dual& dual);

/// Whether every feasible point stays feasible along `ray` while the objective improves.
bool is_improving_ray(const Problem& problem, std::span<const double> ray);

/// Proves what it can of the result's point `y` and multipliers `dual`, as they are. If the status
/// is `infeasible`, it tries to prove that. With `relax`, integrality is left out.
Verification verify(const Problem& problem, const Result& result, bool relax = false);

}  // namespace pierce
