#include "bnb/forms/smaller_form.h"

#include <algorithm>
#include <utility>

#include "bnb/forms/dualization.h"
#include "bnb/forms/substitution.h"
#include "cutting/engine/result_builder.h"
#include "cutting/methods/low_rank/lift.h"
#include "model/gap.h"
#include "pierce/check.h"

namespace pierce::internal {
namespace {

/// Another form must have at most this share of the variables, to be worth making.
constexpr double kLargestShare = 0.8;
constexpr int kFewVariables = 20;

/// The dual's result, told as one of the primal. The numbers are left for `confirm`.
Result exchange_sides(const Dualization& dualization, Result result) {
  const bool had_point = result.objective.has_value();
  const std::optional<Dual> multipliers = std::exchange(result.dual, std::nullopt);
  const std::vector<double> w = std::exchange(result.y, {});
  if (result.status == Status::kUnbounded) {
    result.status = Status::kInfeasible;
    result.dual = dualization.multipliers_from(std::exchange(result.ray, {}), 0);
  } else if (result.status == Status::kInfeasible) {
    result.status = Status::kInaccurate;
    result.reason = "the dual problem is infeasible, but no feasible point is known";
  } else {
    if (had_point) result.dual = dualization.multipliers_from(w, 1);
    if (multipliers) result.y = dualization.point_from(*multipliers);
  }
  result.bound.reset();
  return result;
}

Options for_dual(Options options, Sense sense) {
  options.gap /= 2;  // carrying the answer back costs a little
  if (options.callback) {
    options.callback = [sense, report = options.callback](Progress progress) {
      progress.bound = progress.objective;
      progress.objective = sense == Sense::kMaximize ? -kInfinity : kInfinity;
      progress.y = {};
      return report(progress);
    };
  }
  return options;
}

Options for_substituted(Options options, const Substitution& substitution) {
  if (options.callback) {
    options.callback = [&substitution, report = options.callback](Progress progress) {
      const std::vector<double> y =
          progress.y.empty() ? std::vector<double>() : substitution.postsolve.restore(progress.y);
      progress.y = y;
      return report(progress);
    };
  }
  return options;
}

Result solve_substituted(const Substitution& substitution, Relaxation& relaxation,
                         std::span<const double> start) {
  if (!start.empty()) relaxation.set_start(substitution.postsolve.select(start));
  Result result = relaxation.solve();
  if (result.objective && result.y.empty()) result.y = substitution.postsolve.restore({});
  return result;
}

bool is_lifted(const Problem& problem) {
  Formulation formulation(problem);
  formulation.catch_up();
  std::string obstacle;
  return Lift::of(formulation, obstacle).has_value();
}

}  // namespace

void confirm(const Problem& problem, const Options& options, Result& result) {
  result.objective = result.y.empty() ? std::nullopt : std::optional(0.0);
  result.bound = result.gap = std::nullopt;
  result.dimacs.reset();
  result.reduced_costs.clear();
  bool holds = true;
  if (result.status == Status::kInfeasible) {
    holds = result.dual && proves_infeasible(problem, *result.dual);
  } else {
    std::string reason = std::move(result.reason);
    check_answer(problem, options.feasibility, {}, result);
    result.reason = std::move(reason);
    if (result.status == Status::kOptimal)
      holds = result.objective && result.bound &&
              relative_gap(*result.objective, *result.bound) <= options.gap + 1e-15;
    if (result.status == Status::kUnbounded)
      holds = result.objective && is_improving_ray(problem, result.ray);
    const double distance =
        result.objective && result.bound ? relative_gap(*result.objective, *result.bound) : 0;
    close_gap(problem.sense(), result);
    if (distance > options.gap) result.gap = distance;
  }
  if (holds) return;
  result.status = Status::kInaccurate;
  result.reason = "the answer of the reformulated problem fails the check on the original";
}

Relaxation& SmallerForm::relaxation_of(Problem form, bool is_dual, const Options& options) {
  if (std::exchange(is_dual_, is_dual) != is_dual || !relaxation_)
    return relaxation_.emplace(std::move(form), options);
  relaxation_->set_options(options);
  replace_problem(*relaxation_, std::move(form));
  return *relaxation_;
}

std::optional<Result> SmallerForm::solve(const Problem& problem, const Options& options,
                                         std::span<const double> start) {
  if (problem.variable_count() <= kFewVariables) return std::nullopt;
  if (options.method == Method::kLowRank && is_lifted(problem)) return std::nullopt;
  const Stopwatch watch;
  const double most = kLargestShare * problem.variable_count();
  const Substitution all(problem, Substitution::Scope::kAll);
  const int left = problem.variable_count() - all.removed_count();

  const Substitution renamings(problem, Substitution::Scope::kRenamings);
  const Problem renamed = renamings.removed_count() > 0 ? renamings.reduced() : problem;
  const std::optional<Dualization> dualization = Dualization::of(renamed);
  const bool dualizes = dualization && options.method != Method::kLowRank &&
                        dualization->variable_count() < std::min<double>(most, left);
  // The low-rank method needs a diagonal that rows fix to be constant.
  if (!dualizes &&
      left > (options.method == Method::kLowRank ? problem.variable_count() - 1 : most))
    return std::nullopt;

  Options rest = options;
  rest.time_limit = std::max(0.0, options.time_limit - watch.seconds());
  Relaxation& relaxation =
      dualizes ? relaxation_of(dualization->dual(), true, for_dual(rest, problem.sense()))
               : relaxation_of(all.reduced(), false, for_substituted(rest, all));
  Result result = dualizes ? exchange_sides(*dualization, relaxation.solve())
                           : solve_substituted(all, relaxation, start);
  const Substitution& used = dualizes ? renamings : all;
  if (!result.y.empty() && result.y.size() < problem.variable_count())
    result.y = used.postsolve.restore(result.y);
  if (!result.ray.empty()) result.ray = used.postsolve.restore(result.ray, 0);
  if (result.dual) {
    result.dual =
        used.restore_dual(std::move(*result.dual), result.status == Status::kInfeasible ? 0 : 1);
  }
  confirm(problem, options, result);
  relaxation.set_options(options);  // its callback refers to this call's substitution
  if (result.status == Status::kInaccurate) relaxation_.reset();
  return result;
}

}  // namespace pierce::internal
