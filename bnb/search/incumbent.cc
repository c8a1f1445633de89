#include "bnb/search/incumbent.h"

#include <algorithm>
#include <cmath>

#include "model/check/feasible.h"

namespace pierce::internal {
namespace {

/// A bound must pass a multiple of the granularity by this share of it to be rounded to the next.
constexpr double kStepTolerance = 1e-4;
/// An absolute tolerance buys much where a cost is so many times the objective. It then shrinks in
/// proportion, as far as the engine's own accuracy allows.
constexpr double kCostRatio = 100;
constexpr double kLeastToleranceShare = 1e-3;

void round_integers(const Problem& problem, std::vector<double>& y) {
  for (int j = 0; j < problem.variable_count(); ++j) {
    if (problem.variables()[j].integer) y[j] = std::round(y[j]) + 0.0;
  }
}

}  // namespace

Incumbent::Incumbent(const Problem& original, const Reduced& reduced, const Postsolve& postsolve,
                     const Options& options)
    : original_(original),
      cleaned_(cleaned(original)),
      reduced_(reduced),
      postsolve_(postsolve),
      gap_(options.gap),
      feasibility_(options.feasibility) {
  for (const Variable& variable : original.variables()) {
    if (!variable.integer)
      largest_continuous_cost_ = std::max(largest_continuous_cost_, std::abs(variable.cost));
  }
}

bool Incumbent::offer(std::vector<double> reduced) {
  round_integers(reduced_.problem, reduced);
  if (!(reduced_.problem.objective(reduced) < value_)) return false;
  std::vector<double> y = postsolve_.restore(reduced);
  return take({std::move(y), std::move(reduced)});
}

bool Incumbent::offer_original(std::vector<double> y) {
  std::vector<double> reduced = postsolve_.reduce(y);
  round_integers(reduced_.problem, reduced);
  return take({std::move(y), std::move(reduced)});
}

bool Incumbent::take(Solution solution) {
  round_integers(original_, solution.original);
  const double value = sign() * original_.objective(solution.original);
  const double share = kCostRatio * std::max(1.0, std::abs(value)) / largest_continuous_cost_;
  const double allowed = feasibility_ * std::clamp(share, kLeastToleranceShare, 1.0);
  if (!(value < value_) || !is_feasible(original_, solution.original, allowed)) return false;
  if (cleaned_ && !is_feasible(cleaned_->problem, solution.original, allowed)) return false;

  const std::lock_guard lock(mutex_);
  if (!(value < value_)) return false;
  solution_ = std::make_shared<const Solution>(std::move(solution));
  value_ = value;
  // Slightly less than the gap, which is measured against the final objective.
  const double tolerance = 0.99 * gap_ / (1 + gap_) * std::max(1.0, std::abs(value));
  const double step = reduced_.granularity;
  const double below =
      round_up(value - tolerance) - step * (1 - 2 * kStepTolerance) + 2e-12 * std::abs(value);
  cutoff_ = std::min(value - tolerance, step > 0 ? below : kInfinity);
  return true;
}

std::shared_ptr<const Incumbent::Solution> Incumbent::solution() const {
  const std::lock_guard lock(mutex_);
  return solution_;
}

double Incumbent::round_up(double bound) const {
  const double step = reduced_.granularity;
  if (step == 0 || std::isinf(bound)) return bound;
  const double offset = reduced_.problem.offset();
  const double steps = (bound - 1e-12 * std::abs(bound) - offset) / step;
  return std::max(bound, offset + step * std::ceil(steps - kStepTolerance));
}

}  // namespace pierce::internal
