#include "pierce/solver.h"

#include <algorithm>
#include <utility>

#include "bnb/checkpoint/checkpoint_file.h"
#include "bnb/forms/box_solves.h"
#include "bnb/forms/second_attempts.h"
#include "bnb/forms/smaller_form.h"
#include "bnb/solve/mixed_integer.h"
#include "bnb/solve/verified_solve.h"
#include "cutting/core/threads.h"
#include "model/arguments.h"
#include "model/check/congruence.h"
#include "model/check/feasible.h"
#include "model/check/noise.h"
#include "pierce/relaxation.h"

namespace pierce {
namespace {

/// With `verify`, a continuous solve leaves the rest of the gap for the steps into the cone.
constexpr double kVerifiedGapShare = 0.3;

/// Further solves may take so many times the work of the first, beyond a fixed allowance.
constexpr double kSideWorkRatio = 20;
constexpr double kSideWorkAllowance = 2e10;

bool is_limit(Status status) {
  return status == Status::kTimeLimit || status == Status::kIterationLimit ||
         status == Status::kInterrupted;
}

/// Runs further solves within what is left of the limits, and adds their effort to the result's. A
/// limit that keeps them from settling the problem becomes its status.
template <class Run>
void go_on(const Options& options, double seconds_used, double most_work, Result& result, Run run) {
  const internal::ThreadScope threads(options.threads);
  internal::Monitor monitor{.time_limit = options.time_limit - seconds_used,
                            .iteration_limit = options.iteration_limit,
                            .interrupt = options.interrupt,
                            .seconds = result.seconds,
                            .iterations = result.iterations};
  if (is_limit(result.status)) monitor.stop = result.status;
  run(internal::SideSolves(options, monitor, most_work));
  result.iterations = monitor.iterations;
  result.seconds = monitor.seconds;
  if (result.status != Status::kInaccurate || !monitor.stop || !is_limit(*monitor.stop)) return;
  result.status = *monitor.stop;
  result.reason.clear();
}

/// The relaxation is that of the problem, up to rows of noise.
Result solve_in_some_form(Relaxation& relaxation, internal::SmallerForm& smaller,
                          const Problem& problem, const Options& options,
                          std::span<const double> y) {
  const internal::Stopwatch watch;
  const std::optional<Result> other = smaller.solve(problem, options, y);
  if (other && other->status != Status::kInaccurate) return *other;

  relaxation.set_options(options);
  if (!y.empty()) relaxation.set_start(y);
  const RelaxationResult direct =
      relaxation.solve({.time_limit = std::max(0.0, options.time_limit - watch.seconds())});
  Result best = !other || internal::is_at_least_as_good(direct, *other) ? Result(direct) : *other;
  if (!internal::deserves_second_attempt(best, direct.work, options)) return best;
  const std::vector<double> near = best.y.empty() ? direct.outer_point : best.y;
  const double most_work = kSideWorkAllowance + kSideWorkRatio * direct.work;
  go_on(options, watch.seconds(), most_work, best, [&](const internal::SideSolves& solves) {
    best = internal::solve_again(problem, std::move(best), near, solves);
  });
  return best;
}

}  // namespace

struct Solver::Impl {
  Impl(Problem problem, Options settings)
      : options(std::move(settings)), relaxation(std::move(problem), options) {}

  bool is_continuous() const;
  std::string judge_start(std::span<const double> y) const;
  Result solve_continuous(std::span<const double> y);
  Result solve_in_best_form(Options settings, std::span<const double> y);
  Result solve_mixed_integer(std::span<const double> y);

