#include "cutting/engine/node_relaxation.h"

#include <algorithm>

#include "cutting/engine/engine.h"
#include "cutting/lp/box.h"
#include "cutting/methods/barrier/node_barrier.h"
#include "cutting/methods/loop/starting_point.h"
#include "cutting/oracles/sparse_vectors.h"
#include "cutting/policy/plan.h"

namespace pierce::internal {
namespace {

/// The variables come first among the columns, since the problem gains none.
constexpr int kFirstVariable = kShift + 1;
/// Nodes need few cuts a round: the LP stays small, and branching does the rest.
constexpr std::int64_t kMostCutsAtNodes = 3;
constexpr int kCutsFromPool = 20;
constexpr int kSideCutsFromPool = 100;
constexpr double kNodeHitTolerance = 1e-3;
/// The least shift of the origin, in the metric.
constexpr double kCornerShift = 1e-2;
constexpr int kMostShifts = 30;
constexpr double kNodeBoxGrowth = 16;
/// A node keeps an interior-point solution of up to so many numbers.
constexpr std::size_t kMostWarmNumbers = 40000;

Cut to_cut(const Affine& function, bool is_implied) {
  std::vector<Term> terms{{kOne, function.constant}};
  for (const auto& [j, a] : function.terms) terms.push_back({kFirstVariable + j, a});
  return {.terms = collect_terms(std::move(terms)), .witness = {}, .is_implied = is_implied};
}

}  // namespace

struct NodeRelaxation::Warm {
  Basis basis;
  NodeBarrier::Start start;
};

struct NodeRelaxation::Impl {
  Impl(Problem given, const Options& options, Parts parts, Tally& counts)
      : problem(std::move(given)),
        tally(counts),
        state(formulation, options),
        barrier(state, parts.has(Part::kNodeFaces)) {}

  const Columns& columns() const { return formulation.program().columns; }
  Goal goal(Method method) const {
    return {.columns = &columns(), .method = method, .bound_only = true};
  }
  std::vector<double> variables_of(const Vector& y) const { return formulation.to_user(y); }
  std::optional<Affine> to_function(const Cut& cut) const;
  void set_point(double bound, const Vector& y, const ConstraintSum& proof, const Columns& within);
  bool set_origin();
  int accept(std::vector<Cut>& cuts);
  bool accept(Cut cut);

  Problem problem;
  Tally& tally;
  Formulation formulation{problem};
  EngineState state;
  NodeBarrier barrier;
  double bytes_allowed = memory_allowed(state.options);
  Plan plan;  // of an interior-point solve
  std::string refusal;
  bool has_indicators = false;
  bool makes_dual_cuts = true;
  std::optional<Box> box;
  std::function<void(const Affine&)> watcher;

