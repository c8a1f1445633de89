#include "bnb/node/lessons.h"

#include <algorithm>
#include <cmath>

namespace pierce::internal {
namespace {

std::vector<double*> real_fields(Lessons& lessons) {
  std::vector<double*> fields{&lessons.root_bound, &lessons.lp.credit, &lessons.barrier.credit};
  for (Trend* trend :
       {&lessons.lp.work, &lessons.lp.round_work, &lessons.lp.first_gain, &lessons.barrier.work,
        &lessons.barrier.round_work, &lessons.barrier.first_gain, &lessons.lag, &lessons.gain}) {
    for (double* number : trend->numbers()) fields.push_back(number);
  }
  return fields;
}

}  // namespace

std::vector<double> to_numbers(Lessons lessons) {
  std::vector<double> numbers{static_cast<double>(lessons.comparisons),
                              lessons.presolves_nodes ? 1.0 : 0.0};
  for (const double* field : real_fields(lessons)) numbers.push_back(*field);
  return std::all_of(numbers.begin(), numbers.end(),
                     [](double number) { return std::isfinite(number); })
             ? numbers
             : std::vector<double>();
}

std::optional<Lessons> to_lessons(std::span<const double> numbers) {
  Lessons lessons;
  const std::vector<double*> fields = real_fields(lessons);
  if (numbers.size() != 2 + fields.size()) return std::nullopt;
  lessons.comparisons = static_cast<int>(std::clamp(numbers[0], 0.0, 1e9));
  lessons.presolves_nodes = numbers[1] != 0;
  for (std::size_t f = 0; f < fields.size(); ++f) *fields[f] = numbers[2 + f];
  return lessons.barrier.work.mean() > 0 ? std::optional(lessons) : std::nullopt;
}

}  // namespace pierce::internal
