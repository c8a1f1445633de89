#include "model/user_cuts.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace pierce::internal {
namespace {

/// A cut clearly holds if its value is this share of its terms, or of its coefficients.
constexpr double kClearlyHolds = 1e-4;

}  // namespace

Hit ask_constraint(const Problem& problem, int index, std::span<const double> inner,
                   std::span<const double> outer) {
  const auto refuse = [&](const std::string& cause) {
    throw InputError(fmt::format("constraint {}: {}", index, cause));
  };
  Hit hit = problem.constraints()[index]->project(inner, outer);
  bool all_hold = !hit.cuts.empty();
  double value = 0;
  for (const Affine& cut : hit.cuts) {
    if (!std::isfinite(cut.constant)) refuse(fmt::format("a cut has the value {}", cut.constant));
    value = cut.constant;
    double size = std::abs(cut.constant);
    for (const auto& [j, a] : cut.terms) {
      if (j < 0 || j >= problem.variable_count())
        refuse(fmt::format("a cut names the unknown variable {}", j));
      if (!std::isfinite(a)) refuse(fmt::format("a cut has the value {}", a));
      value += a * outer[j];
      size += std::abs(a) * std::max(1.0, std::abs(outer[j]));
    }
    all_hold &= value > kClearlyHolds * size;
  }
  // Otherwise a slip of the sign would make every rejected point pass.
  if (all_hold) {
    refuse(fmt::format(
        "its cut is {:g} at the point that it rejects, but must be negative there and >= 0 inside",
        value));
  }
  return hit;
}

}  // namespace pierce::internal
