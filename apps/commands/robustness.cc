#include "apps/commands/robustness.h"

#include <set>
#include <utility>
#include <vector>

namespace pierce::internal {
namespace {

// One side of a row, as the numbers of  terms >= side.
std::vector<double> side_of(const Row& row, double sign) {
  std::vector<double> numbers = {sign * (sign > 0 ? row.lower : row.upper)};
  for (const Term& term : row.terms) {
    numbers.insert(numbers.end(), {double(term.variable), sign * term.coefficient});
  }
  return numbers;
}

}  // namespace

void make_robust(Problem& problem, Robustness robustness) {
  std::set<std::vector<double>> sides;
  for (const Row& row : problem.rows()) sides.insert({side_of(row, 1), side_of(row, -1)});
  for (int r = 0; r < std::ssize(problem.rows()); ++r) {
    Row row = problem.rows()[r];
    const double sign = row.lower > -kInfinity ? 1 : -1;
    Row opposite = row;
    std::swap(opposite.lower, opposite.upper);
    if (sides.contains(side_of(opposite, -sign))) continue;
    row.budget = robustness.budget;
    row.deviation = robustness.deviation;
    problem.set_row(r, std::move(row));
  }
}

}  // namespace pierce::internal