  Options options;
  /// Holds the problem. A search has a relaxation of its own, of the presolved problem.
  Relaxation relaxation;
  internal::SmallerForm smaller_form;
  std::vector<double> start;
  internal::Carried carried;
};

bool Solver::Impl::is_continuous() const {
  const std::span<const Variable> variables = relaxation.problem().variables();
  return options.relax || std::none_of(variables.begin(), variables.end(),
                                       [](const Variable& variable) { return variable.integer; });
}

// Returns why a point is no solution. As a start it may still serve as a first inner point.
std::string Solver::Impl::judge_start(std::span<const double> y) const {
  if (y.empty()) return {};
  const Violations violations = check_point(relaxation.problem(), y, is_continuous());
  return violations.worst <= options.feasibility ? "" : internal::describe(violations);
}

// The checkpoint of a continuous solve is its best point.
Result Solver::Impl::solve_continuous(std::span<const double> y) {
  const std::optional<internal::Piece> resumed = std::exchange(carried.piece, std::nullopt);
  if (y.empty() && resumed) y = resumed->solution;
  internal::Checkpointer checkpointer(options);
  if (!checkpointer.is_on()) return solve_in_best_form(options, y);

  internal::Piece piece = internal::whole_piece(relaxation.problem());
  const auto write = [&](std::span<const double> point) {
    if (!point.empty()) piece.solution.assign(point.begin(), point.end());
    checkpointer.write(piece);
  };
  piece.solution.assign(y.begin(), y.end());
  Options watched = options;
  watched.callback = [&](const Progress& progress) {
    if (checkpointer.is_due()) write(progress.y);
    return !options.callback || options.callback(progress);
  };
  Result result = solve_in_best_form(watched, y);
  write(result.y);
  result.checkpoint_failure = checkpointer.failure();
  return result;
}

// The relaxation leaves out noise by itself, so it keeps its warm state unless a block changes.
Result Solver::Impl::solve_in_best_form(Options settings, std::span<const double> y) {
  const internal::Stopwatch watch;
  if (settings.verify) settings.gap *= kVerifiedGapShare;
  const std::optional<internal::Cleaned> cleaned = internal::cleaned(relaxation.problem());
  std::optional<Relaxation> own;
  if (cleaned && cleaned->has_congruence()) own.emplace(cleaned->problem, settings);
  const Problem& problem = cleaned ? cleaned->problem : relaxation.problem();
  Result result = solve_in_some_form(own ? *own : relaxation, smaller_form, problem, settings, y);
  if (options.verify && result.status == Status::kInaccurate && result.gap &&
      *result.gap <= options.gap) {
    result.status = Status::kOptimal;
    result.reason.clear();
  }
  go_on(options, watch.seconds(), kInfinity, result, [&](const internal::SideSolves& solves) {
    internal::replace_far_point(problem, solves, result);
    internal::probe_residuals(problem, solves, result);
  });
  if (own && result.dual) cleaned->restore(*result.dual);
  return result;
}

Result Solver::Impl::solve_mixed_integer(std::span<const double> y) {
  const Problem& problem = relaxation.problem();
  if (!options.debug_solution.empty()) {
    internal::require_values(options.debug_solution, problem.variable_count(),
                             "the debug solution");
    const std::string fault = judge_start(options.debug_solution);
    if (!fault.empty()) throw InputError("the debug solution is not feasible: " + fault);
  }
  if (!y.empty()) carried.starts.emplace_back(y.begin(), y.end());
  for (std::vector<double>& point : carried.starts) point.resize(problem.variable_count());
  internal::Monitor monitor{options.time_limit, options.iteration_limit, options.interrupt};
  return internal::solve_mixed_integer(problem, options, *internal::Parts::without(options.disable),
                                       monitor, carried);
}

Solver::Solver(Problem problem, Options options)
    : impl_(std::make_unique<Impl>(std::move(problem), std::move(options))) {}

Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

Result Solver::solve() {
  const internal::Stopwatch watch;
  impl_->carried.piece =
      options().resume.empty()
          ? std::nullopt
          : std::optional(internal::read_checkpoint(options().resume, problem()));
  std::vector<double> start = std::exchange(impl_->start, {});
  if (!start.empty()) start.resize(problem().variable_count());  // some variables may be new
  std::string start_rejected = impl_->judge_start(start);
  Result result =
      impl_->is_continuous() ? impl_->solve_continuous(start) : impl_->solve_mixed_integer(start);
  if (options().verify) {
    go_on(options(), watch.seconds(), kInfinity, result, [&](const internal::SideSolves& solves) {
      internal::add_verification(problem(), solves, result);
    });
  }
  result.ignored_rows = internal::find_noise_rows(problem());
  if (result.objective) impl_->carried.starts = {result.y};
  result.start_rejected = std::move(start_rejected);
  result.seconds.solve = watch.seconds();
  return result;
}

const Problem& Solver::problem() const { return impl_->relaxation.problem(); }
const Options& Solver::options() const { return impl_->options; }

void Solver::set_options(Options options) {
  validate(options);
  impl_->options = std::move(options);
}

void Solver::set_start(std::span<const double> y) {
  internal::require_values(y, problem().variable_count(), "the start point");
  impl_->start.assign(y.begin(), y.end());
}

void Solver::set_bounds(int variable, double lower, double upper) {
  impl_->relaxation.set_bounds(variable, lower, upper);
}

void Solver::set_objective(std::span<const double> costs, std::optional<double> offset) {
  impl_->relaxation.set_objective(costs, offset);
}

void Solver::set_row_sides(int row, double lower, double upper) {
  impl_->relaxation.set_row_sides(row, lower, upper);
}

void Solver::remove_row(int row) { impl_->relaxation.remove_row(row); }
int Solver::add_variable(const Variable& variable) {
  return impl_->relaxation.add_variable(variable);
}
void Solver::extend_block(int block, const Block& more) {
  impl_->relaxation.extend_block(block, more);
}
void Solver::extend_row(int row, std::span<const Term> more) {
  impl_->relaxation.extend_row(row, more);
}
int Solver::add_row(Row row) { return impl_->relaxation.add_row(std::move(row)); }
int Solver::add_block(Block block) { return impl_->relaxation.add_block(std::move(block)); }
int Solver::add_cone(Cone cone) { return impl_->relaxation.add_cone(std::move(cone)); }

int Solver::add_constraint(std::shared_ptr<Constraint> constraint) {
  return impl_->relaxation.add_constraint(std::move(constraint));
}

Result solve(const Problem& problem, const Options& options) {
  return Solver(problem, options).solve();
}

}  // namespace pierce
