#include "bnb/heuristics/rounding.h"

#include <algorithm>

namespace pierce::internal {
namespace {

/// A value this close to a whole number is not rounded away from it.
constexpr double kSettled = 1e-3;

double rounded(const Structure& structure, std::mt19937_64& random, int j, double value,
               Rounding rounding) {
  if (distance_to_integer(value) < kSettled) return std::round(value);
  if (rounding == Rounding::kUp) return std::ceil(value);
  const int resistance = structure.locks.up[j] - structure.locks.down[j];
  if (rounding == Rounding::kByLocks && resistance != 0)
    return resistance > 0 ? std::floor(value) : std::ceil(value);
  return std::floor(value + (rounding == Rounding::kRandom ? uniform(random) : 0.5));
}

}  // namespace

// The largest values go first: they are what the rows with a budget should spend it on.
bool round_and_propagate(const Structure& structure, Propagator& domain, std::mt19937_64& random,
                         Finisher& finisher, std::span<const double> y, Rounding rounding) {
  std::vector<std::pair<double, int>> order;
  for (const int j : structure.decisions) {
    if (!domain.is_fixed(j))
      order.emplace_back(std::max(domain.lower(j), std::floor(y[j] - kSettled)) - y[j], j);
  }
  std::sort(order.begin(), order.end());
  domain.work += 2000.0 * static_cast<double>(order.size());

  Excursion excursion = finisher.begin_excursion();
  const auto fixes = [&](int j, double value) {
    const std::size_t mark = domain.trail().size();
    if (domain.tighten(j, value, value) && domain.propagate()) return true;
    domain.undo(mark);
    return false;
  };
  for (const auto& [height, j] : order) {
    if (domain.is_fixed(j)) continue;
    const double value =
        std::clamp(rounded(structure, random, j, y[j], rounding), domain.lower(j), domain.upper(j));
    if (!fixes(j, value) &&
        !fixes(j, value > std::max(y[j], domain.lower(j)) || value == domain.upper(j) ? value - 1
                                                                                      : value + 1))
      return false;
  }
  return finisher.finish_domain(excursion);
}

}  // namespace pierce::internal
