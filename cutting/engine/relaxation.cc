#include "pierce/relaxation.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "cutting/core/threads.h"
#include "cutting/engine/node_bounder.h"
#include "cutting/engine/result_builder.h"
#include "model/arguments.h"
#include "model/check/feasible.h"
#include "pierce/check.h"

namespace pierce {

using namespace internal;

namespace {

/// A point of the low-rank method at a node has no more digits than this.
constexpr double kRoughIntegrality = 1e-2;

bool has_crossed_sides(const Program& program) {
  return (program.columns.lower.array() > program.columns.upper.array()).any() ||
         std::any_of(program.rows.begin(), program.rows.end(),
                     [](const LinearRow& row) { return row.lower > row.upper; });
}

}  // namespace

struct Relaxation::Snapshot::Data {
  std::weak_ptr<const void> owner;
  int variable_count;
  /// Only those that differ from the ones that their variable came with.
  std::vector<Range> bounds;
  std::shared_ptr<const internal::Snapshot> warm;
  double parent_bound;
  int engine_number;
};

struct Relaxation::Impl {
  Impl(Problem given, Options settings)
      : options(std::move(settings)), engine(std::make_unique<Engine>(std::move(given), options)) {}

  Goal make_goal(const Request& request);
  bool report(const Vector* point, double bound);
  std::string offer_start(BestKnown& best);
  std::optional<RelaxationResult> bound_node(const Goal& goal);
  void solve_again_cold(const Goal& goal, RelaxationResult& result);
  void replace_engine();
  const Problem& problem() const { return engine->problem; }
  Monitor& monitor() const { return engine->state.monitor; }
  /// For any edit but of the bounds.
  Problem& edit() {
    is_edited = true;
    return engine->problem;
  }

  Options options;
  std::unique_ptr<Engine> engine;
  /// Whether the engine's problem has changed in a way that only a new engine can take in.
  bool needs_new_engine = false;
  int engine_number = 0;
  std::vector<Variable> first_variables{problem().variables().begin(), problem().variables().end()};
  std::optional<std::vector<double>> start;
  std::shared_ptr<const int> identity = std::make_shared<const int>();

