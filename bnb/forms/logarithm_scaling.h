// New units for the variables whose logarithm is taken.
//
// A tolerance on u is harmless unless u is tiny and the objective holds log u, as in the log det of
// a design with small regressors. The cone (u, c, t) says t <= c log(u / c). With u = s v that is
// the cone (v, c, t - c log s), and v is near 1 if s is the size of u.
#pragma once

#include <optional>

#include "pierce/problem.h"
#include "pierce/result.h"

namespace pierce::internal {

class LogarithmScaling {
 public:
  /// Nothing unless some t in `near` calls for a small u. Integrality is dropped, and the problem
  /// must have no robust row and no constraint of the user's own.
  static std::optional<LogarithmScaling> of(const Problem& problem, std::span<const double> near);

  const Problem& scaled() const { return scaled_; }
  /// Each turns what belongs to the scaled problem into the same for the given one.
  void restore(std::vector<double>& y) const;
  void restore(Dual& dual) const;

 private:
  void scale_problem(const Problem& problem);

  std::vector<double> of_variables_;
  std::vector<double> of_cones_;
  Problem scaled_;
};

}  // namespace pierce::internal
