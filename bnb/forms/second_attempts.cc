#include "bnb/forms/second_attempts.h"

#include <map>

#include "bnb/forms/facial_reduction.h"
#include "bnb/forms/logarithm_scaling.h"
#include "bnb/forms/smaller_form.h"
#include "bnb/presolve/presolve.h"
#include "cutting/engine/result_builder.h"
#include "model/ball.h"
#include "model/check/aggregate.h"
#include "model/check/terms.h"
#include "model/gap.h"
#include "model/storage/block_entries.h"
#include "model/storage/entry_table.h"
#include "pierce/check.h"

namespace pierce::internal {
namespace {

/// A smaller gap than this is rarely lost for one of these reasons.
constexpr double kUsualGap = 1e-6;
/// Each multiplies the size of the multipliers by the reciprocal of the gap.
constexpr int kMostFaces = 3;
/// A block is copied to move the origin, so its matrices must be of a moderate size.
constexpr double kMostCopiedBytes = 2e8;

bool needs_more(const Result& result, const Options& options) {
  return result.status == Status::kInaccurate &&
         result.gap.value_or(kInfinity) > std::max(options.gap, kUsualGap);
}

void keep_better(Result& best, Result other) {
  const bool has_more = other.objective && !best.objective;
  if ((other.objective || other.status == Status::kInfeasible) &&
      (has_more ||
       (is_at_least_as_good(other, best) && (other.gap || other.status != Status::kInaccurate))))
    best = std::move(other);
}

Block moved_block(const BlockData& block, std::span<const double> origin) {
  BlockBuilder builder(block.order);
  std::map<std::pair<int, int>, ExactSum> constant;
  for_each_entry(block, [&](int j, const Entry& e) {
    constant[{e.row, e.column}].add(e.value, Argument{origin}[j]);
    if (j != kConstant) builder.add_entry(j, e.row, e.column, e.value);
  });
  for (const auto& [at, sum] : constant)
    builder.add_entry(kConstant, at.first, at.second, sum.value());
  return builder.build();
}

/// The problem in y - origin. Its multipliers are those of the given one.
Problem moved_problem(const Problem& problem, std::span<const double> origin) {
  const auto value = [&](std::span<const Term> terms, double constant) {
    return std::isinf(constant) ? constant : ball_at(terms, constant, origin).middle;
  };
  Problem moved;
  moved.set_sense(problem.sense());
  moved.set_offset(problem.objective(origin));
  for (int j = 0; j < origin.size(); ++j) {
    const Variable& variable = problem.variables()[j];
    moved.add_variable({variable.cost, variable.lower - origin[j], variable.upper - origin[j]});
  }
  for (const Row& row : problem.rows()) {
    const bool is_on = row.indicator < 0 || problem.variables()[row.indicator].lower > 0;
    moved.add_row(is_on
                      ? Row{row.terms, -value(row.terms, -row.lower), -value(row.terms, -row.upper)}
                      : Row());
  }
  for (const Block& block : problem.blocks()) moved.add_block(moved_block(block.data(), origin));
  for (Cone cone : problem.cones()) {
    for (Affine& member : cone.members) member.constant = value(member.terms, member.constant);
    moved.add_cone(std::move(cone));
  }
  return moved;
}

bool can_move(const Problem& problem, std::span<const double> origin) {
  double bytes = 0;
  for (const Block& block : problem.blocks())
    bytes += sizeof(Coefficient) * static_cast<double>(coefficient_count(block.data()));
  return !origin.empty() && bytes < kMostCopiedBytes && problem.constraints().empty() &&
         std::ranges::none_of(problem.rows(), &Row::budget) &&
         std::ranges::all_of(origin, [](double value) { return std::abs(value) < 1e15; });
}

/// Whether a contradiction of the moved problem is more than the rounding of the given data.
bool is_beyond_rounding(const Problem& problem, std::span<const double> origin,
                        const Problem& moved, const Dual& dual) {
  constexpr double kLeastContradiction = 1e-12;
  const std::optional<Aggregate> given = aggregate(problem, dual);
  const std::optional<Aggregate> sum = aggregate(moved, dual);
  if (!given || !sum) return false;
  double contradiction = -sum->constant.value;
  double terms = given->constant.terms;
  for (int j = 0; j < origin.size(); ++j) {
    const double slope = sum->linear[j].value;
    const double side = slope > 0 ? moved.variables()[j].upper : moved.variables()[j].lower;
    contradiction -= std::isfinite(side) ? slope * side : 0;
    terms += given->linear[j].terms * std::abs(origin[j]);
  }
  return contradiction > kLeastContradiction * terms;
}

Result solve_near(const Problem& problem, std::span<const double> origin,
                  const SideSolves& solves) {
  const Problem moved = moved_problem(problem, origin);
  Result result = solves.solve(moved, solves.options.gap / 2);
  if (result.status == Status::kInfeasible && result.dual &&
      is_beyond_rounding(problem, origin, moved, *result.dual))
    return result;
  for (int j = 0; j < result.y.size(); ++j) {
    const Variable& variable = problem.variables()[j];
    result.y[j] = std::clamp(origin[j] + result.y[j], variable.lower, variable.upper);
  }
  const Result of_moved = result;
  confirm(problem, solves.options, result);
  // The check pays for residuals at the size of the point, which is meant to be near the origin.
  if (of_moved.status == Status::kOptimal && result.objective && result.bound &&
      relative_gap(*result.objective, *of_moved.bound) <= solves.options.gap) {
    result.status = Status::kOptimal;
    result.reason.clear();
    result.bound = of_moved.bound;
    close_gap(problem.sense(), result);
  }
  return result;
}

/// Without an interior the true optimum is about twice as far from the point as the bound is.
bool owes_to_violations(const Result& result, const Options& options) {
  constexpr double kBeyondShare = 0.1;
  return result.dimacs && result.max_violation > 0 &&
         (*result.dimacs)[4] < -kBeyondShare * std::max(options.gap, kUsualGap);
}

/// A rough point only hints at the sizes, so each solve's point gives the next its units.
Result solve_in_new_units(const Problem& problem, std::vector<double> near,
                          const SideSolves& solves) {
  constexpr int kMostScalings = 3;
  Result best;
  for (int round = 0; round < kMostScalings && needs_more(best, solves.options); ++round) {
    const std::optional<LogarithmScaling> scaling = LogarithmScaling::of(problem, near);
    if (!scaling) break;
    RelaxationResult found = solves.solve(scaling->scaled(), solves.options.gap / 2);
    near = found.y.empty() ? found.outer_point : found.y;
    for (std::vector<double>* y : {&near, &found.y, &found.ray}) scaling->restore(*y);
    if (found.dual) scaling->restore(*found.dual);
    confirm(problem, solves.options, found);
    keep_better(best, std::move(found));
    if (near.empty()) break;
  }
  return best;
}

/// Multipliers of the reduced problem that lie well inside its cone. They lose some of the bound,
/// and need far less of the exposing ones.
std::optional<Dual> inner_dual(const Problem& reduced, const Result& found,
                               const SideSolves& solves) {
  const double loss = std::max(solves.options.gap, kUsualGap) / 4;
  const InnerMultipliers inner(reduced, typical_magnitudes(reduced, found.y, 1e-2));
  const double weight = loss * std::max(1.0, std::abs(*found.objective)) / std::max(1, inner.count);
  std::optional<Dual> dual = solves.solve(inner.perturbed(reduced, weight), loss / 4).dual;
  if (dual) add_multipliers(*dual, weight, inner.dual);
  return dual;
}

Result solve_on_face(const Problem& problem, const SideSolves& solves, int faces_left) {
  const std::optional<FacialReduction> face = FacialReduction::of(problem, solves);
  if (!face) return {};
  Result found = solves.solve(face->reduced(), solves.options.gap / 2);
  if (needs_more(found, solves.options) && faces_left > 1)
    keep_better(found, solve_on_face(face->reduced(), solves, faces_left - 1));

  const auto restored = [&](const std::optional<Dual>& dual) {
    Result result = found;
    if (!result.y.empty()) result.y.pop_back();
    if (!result.ray.empty()) result.ray.pop_back();
    for (int j = 0; j < result.y.size(); ++j)
      result.y[j] =
          std::clamp(result.y[j], problem.variables()[j].lower, problem.variables()[j].upper);
    result.dual = dual ? std::optional(face->restore(*dual)) : std::nullopt;
    confirm(problem, solves.options, result);
    return result;
  };
  Result best = restored(found.dual);
  if (found.objective && found.bound && needs_more(best, solves.options))
    keep_better(best, restored(inner_dual(face->reduced(), found, solves)));
  return best;
}

}  // namespace

std::vector<double> find_ray_on_face(const Problem& problem, const SideSolves& solves) {
  const std::vector<double> units = typical_magnitudes(problem, {}, 1);
  Problem search = recession_cone(problem);
  double scale = 0;
  for (int j = 0; j < units.size(); ++j)
    scale = std::max(scale, units[j] * std::abs(problem.variables()[j].cost));
  if (!(scale > 0)) return {};
  search.set_sense(problem.sense());
  for (int j = 0; j < units.size(); ++j) {
    const Variable& range = search.variables()[j];
    search.set_variable(j, {problem.variables()[j].cost / scale, std::max(range.lower, -units[j]),
                            std::min(range.upper, units[j])});
  }
  for (int face = 0; face < kMostFaces; ++face) {
    const std::optional<FacialReduction> reduction = FacialReduction::of(search, solves);
    if (!reduction) break;
    search = reduction->reduced();
    std::vector<double> ray = solves.solve(search, kUsualGap).y;
    if (ray.empty()) break;
    ray.resize(units.size());
    for (const double negligible : {0.0, 1e-12, 1e-8}) {
      for (int j = 0; j < ray.size(); ++j)
        ray[j] = std::abs(ray[j]) > negligible * units[j] ? ray[j] : 0;
      if (is_improving_ray(problem, ray)) return ray;
    }
  }
  return {};
}

bool deserves_second_attempt(const Result& result, double work, const Options& options) {
  // A face has many more equations, and its solve can take fifty times as long.
  constexpr double kCheapSolve = 2e8;
  return result.status == Status::kInaccurate ||
         (result.status == Status::kOptimal && work < kCheapSolve &&
          owes_to_violations(result, options));
}

Result solve_again(const Problem& problem, Result first, std::span<const double> near,
                   const SideSolves& solves) {
  if (first.status == Status::kOptimal) {
    Result second = solve_on_face(problem, solves, 1);
    return second.status == Status::kOptimal ? second : first;
  }
  if (needs_more(first, solves.options) && can_move(problem, near)) {
    keep_better(first, solve_in_new_units(problem, {near.begin(), near.end()}, solves));
    if (needs_more(first, solves.options)) keep_better(first, solve_near(problem, near, solves));
  }
  if (needs_more(first, solves.options))
    keep_better(first, solve_on_face(problem, solves, kMostFaces));
  if (first.status != Status::kInaccurate || first.bound) return first;

  std::vector<double> ray = find_ray_on_face(problem, solves);
  if (ray.empty()) return first;
  Result unbounded{.status = Status::kUnbounded, .y = first.y, .ray = std::move(ray)};
  if (!first.objective) unbounded.y = solves.solve(to_minimisation(problem, 0), kUsualGap).y;
  confirm(problem, solves.options, unbounded);
  return unbounded.status == Status::kUnbounded ? unbounded : first;
}

}  // namespace pierce::internal