  std::optional<NodeBounder> bounder;
  bool is_edited = false;
  double cutoff = kInfinity;
  /// The bound of the last node that stayed open. It only steers the effort at the next.
  double parent_bound = -kInfinity;
};

Goal Relaxation::Impl::make_goal(const Request& request) {
  Goal goal{.columns = &engine->columns(),
            .method = request.method.value_or(options.method),
            .gap = request.gap.value_or(options.gap),
            .integral = request.integral_objective,
            .cutoff = request.cutoff ? engine->formulation.sign() * *request.cutoff : kInfinity,
            .bound_only = request.bound_only};
  if (request.decides_cutoff) goal.good_enough = goal.cutoff;
  if (options.callback) goal.report = std::bind_front(&Impl::report, this);
  goal.is_ray = [this](const Vector& ray) {
    return is_improving_ray(problem(), engine->formulation.to_user(ray));
  };
  return goal;
}

bool Relaxation::Impl::report(const Vector* point, double bound) {
  const double sign = engine->formulation.sign();
  const std::vector<double> y =
      point != nullptr ? engine->formulation.to_user(*point) : std::vector<double>();
  const Progress progress{.objective = point != nullptr ? problem().objective(y) : sign * kInfinity,
                          .bound = sign * bound,
                          .y = y,
                          .iterations = monitor().iterations,
                          .seconds = monitor().watch.seconds()};
  if (!options.callback(progress)) monitor().stop = Status::kInterrupted;
  return !monitor().stop;
}

std::string Relaxation::Impl::offer_start(BestKnown& best) {
  if (!start) return {};
  std::vector<double> y = *std::exchange(start, std::nullopt);
  y.resize(problem().variable_count());
  engine->state.centre = std::make_shared<const Vector>(engine->formulation.to_engine(y));
  const Violations violations = check_point(problem(), y, true);
  if (violations.worst > options.feasibility) return describe(violations);
  best.offer_point(*engine->state.centre, engine->formulation.sign() * problem().objective(y),
                   violations.worst);
  return {};
}

// Nothing if the node is open and has no fraction to branch on.
std::optional<RelaxationResult> Relaxation::Impl::bound_node(const Goal& goal) {
  if (!bounder) {
    bounder.emplace(*engine, SearchHooks{[this] { return cutoff; }}, goal.method);
  } else if (is_edited || goal.method != bounder->asked_method) {
    bounder->follow_edits(goal.method);
  }
  is_edited = engine->node_plan.stages.empty();  // there may be more memory next time
  if (is_edited) return std::nullopt;
  cutoff = goal.cutoff;
  bounder->gap = goal.gap;
  NodeBound node = parent_bound == -kInfinity ? bounder->solve_root([](const NodeBound&) {})
                                              : bounder->solve(parent_bound);

  RelaxationResult result;
  if (node.value >= cutoff) {
    result.status = node.value == kInfinity ? Status::kInfeasible : Status::kCutoff;
  } else {
    parent_bound = node.value;
    const bool is_fractional = node.value > -kInfinity && !node.point.y.empty() &&
                               bounder->fractionality(node.point.y) >
                                   (bounder->uses_low_rank() ? kRoughIntegrality : kIntegrality);
    if (!is_fractional && !monitor().stop) return std::nullopt;
    result.status = monitor().stop.value_or(Status::kFractional);
  }
  result.outer_point = std::move(node.point.y);
  if (std::isinf(node.value)) return result;
  result.bound = engine->formulation.sign() * node.value;
  if (node.point.bound == node.value && !node.point.is_on_face)
    result.reduced_costs = std::move(node.point.slopes);
  return result;
}

void Relaxation::Impl::replace_engine() {
  bounder.reset();
  engine = std::make_unique<Engine>(*engine, options);
  needs_new_engine = false;
  ++engine_number;
  parent_bound = -kInfinity;
}

// A warm solve may reach the gap before its multipliers have the digits that the check asks for.
void Relaxation::Impl::solve_again_cold(const Goal& goal, RelaxationResult& result) {
  engine->forget_warmth();
  BestKnown best;
  engine->solve(goal, best);
  RelaxationResult cold = build_result(*engine, goal, best);
  if (best.outcome == Outcome::kHalted && monitor().stop) {
    result.status = *monitor().stop;
    result.reason.clear();
  } else if (cold.status != Status::kInaccurate) {
    result = std::move(cold);
  }
}

void internal::replace_problem(Relaxation& relaxation, Problem problem) {
  Relaxation::Impl& self = *relaxation.impl_;
  self.first_variables.assign(problem.variables().begin(), problem.variables().end());
  self.identity = std::make_shared<const int>();
  self.start.reset();
  self.edit() = std::move(problem);
  self.needs_new_engine = true;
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
  if (request.decides_cutoff && !request.cutoff) throw InputError("there is no cutoff to decide");
  if (!(request.gap.value_or(0) >= 0) || request.gap == kInfinity ||
      !(request.time_limit.value_or(0) >= 0) || request.iteration_limit.value_or(0) < 0 ||
      !(request.work_limit >= 0)) {
    throw InputError(
        "a request's gap must be finite, and neither it nor a limit may be negative or NaN");
  }
  Impl& self = *impl_;
  const ThreadScope threads(self.options.threads);
  const double earlier_work = self.monitor().work;  // the policy counts over all solves
  self.monitor() = {
      .time_limit = request.time_limit.value_or(self.options.time_limit),
      .iteration_limit = request.iteration_limit.value_or(self.options.iteration_limit),
      .interrupt = self.options.interrupt,
      .work_limit = earlier_work + request.work_limit,
      .work = earlier_work};
  if (self.needs_new_engine) self.replace_engine();
  self.engine->catch_up();

  const Goal goal = self.make_goal(request);
  BestKnown best;
  std::string start_rejected = self.offer_start(best);
  const bool is_crossed = has_crossed_sides(self.engine->state.program());
  std::optional<RelaxationResult> early =
      request.for_branching && !is_crossed ? self.bound_node(goal) : std::nullopt;
  if (is_crossed) {
    best.outcome = Outcome::kInfeasible;
  } else if (!early) {
    self.engine->solve(goal, best);
  }

  RelaxationResult result = early ? std::move(*early) : build_result(*self.engine, goal, best);
  if (earlier_work > 0 && result.status == Status::kInaccurate && best.outcome == Outcome::kReached)
    self.solve_again_cold(goal, result);
  result.start_rejected = std::move(start_rejected);
  result.ignored_rows = self.engine->formulation.noise_rows();
  result.iterations = self.monitor().iterations;
  result.work = self.monitor().work - earlier_work;
  result.seconds = self.monitor().seconds;
  result.seconds.solve = self.monitor().watch.seconds();
  return result;
}

const Problem& Relaxation::problem() const { return impl_->problem(); }
const Options& Relaxation::options() const { return impl_->options; }

void Relaxation::set_options(Options options) {
  validate(options);
  impl_->options = std::move(options);
  impl_->engine->follow_options();
  impl_->is_edited = true;
}

void Relaxation::set_start(std::span<const double> y) {
  require_values(y, problem().variable_count(), "the start point");
  impl_->start.emplace(y.begin(), y.end());
}

void Relaxation::set_bounds(int variable, double lower, double upper) {
  require_index("variable", variable, problem().variable_count());
  const Variable& old = problem().variables()[variable];
  if (old.lower == lower && old.upper == upper) return;
  impl_->engine->set_variable(variable, {old.cost, lower, upper, old.integer});
}

void Relaxation::set_objective(std::span<const double> costs, std::optional<double> offset) {
  require_values(costs, problem().variable_count(), "the objective");
  impl_->edit().set_offset(offset.value_or(problem().offset()));
  for (int j = 0; j < costs.size(); ++j) {
    const Variable& old = problem().variables()[j];
    impl_->engine->set_variable(j, {costs[j], old.lower, old.upper, old.integer});
  }
  impl_->parent_bound = -kInfinity;
}

void Relaxation::set_row_sides(int row, double lower, double upper) {
  require_index("row", row, problem().rows().size());
  Row changed = problem().rows()[row];
  changed.lower = lower;
  changed.upper = upper;
  impl_->edit().set_row(row, std::move(changed));
  impl_->engine->formulation.update_row(row);
}

void Relaxation::remove_row(int row) { set_row_sides(row, -kInfinity, kInfinity); }

int Relaxation::add_variable(const Variable& variable) {
  const int index = impl_->edit().add_variable(variable);
  impl_->first_variables.push_back(variable);
  return index;
}

void Relaxation::extend_block(int block, const Block& more) {
  impl_->edit().extend_block(block, more);
  impl_->needs_new_engine = true;
}

void Relaxation::extend_row(int row, std::span<const Term> more) {
  require_index("row", row, problem().rows().size());
  Row longer = problem().rows()[row];
  for (const Term& term : more) {
    if (std::ranges::binary_search(longer.terms, term.variable, {}, &Term::variable))
      throw InputError(fmt::format("row {}: it already has variable {}", row, term.variable));
  }
  longer.terms.insert(longer.terms.end(), more.begin(), more.end());
  impl_->edit().set_row(row, std::move(longer));
  impl_->needs_new_engine = true;
}

int Relaxation::add_row(Row row) { return impl_->edit().add_row(std::move(row)); }
int Relaxation::add_block(Block block) { return impl_->edit().add_block(std::move(block)); }
int Relaxation::add_cone(Cone cone) { return impl_->edit().add_cone(std::move(cone)); }

int Relaxation::add_constraint(std::shared_ptr<Constraint> constraint) {
  return impl_->edit().add_constraint(std::move(constraint));
}

Relaxation::Snapshot Relaxation::snapshot() const {
  std::vector<Range> bounds;
  for (int j = 0; j < problem().variable_count(); ++j) {
    const Variable& now = problem().variables()[j];
    const Variable& first = impl_->first_variables[j];
    if (now.lower != first.lower || now.upper != first.upper)
      bounds.push_back({j, now.lower, now.upper});
  }
  Snapshot snapshot;
  snapshot.data_ = std::make_shared<Snapshot::Data>(
      Snapshot::Data{impl_->identity, problem().variable_count(), std::move(bounds),
                     impl_->engine->snapshot(), impl_->parent_bound, impl_->engine_number});
  return snapshot;
}

void Relaxation::restore(const Snapshot& snapshot) {
  if (!snapshot.data_ || snapshot.data_->owner.lock() != impl_->identity) {
    throw InputError("the snapshot was not taken from this relaxation");
  }
  const Snapshot::Data& data = *snapshot.data_;
  for (int j = 0; j < data.variable_count; ++j)
    set_bounds(j, impl_->first_variables[j].lower, impl_->first_variables[j].upper);
  for (const auto& [j, lower, upper] : data.bounds) set_bounds(j, lower, upper);
  if (data.engine_number != impl_->engine_number) return;
  impl_->engine->state.catch_up();  // it must know which oracles are on before their cuts come back
  impl_->engine->restore(*data.warm);
  impl_->parent_bound = data.parent_bound;
}

}  // namespace pierce
