#include "bnb/heuristics/rounding.h"

#include <algorithm>

namespace pierce::internal {
namespace {

/// A value this close to a whole number is not rounded away from it.
constexpr double kSettled = 1e-3;

double rounded(WorkerState& context, int j, double value, Rounding rounding) {
  if (distance_to_integer(value) < kSettled) return std::round(value);
  if (rounding == Rounding::kUp) return std::ceil(value);
  const int resistance = context.structure.up_locks[j] - context.structure.down_locks[j];
  if (rounding == Rounding::kByLocks && resistance != 0)
    return resistance > 0 ? std::floor(value) : std::ceil(value);
  return std::floor(value + (rounding == Rounding::kRandom ? context.uniform() : 0.5));
}

}  // namespace

// The largest values go first: they are what the rows with a budget should spend it on.
bool round_and_propagate(WorkerState& context, Finisher& finisher, std::span<const double> y,
                         Rounding rounding) {
  Propagator& domain = context.domain;
  std::vector<std::pair<double, int>> order;
  for (const int j : context.structure.decisions) {
    if (!domain.is_fixed(j))
      order.emplace_back(std::max(domain.lower(j), std::floor(y[j] - kSettled)) - y[j], j);
  }
  std::sort(order.begin(), order.end());
  domain.work += 2000.0 * static_cast<double>(order.size());

  Excursion excursion(context);
  const auto fixes = [&](int j, double value) {
    const std::size_t mark = domain.trail().size();
    if (domain.tighten(j, value, value) && domain.propagate()) return true;
    domain.undo(mark);
    return false;
  };
  for (const auto& [height, j] : order) {
    if (domain.is_fixed(j)) continue;
    const double value =
        std::clamp(rounded(context, j, y[j], rounding), domain.lower(j), domain.upper(j));
    if (!fixes(j, value) &&
        !fixes(j, value > std::max(y[j], domain.lower(j)) || value == domain.upper(j) ? value - 1
                                                                                      : value + 1))
      return false;
  }
  return finisher.finish_domain(excursion);
}

}  // namespace pierce::internal
