#include "bnb/solve/big_m.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "bnb/solve/inner_solve.h"
#include "cutting/core/affine.h"

namespace pierce::internal {
namespace {

/// The accuracy of each maximum, and what is added to it for safety.
constexpr double kExcessGap = 1e-3;
constexpr double kExcessMargin = 1e-4;
constexpr std::int64_t kMostExcessIterations = 100;
/// A new start needs every M to have lost this share, on average. After each batch of so many rows,
/// the rest is given up if they have not lost half of that.
constexpr double kWorthwhileLoss = 0.15;
constexpr int kTrialRows = 6;

/// A row as  sign * f(y) <= limit + size * |z - off|.
struct Switched {
  std::size_t place;  // of z among the terms
  double sign;
  double off;
  double limit;
  double size;
};

std::optional<Switched> as_switched(const Problem& problem, const Row& row) {
  const auto is_integer = [&](const Term& t) { return problem.variables()[t.variable].integer; };
  if (row.indicator >= 0 || row.budget > 0 || std::isinf(row.lower) == std::isinf(row.upper) ||
      row.terms.size() < 2 || std::count_if(row.terms.begin(), row.terms.end(), is_integer) != 1)
    return std::nullopt;
  const auto z = std::find_if(row.terms.begin(), row.terms.end(), is_integer);
  if (!is_binary(problem.variables()[z->variable])) return std::nullopt;
  const double sign = std::isinf(row.lower) ? 1 : -1;
  const double off = sign * z->coefficient > 0 ? 1 : 0;
  const double limit = sign * ((sign > 0 ? row.upper : row.lower) - z->coefficient * off);
  return Switched{std::size_t(z - row.terms.begin()), sign, off, limit, std::abs(z->coefficient)};
}

Row with_size(Row row, const Switched& form, double size) {
  const double coefficient = row.terms[form.place].coefficient =
      std::copysign(size, row.terms[form.place].coefficient);
  (form.sign > 0 ? row.upper : row.lower) = form.sign * form.limit + coefficient * form.off;
  return row;
}

Problem no_worse_than(Problem problem, double best) {
  Row row{.upper = best - problem.offset() + kExcessMargin * kExcessGap * (1 + std::abs(best))};
  for (int j = 0; j < problem.variable_count(); ++j)
    row.terms.push_back({j, problem.variables()[j].cost});
  if (best < kInfinity) problem.add_row(std::move(row));
  return problem;
}

/// The size that the row needs: infinite if that is not known, and -infinity if z must be off.
double needed_size(const Row& row, const Switched& form, Relaxation& relaxation, Monitor& monitor) {
  const int z = row.terms[form.place].variable;
  double unit = 0;
  for (const auto& [j, a] : row.terms) unit = j == z ? unit : std::max(unit, std::abs(a));
  unit = std::min(unit, form.size);
  std::vector<double> costs(relaxation.problem().variable_count());
  for (const auto& [j, a] : row.terms) costs[j] = j == z ? 0 : -form.sign * a / unit;

  relaxation.set_objective(costs, form.limit / unit);
  relaxation.set_bounds(z, 1 - form.off, 1 - form.off);
  const double excess = -bound_of(solve_within(
      monitor, relaxation,
      {.method = Method::kAuto, .gap = kExcessGap, .iteration_limit = kMostExcessIterations}));
  if (monitor.stop == Status::kMemoryLimit) monitor.stop.reset();  // the search may still fit
  relaxation.set_bounds(z, 0, 1);
  if (std::isinf(excess)) return excess;
  return unit * (std::max(excess, 0.0) + kExcessMargin * std::max(1.0, excess));
}

}  // namespace

std::vector<int> find_big_m_rows(const Problem& problem) {
  std::vector<int> rows;
  for (int i = 0; i < problem.rows().size(); ++i) {
    if (as_switched(problem, problem.rows()[i])) rows.push_back(i);
  }
  return rows;
}

int shrink_big_m(Problem& problem, double best, const Options& options, Monitor& monitor) {
  Relaxation relaxation(no_worse_than(problem, best), for_inner_solve(options));
  int tried = 0;
  int changed = 0;
  double loss = 0;
  for (const int i : find_big_m_rows(problem)) {
    const Row& row = problem.rows()[i];
    const std::optional<Switched> form = as_switched(problem, row);
    if (!form) continue;  // its variable was fixed meanwhile
    const double size = needed_size(row, *form, relaxation, monitor);
    if (size == -kInfinity) {
      const int z = row.terms[form->place].variable;
      problem.set_variable(z, {problem.variables()[z].cost, form->off, form->off, true});
      relaxation.set_bounds(z, form->off, form->off);
    } else if (size < form->size) {
      problem.set_row(i, with_size(row, *form, size));
    }
    changed += size < form->size;
    loss += std::clamp(1 - size / form->size, 0.0, 1.0);
    if (monitor.halted() || (++tried % kTrialRows == 0 && loss < tried * kWorthwhileLoss / 2))
      return 0;
  }
  return loss >= tried * kWorthwhileLoss ? changed : 0;
}

}  // namespace pierce::internal
