#include "cutting/policy/method_statistics.h"

#include <algorithm>
#include <cmath>

namespace pierce::internal {
namespace {

std::vector<double*> real_fields(MethodStatistics& statistics) {
  std::vector<double*> fields{&statistics.root_bound, &statistics.lp.credit,
                              &statistics.full.credit};
  for (MovingAverage* average :
       {&statistics.lp.work, &statistics.lp.round_work, &statistics.lp.first_gain,
        &statistics.full.work, &statistics.full.round_work, &statistics.full.first_gain,
        &statistics.lag, &statistics.gain}) {
    for (double* number : average->numbers()) fields.push_back(number);
  }
  return fields;
}

}  // namespace

std::vector<double> to_numbers(MethodStatistics statistics) {
  std::vector<double> numbers{static_cast<double>(statistics.comparisons),
                              statistics.presolves_nodes ? 1.0 : 0.0};
  for (const double* field : real_fields(statistics)) numbers.push_back(*field);
  return std::all_of(numbers.begin(), numbers.end(),
                     [](double number) { return std::isfinite(number); })
             ? numbers
             : std::vector<double>();
}

std::optional<MethodStatistics> to_statistics(std::span<const double> numbers) {
  MethodStatistics statistics;
  const std::vector<double*> fields = real_fields(statistics);
  if (numbers.size() != 2 + fields.size()) return std::nullopt;
  statistics.comparisons = static_cast<int>(std::clamp(numbers[0], 0.0, 1e9));
  statistics.presolves_nodes = numbers[1] != 0;
  for (std::size_t f = 0; f < fields.size(); ++f) *fields[f] = numbers[2 + f];
  return statistics.full.work.mean() > 0 ? std::optional(statistics) : std::nullopt;
}

}  // namespace pierce::internal
