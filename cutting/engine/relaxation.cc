#include "pierce/relaxation.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "cutting/core/threads.h"
#include "cutting/engine/arguments.h"
#include "cutting/engine/engine.h"
#include "cutting/engine/result_builder.h"
#include "model/check/feasible.h"

namespace pierce {

using namespace internal;

namespace {

/// A search keeps thousands of snapshots, so they hold on to small dual matrices only.
std::shared_ptr<const WarmStart> if_small(const std::shared_ptr<const WarmStart>& solution) {
  constexpr std::size_t kMostNumbers = 20000;
  return solution && solution->number_count() <= kMostNumbers ? solution : nullptr;
}

bool has_crossed_sides(const Program& program) {
  return (program.columns.lower.array() > program.columns.upper.array()).any() ||
         std::any_of(program.rows.begin(), program.rows.end(),
                     [](const LinearRow& row) { return row.lower > row.upper; });
}

}  // namespace

struct Relaxation::Snapshot::Data {
  struct Bounds {
    int variable;
    double lower;
    double upper;
  };
  std::weak_ptr<const void> owner;
  int variable_count;
  /// Only those that differ from the ones that their variable came with.
  std::vector<Bounds> bounds;
  Basis basis;
  std::shared_ptr<const Vector> centre;
  std::shared_ptr<const Vector> last_inner;
  std::shared_ptr<const WarmStart> last_solution;
};

struct Relaxation::Impl {
  Impl(Problem given, Options settings)
      : problem(std::move(given)),
        options(std::move(settings)),
        first_variables(problem.variables().begin(), problem.variables().end()) {}

  Goal make_goal(const Request& request);
  bool report(const Vector* point, double bound);
  std::string offer_start(BestKnown& found);