  OuterPoint lp, trial;
  Vector last_y;
  bool last_was_lp = false;
  NodePoint point;
  Vector origin;  // empty until the first projection at a node
  double step = 0;
};

// A column that a cone has added is no variable, and a cut on it is no function of them.
std::optional<Affine> NodeRelaxation::Impl::to_function(const Cut& cut) const {
  if (cut.terms.back().variable >= kFirstVariable + problem.variable_count()) return std::nullopt;
  Affine function{{}, cut.terms.front().coefficient};
  for (const auto& [j, a] : cut.terms) {
    if (j >= kFirstVariable) function.terms.push_back({j - kFirstVariable, a});
  }
  return function;
}

void NodeRelaxation::Impl::set_point(double bound, const Vector& y, const ConstraintSum& proof,
                                     const Columns& within) {
  const bool is_infeasible = bound == kInfinity;
  const int count = problem.variable_count();
  point.bound = bound;
  point.has_stalled = false;
  last_y = is_infeasible ? Vector() : y;
  point.y.assign(last_y.data() + (last_y.size() > 0 ? kFirstVariable : 0),
                 last_y.data() + (last_y.size() > 0 ? kFirstVariable + count : 0));
  point.slopes.clear();
  if (bound == -kInfinity || proof.values().size() == 0) return;

  // The constant is what the variables at their cheapest sides leave of the bound.
  point.constant = is_infeasible ? 0 : bound;
  bool is_loose = false;
  for (int j = 0; j < within.count(); ++j) {
    const double slope = (is_infeasible ? 0 : within.cost[j]) - proof.values()[j];
    const double side = slope > 0 ? within.lower[j] : slope < 0 ? within.upper[j] : 0;
    const bool is_variable = j >= kFirstVariable && j < kFirstVariable + count;
    if (is_variable) point.slopes.push_back(std::isinf(side) ? 0 : slope);
    is_loose |= std::isinf(side);
    if (std::isfinite(side) && is_variable != is_infeasible)
      point.constant += (is_variable ? -slope : slope) * side;
  }
  point.holds_everywhere = !has_indicators && &within == &columns() &&
                           (!is_loose || (!is_infeasible && proof.cancels(within)));
}

NodeRelaxation::NodeRelaxation(const Problem& problem, const Options& options, Parts parts,
                               Tally& tally)
    : impl_(std::make_unique<Impl>(problem, options, parts, tally)) {
  Impl& self = *impl_;
  const Timed timed(monitor().seconds.prepare);
  self.formulation.catch_up();
  self.state.catch_up();
  self.has_indicators = std::any_of(problem.rows().begin(), problem.rows().end(),
                                    [](const Row& row) { return row.indicator >= 0; });
  self.makes_dual_cuts = parts.has(Part::kDualCuts);
  self.plan = make_plan(self.state, self.goal(options.method), self.bytes_allowed);
  if (self.plan.stages.empty()) self.refusal = describe_refusal(self.plan, self.bytes_allowed);
  double cut_work = 0;
  for (const Lmi& block : self.state.program().blocks)
    cut_work += BlockOracle::estimate_work(block);
  self.state.outer.prepare_for_search(parts.has(Part::kDenseSimplex), cut_work);
  self.box.emplace(self.columns(), clip(self.columns(), Vector()));
  for (const CutPtr& cut : self.state.side_cuts()) self.barrier.add(cut);
}

NodeRelaxation::~NodeRelaxation() = default;

Monitor& NodeRelaxation::monitor() { return impl_->state.monitor; }
std::string NodeRelaxation::refusal() const { return impl_->refusal; }
double NodeRelaxation::barrier_work() const { return impl_->plan.expected_work; }

void NodeRelaxation::set_bounds(std::span<const double> lower, std::span<const double> upper) {
  Impl& self = *impl_;
  bool has_changed = false;
  for (int j = 0; j < lower.size(); ++j) {
    const Variable& old = self.problem.variables()[j];
    if (old.lower == lower[j] && old.upper == upper[j]) continue;
    self.problem.set_variable(j, {old.cost, lower[j], upper[j], old.integer});
    self.formulation.update_variable(j);
    has_changed = true;
  }
  if (!has_changed) return;
  if (self.has_indicators) self.state.catch_up();
  self.box->follow_bounds();
  self.origin.resize(0);
}

const NodePoint& NodeRelaxation::solve_lp(double cutoff, double most_work) {
  using Outcome = OuterPoint::Outcome;
  Impl& self = *impl_;
  OuterPoint& lp = self.lp;
  if (!self.makes_dual_cuts) self.state.keep_for_lp({});
  self.tally[Part::kDualCuts] += self.state.prepare_lp();
  const double end = monitor().work + most_work;
  for (int round = 0;;) {
    self.state.outer.solve(self.columns(), self.box->columns(), cutoff, monitor(), lp,
                           end - monitor().work);
    if (lp.outcome == Outcome::kBoxTooSmall && !self.box->is_exhausted()) {
      self.box->grow(kNodeBoxGrowth);
    } else if (lp.outcome != Outcome::kFound || lp.bound >= cutoff || round++ == 1 ||
               self.state.outer.add_from_pool(lp.y, kCutsFromPool, monitor()) == 0) {
      break;
    }
  }
  self.last_was_lp = true;
  self.set_point(lp.outcome == Outcome::kInfeasible ? kInfinity : lp.bound,
                 lp.outcome == Outcome::kFound ? lp.y : Vector(), lp.proof, self.columns());
  return self.point;
}

double NodeRelaxation::try_lp(double cutoff, double most_work) {
  Impl& self = *impl_;
  self.state.outer.try_bounds(self.columns(), self.box->columns(), cutoff, monitor(), self.trial,
                              most_work);
  return self.trial.outcome == OuterPoint::Outcome::kInfeasible ? kInfinity : self.trial.bound;
}

const NodePoint& NodeRelaxation::solve_barrier(double gap, double finest_gap, double cutoff) {
  const bool wants_inside = gap <= finest_gap;
  Impl& self = *impl_;
  Goal goal =
      self.goal(self.state.options.method == Method::kBarrier ? Method::kBarrier : Method::kAuto);
  goal.gap = gap;
  goal.cutoff = cutoff;
  goal.wants_inside = wants_inside;
  goal.finest_gap = wants_inside ? 0 : finest_gap;
  BestKnown found;
  const Columns* within = &self.columns();
  if (self.plan.stages.front().method == MethodKind::kBarrier) {
    for (const auto& [cut, multiplier] : self.lp.multipliers.cuts) {
      if (self.last_was_lp && cut->is_side_cut()) self.barrier.add(cut);
    }
    within = &self.barrier.solve(goal, found);
    self.tally[Part::kNodeFaces] += self.barrier.rows_removed();
  } else {
    goal.bound_only = !wants_inside;
    run_engine(self.state, goal, self.bytes_allowed, found);
    if (found.feasible()) found.outer = found.point;
  }
  self.last_was_lp = false;
  if (found.ending == Ending::kDiverged || found.ending == Ending::kUnbounded)
    found.outer.resize(0);
  self.set_point(found.ending == Ending::kInfeasible ? kInfinity : found.bound, found.outer,
                 found.proof, *within);
  self.point.has_stalled = found.ending == Ending::kStalled;
  return self.point;
}

std::vector<double> NodeRelaxation::flexibility(std::span<const int> variables) {
  std::vector<int> columns;
  for (const int j : variables) columns.push_back(kFirstVariable + j);
  const Vector values = impl_->barrier.flexibility(std::move(columns));
  return {values.begin(), values.end()};
}

bool NodeRelaxation::has_point() const { return impl_->last_y.size() > 0; }

bool NodeRelaxation::Impl::accept(Cut cut) {
  if (last_was_lp) {
    const std::optional<Affine> watched =
        watcher && cut.block >= 0 ? to_function(cut) : std::nullopt;
    const bool is_taken = state.outer.add_if_violated(std::move(cut), last_y);
    if (is_taken && watched) watcher(*watched);
    return is_taken;
  }
  if (!(activity(cut.terms, last_y) < 0)) return false;
  const auto shared = std::make_shared<const Cut>(std::move(cut));
  state.outer.add_to_pool(shared);
  if (shared->is_side_cut()) barrier.add(shared);
  return shared->is_side_cut();
}

int NodeRelaxation::Impl::accept(std::vector<Cut>& cuts) {
  int count = 0;
  for (Cut& cut : cuts) count += accept(std::move(cut));
  return count;
}

// An origin near the boundary gives poor cuts, so it gets twice the shift that it needs.
bool NodeRelaxation::Impl::set_origin() {
  origin = helpful_corner(state, columns(), last_y);
  const auto is_inside = [&] {
    for (int b = 0; b < state.block_count(); ++b) {
      if (!state.oracle(b).set_inner(origin)) return false;
    }
    return true;
  };
  origin[kShift] = kCornerShift;
  for (int attempt = 0; attempt < kMostShifts; ++attempt, origin[kShift] *= 3) {
    if (!is_inside()) continue;
    if (attempt == 0) return true;
    for (int b = 0; b < state.block_count(); ++b) state.oracle(b).advance(0, origin[kShift] / 2);
    origin[kShift] *= 1.5;
    return true;
  }
  origin.resize(0);
  return false;
}

int NodeRelaxation::cut_blocks(bool projects) {
  Impl& self = *impl_;
  projects = projects && (self.origin.size() > 0 || self.set_origin());
  const int most = static_cast<int>(std::min(self.state.options.cuts_per_round, kMostCutsAtNodes));
  std::vector<Cut> cuts;
  self.step = 1;
  for (int b = 0; b < self.state.block_count(); ++b) {
    BlockOracle& block = self.state.oracle(b);
    block.set_search({most, kNodeHitTolerance}, true);
    self.step =
        std::min(self.step, block.project(projects ? &self.origin : nullptr, self.last_y, cuts));
  }
  const bool saw_violation = !cuts.empty();
  const int count = self.accept(cuts);
  return count == 0 && saw_violation && projects ? cut_blocks(false) : count;
}

int NodeRelaxation::cut_blocks_sparsely() {
  constexpr int kMostVectors = 6;
  Impl& self = *impl_;
  std::vector<Cut> cuts;
  for (int b = 0; b < self.state.block_count(); ++b) {
    const Lmi& block = self.state.program().blocks[b];
    if (!has_sparse_cuts(block)) continue;
    monitor().work += 2 * BlockOracle::estimate_work(block);
    self.state.oracle(b).make_cuts(sparse_separating_vectors(block, self.last_y, kMostVectors),
                                   cuts);
  }
  return self.accept(cuts);
}

int NodeRelaxation::cut_others() {
  Impl& self = *impl_;
  int count = 0;
  self.state.for_each_side_oracle([&](int index, SideOracle& side) {
    if (side.has_barrier() && !self.last_was_lp) return;
    std::vector<Cut> cuts;
    side.project(nullptr, self.last_y, cuts);
    for (Cut& cut : cuts) cut.oracle = index;
    count += self.accept(cuts);
  });
  if (self.last_was_lp) return count;
  const std::size_t before = self.barrier.start.cuts.size();
  for (const CutPtr& cut :
       self.state.outer.violated_side_cuts(self.last_y, kSideCutsFromPool, monitor()))
    self.barrier.add(cut);
  return count + static_cast<int>(self.barrier.start.cuts.size() - before);
}

bool NodeRelaxation::widen_box() {
  Impl& self = *impl_;
  if (self.box->is_exhausted() || self.box->reach(self.last_y) < Box::kBinding) return false;
  self.box->grow(kNodeBoxGrowth);
  return true;
}

bool NodeRelaxation::add_cut(const Affine& cut, bool is_implied) {
  return impl_->accept(to_cut(cut, is_implied));
}

std::vector<double> NodeRelaxation::pierce_point() const {
  const Impl& self = *impl_;
  if (self.origin.size() == 0 || self.last_y.size() == 0) return {};
  return self.variables_of(self.origin + self.step * (self.last_y - self.origin));
}

std::vector<Affine> NodeRelaxation::tight_cuts() const {
  std::vector<Affine> functions;
  for (const auto& [cut, multiplier] : impl_->lp.multipliers.cuts) {
    if (cut->oracle >= 0 && impl_->has_indicators) continue;
    if (std::optional<Affine> function = impl_->to_function(*cut))
      functions.push_back(std::move(*function));
  }
  return functions;
}

std::vector<DualFactor> NodeRelaxation::dual_factors() const {
  const std::shared_ptr<const WarmStart>& solution = impl_->barrier.start.solution;
  if (!solution) return {};
  return impl_->formulation
      .to_user(Multipliers{solution->multipliers.rows, solution->multipliers.factors, {}})
      .factors;
}

void NodeRelaxation::watch_cuts(std::function<void(const Affine&)> watcher) {
  impl_->watcher = std::move(watcher);
}

std::vector<StoredCut> NodeRelaxation::stored_cuts() const {
  std::vector<StoredCut> stored;
  for (const CutPtr& cut : impl_->state.outer.cuts()) {
    if (cut->block >= 0 && cut->witness.cols() == 1) {
      stored.push_back(
          {cut->block, {cut->witness.data(), cut->witness.data() + cut->witness.size()}});
    } else if (cut->block < 0 && cut->oracle < 0) {
      stored.push_back({.row = *impl_->to_function(*cut), .is_implied = cut->is_implied});
    }
  }
  return stored;
}

void NodeRelaxation::add_stored_cuts(std::span<const StoredCut> stored) {
  EngineState& state = impl_->state;
  std::vector<Cut> cuts;
  for (const StoredCut& cut : stored) {
    if (cut.block < 0) {
      cuts.push_back(to_cut(cut.row, cut.is_implied));
    } else if (cut.block < state.block_count() &&
               cut.vector.size() == state.program().blocks[cut.block].order()) {
      state.oracle(cut.block).make_cuts(
          ConstMatrixMap(cut.vector.data(), std::ssize(cut.vector), 1), cuts);
    }
  }
  // The pool forgets its oldest cuts first.
  for (auto cut = cuts.rbegin(); cut != cuts.rend(); ++cut)
    state.outer.add_to_pool(std::make_shared<const Cut>(std::move(*cut)));
}

std::shared_ptr<const NodeRelaxation::Warm> NodeRelaxation::warm(bool with_basis) const {
  auto warm = std::make_shared<Warm>(
      Warm{with_basis ? impl_->state.outer.basis() : Basis(), impl_->barrier.start});
  if (warm->start.solution && warm->start.solution->number_count() > kMostWarmNumbers)
    warm->start.solution = nullptr;
  return warm;
}

void NodeRelaxation::restore(const Warm& warm) {
  Impl& self = *impl_;
  const auto is_foreign = [&](const auto& tight) {
    return self.has_indicators && tight.first->oracle >= 0;
  };
  if (std::none_of(warm.basis.cuts.begin(), warm.basis.cuts.end(), is_foreign))
    self.state.outer.restore(warm.basis);
  self.barrier.start.cuts = warm.start.cuts;
  std::erase_if(self.barrier.start.cuts, is_foreign);
  if (warm.start.solution) self.barrier.start.solution = warm.start.solution;
  self.last_was_lp = false;
}

void NodeRelaxation::forget_warmth() {
  impl_->state.outer.clear_basis();
  impl_->barrier.start.solution = impl_->state.last_solution = nullptr;
}

std::size_t NodeRelaxation::bytes_of(const Warm& warm) {
  constexpr std::size_t kSharers = 4;  // a cut is tight at a few nodes, as a rule
  std::size_t bytes = sizeof warm + warm.basis.columns.size() + 8 * warm.basis.rows.size() +
                      24 * warm.start.cuts.size();
  for (const auto& [cut, place] : warm.basis.cuts) {
    bytes +=
        24 + (sizeof(Cut) + sizeof(Term) * cut->terms.size() + 8 * cut->witness.size()) / kSharers;
  }
  return bytes + (warm.start.solution ? 8 * warm.start.solution->number_count() : 0);
}

}  // namespace pierce::internal
