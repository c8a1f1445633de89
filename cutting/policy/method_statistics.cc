#include "cutting/policy/method_statistics.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pierce::internal {
namespace {

/// This ends the numbers. In files without it, the lag is in the units of the objective.
constexpr double kLagInLevels = 1;

std::vector<double*> real_fields(MethodStatistics& statistics) {
  auto& [lp, full, lag, gain, comparisons, root_bound, presolves_nodes] = statistics;
  std::vector<double*> fields{&root_bound, &lp.credit, &full.credit};
  for (MovingAverage* average : {&lp.work, &lp.round_work, &lp.first_gain, &full.work,
                                 &full.round_work, &full.first_gain, &lag, &gain}) {
    for (double* number : average->numbers()) fields.push_back(number);
  }
  return fields;
}

}  // namespace

std::vector<double> to_numbers(MethodStatistics statistics) {
  std::vector<double> numbers{statistics.comparisons, statistics.presolves_nodes ? 1.0 : 0.0};
  for (const double* field : real_fields(statistics)) numbers.push_back(*field);
  numbers.push_back(kLagInLevels);
  const auto is_finite = [](double number) { return std::isfinite(number); };
  return std::ranges::all_of(numbers, is_finite) ? numbers : std::vector<double>();
}

std::optional<MethodStatistics> to_statistics(std::span<const double> numbers) {
  MethodStatistics statistics;
  const std::vector<double*> fields = real_fields(statistics);
  const bool has_levels = numbers.size() == 3 + fields.size() && numbers.back() == kLagInLevels;
  if (!has_levels && numbers.size() != 2 + fields.size()) return std::nullopt;
  statistics.comparisons = std::max(numbers[0], 0.0);
  statistics.presolves_nodes = numbers[1] != 0;
  for (std::size_t f = 0; f < fields.size(); ++f) *fields[f] = numbers[2 + f];
  if (!has_levels) {
    const double lag = std::exchange(statistics.lag, {}).mean();
    if (statistics.gain.mean() > 0) statistics.lag.add(lag / statistics.gain.mean());
  }
  return statistics.full.work.mean() > 0 ? std::optional(statistics) : std::nullopt;
}

}  // namespace pierce::internal