  Problem problem;
  Options options;
  std::vector<Variable> first_variables;
  double bytes_allowed = memory_allowed(options);
  Formulation formulation{problem};
  EngineState state{formulation, options};
  std::optional<std::vector<double>> start;
  std::shared_ptr<const int> identity = std::make_shared<const int>();
};

Goal Relaxation::Impl::make_goal(const Request& request) {
  Goal goal{.columns = &formulation.program().columns,
            .method = request.method.value_or(options.method),
            .gap = request.gap.value_or(options.gap),
            .integral = request.integral_objective,
            .cutoff = request.cutoff ? formulation.sign() * *request.cutoff : kInfinity,
            .bound_only = request.bound_only};
  if (options.callback) {
    goal.report = [this](const Vector* point, double bound) { return report(point, bound); };
  }
  goal.is_ray = [this](const Vector& ray) {
    return is_improving_ray(problem, formulation.to_user(ray));
  };
  return goal;
}

bool Relaxation::Impl::report(const Vector* point, double bound) {
  const std::vector<double> y =
      point != nullptr ? formulation.to_user(*point) : std::vector<double>();
  const Progress progress{
      .objective = point != nullptr ? problem.objective(y) : formulation.sign() * kInfinity,
      .bound = formulation.sign() * bound,
      .y = y,
      .iterations = state.monitor.iterations,
      .seconds = state.monitor.watch.seconds()};
  if (!options.callback(progress)) state.monitor.stop = Status::kInterrupted;
  return !state.monitor.stop;
}

std::string Relaxation::Impl::offer_start(BestKnown& found) {
  if (!start) return {};
  std::vector<double> y = *std::exchange(start, std::nullopt);
  y.resize(problem.variable_count());
  state.centre = std::make_shared<const Vector>(formulation.to_engine(y));
  const Violations violations = check_point(problem, y, true);
  if (violations.worst > options.feasibility) return describe(violations);
  found.offer_point(*state.centre, formulation.sign() * problem.objective(y), violations.worst);
  return {};
}

Relaxation::Relaxation(Problem problem, Options options) {
  validate(options);
  impl_ = std::make_unique<Impl>(std::move(problem), std::move(options));
}

Relaxation::Relaxation(Relaxation&&) noexcept = default;
Relaxation& Relaxation::operator=(Relaxation&&) noexcept = default;
Relaxation::~Relaxation() = default;

RelaxationResult Relaxation::solve(const Request& request) {
  if (request.cutoff && std::isnan(*request.cutoff)) throw InputError("the cutoff is NaN");
  if (!(request.gap.value_or(0) >= 0) || request.gap == kInfinity ||
      !(request.time_limit.value_or(0) >= 0) || request.iteration_limit.value_or(0) < 0 ||
      !(request.work_limit >= 0)) {
    throw InputError(
        "a request's gap must be finite, and neither it nor a limit may be negative or NaN");
  }
  Impl& self = *impl_;
  const ThreadScope threads(self.options.threads);
  Monitor& monitor = self.state.monitor = {
      .time_limit = request.time_limit.value_or(self.options.time_limit),
      .iteration_limit = request.iteration_limit.value_or(self.options.iteration_limit),
      .interrupt = self.options.interrupt,
      .work_limit = request.work_limit};
  {
    const Timed timed(monitor.seconds.prepare);
    self.formulation.catch_up();
    self.state.catch_up();
  }
  const Goal goal = self.make_goal(request);
  BestKnown found;
  std::string start_rejected = self.offer_start(found);
  if (has_crossed_sides(self.formulation.program())) {
    found.ending = Ending::kInfeasible;
  } else {
    run_engine(self.state, goal, self.bytes_allowed, found);
  }

  const ResultBuilder verdict{self.problem, self.formulation, goal, self.options.feasibility};
  RelaxationResult result = verdict(found, monitor);
  result.start_rejected = std::move(start_rejected);
  result.iterations = monitor.iterations;
  result.work = monitor.work;
  result.seconds = monitor.seconds;
  result.seconds.solve = monitor.watch.seconds();
  return result;
}

const Problem& Relaxation::problem() const { return impl_->problem; }
const Options& Relaxation::options() const { return impl_->options; }

void Relaxation::set_options(Options options) {
  validate(options);
  impl_->options = std::move(options);
  impl_->bytes_allowed = memory_allowed(impl_->options);
}

void Relaxation::set_start(std::span<const double> y) {
  require_values(y, problem().variable_count(), "the start point");
  impl_->start.emplace(y.begin(), y.end());
}

void Relaxation::set_bounds(int variable, double lower, double upper) {
  require_index(variable, problem().variable_count(), "variable");
  const Variable& old = problem().variables()[variable];
  if (old.lower == lower && old.upper == upper) return;
  impl_->problem.set_variable(variable, {old.cost, lower, upper, old.integer});
  impl_->formulation.update_variable(variable);
}

void Relaxation::set_objective(std::span<const double> costs, std::optional<double> offset) {
  require_values(costs, problem().variable_count(), "the objective");
  if (offset) impl_->problem.set_offset(*offset);
  impl_->formulation.update_offset();
  for (int j = 0; j < costs.size(); ++j) {
    Variable variable = problem().variables()[j];
    variable.cost = costs[j];
    impl_->problem.set_variable(j, variable);
    impl_->formulation.update_variable(j);
  }
}

void Relaxation::set_row_sides(int row, double lower, double upper) {
  require_index(row, problem().rows().size(), "row");
  Row changed = problem().rows()[row];
  changed.lower = lower;
  changed.upper = upper;
  impl_->problem.set_row(row, std::move(changed));
  impl_->formulation.update_row(row);
}

void Relaxation::remove_row(int row) { set_row_sides(row, -kInfinity, kInfinity); }

int Relaxation::add_variable(const Variable& variable) {
  const int index = impl_->problem.add_variable(variable);
  impl_->first_variables.push_back(variable);
  return index;
}

int Relaxation::add_row(Row row) { return impl_->problem.add_row(std::move(row)); }
int Relaxation::add_block(Block block) { return impl_->problem.add_block(std::move(block)); }
int Relaxation::add_cone(Cone cone) { return impl_->problem.add_cone(std::move(cone)); }

int Relaxation::add_constraint(std::shared_ptr<Constraint> constraint) {
  return impl_->problem.add_constraint(std::move(constraint));
}

Relaxation::Snapshot Relaxation::snapshot() const {
  auto data =
      std::make_shared<Snapshot::Data>(Snapshot::Data{impl_->identity,
                                                      problem().variable_count(),
                                                      {},
                                                      impl_->state.outer.basis(),
                                                      impl_->state.centre,
                                                      impl_->state.last_inner,
                                                      if_small(impl_->state.last_solution)});
  for (int j = 0; j < problem().variable_count(); ++j) {
    const Variable& now = problem().variables()[j];
    const Variable& first = impl_->first_variables[j];
    if (now.lower != first.lower || now.upper != first.upper) {
      data->bounds.push_back({j, now.lower, now.upper});
    }
  }
  Snapshot snapshot;
  snapshot.data_ = std::move(data);
  return snapshot;
}

void Relaxation::restore(const Snapshot& snapshot) {
  if (!snapshot.data_ || snapshot.data_->owner.lock() != impl_->identity) {
    throw InputError("the snapshot was not taken from this relaxation");
  }
  const Snapshot::Data& data = *snapshot.data_;
  auto changed = data.bounds.begin();
  for (int j = 0; j < data.variable_count; ++j) {
    if (changed != data.bounds.end() && changed->variable == j) {
      set_bounds(j, changed->lower, changed->upper);
      ++changed;
    } else {
      set_bounds(j, impl_->first_variables[j].lower, impl_->first_variables[j].upper);
    }
  }
  EngineState& state = impl_->state;
  state.catch_up();  // it must know which oracles are on before their cuts come back
  state.centre = data.centre;
  state.last_inner = data.last_inner;
  if (data.last_solution) state.last_solution = data.last_solution;
  const auto is_void = [&](const auto& tight) { return state.is_void(*tight.first); };
  if (std::none_of(data.basis.cuts.begin(), data.basis.cuts.end(), is_void)) {
    state.outer.restore(data.basis);
  }
}

}  // namespace pierce
