#include "bnb/node/worker.h"

#include <algorithm>
#include <utility>

#include "bnb/node/presolved_solve.h"
#include "model/check/feasible.h"

namespace pierce::internal {
namespace {

/// An interior-point solution this close to whole numbers is worth completing.
constexpr double kNearlyIntegral = 1e-3;
/// A branching that moves its variable less than this leaves the relaxation as it was.
constexpr double kNegligibleMove = 5e-3;
/// A solution may beat a valid bound by less than this share, through its own violations.
constexpr double kRefutation = 5e-2;

// Any list but an empty one also tells the formulation that it serves a search.
std::vector<Switch> switches_of(const SharedState& shared) {
  const std::vector<Switch>& switches = shared.structure.implications.switches;
  return shared.parts.has(Part::kSwitchedCones) ? switches : std::vector<Switch>(switches.size());
}

/// Whether a child is unbounded and lies so far out that rounding could make it look empty.
bool is_beyond_digits(const Branch& branch, const Domain& domain) {
  constexpr double kFarthest = 1e11;
  return branch.up ? branch.limit > kFarthest && domain.upper(branch.variable) == kInfinity
                   : branch.limit < -kFarthest && domain.lower(branch.variable) == -kInfinity;
}

}  // namespace

Worker::Worker(const SharedState& shared)
    : engine(shared.structure.problem, shared.options, switches_of(shared)),
      audit(shared.structure.problem, shared.debug_solution, shared.incumbent),
      shared_(shared),
      domain_(
          structure_.problem.variables(),
          shared.parts.has(Part::kNodeRows) ? structure_.problem.rows() : std::span<const Row>(),
          structure_.pencils, &monitor.work),
      separator_(structure_, engine, audit) {
  std::vector<StoredCut> implied(structure_.implied_rows.size(), {.is_implied = true});
  for (std::size_t i = 0; i < implied.size(); ++i) implied[i].row = structure_.implied_rows[i];
  add_stored_cuts(engine, implied);
  for (const auto& [index, cone] : engine.formulation.quadratic_cones())
    engine.state.tally[Part::kSwitchedCones] += cone.switched_count();
}

SearchHooks Worker::make_hooks() {
  return {.cutoff = [this] { return incumbent_.cutoff(); },
          .lower = domain_.lower(),
          .upper = domain_.upper(),
          .cut = std::bind_front(&Separator::cut, &separator_),
          .has_combinatorial_cuts = separator_.has_combinatorial_cuts(),
          .bound_presolved = std::bind_front(solve_presolved, std::ref(engine), shared_.parts),
          .branching_variables = structure_.decisions,
          .offer =
              [this](std::vector<double> y) {
                incumbent_.offer(std::move(y));
                return incumbent_.cutoff();
              }};
}

Experience Worker::experience() const {
  Experience experience{bounder_.policy.statistics, presolve_.of_root, stored_cuts(engine)};
  std::erase_if(experience.cuts, [](const StoredCut& cut) { return cut.is_implied; });
  return experience;
}

void Worker::adopt(const Experience& experience) {
  bounder_.policy.statistics = experience.statistics;
  presolve_.of_root = experience.of_root;
  add_stored_cuts(engine, experience.cuts);
  has_experience_ = true;
}

NodeResult Worker::process(const Node& node, bool keeps_warm) {
  deal_with(node, keeps_warm);
  engine.state.tally[Part::kNodeRows] = domain_.by_rows;
  engine.state.tally[Part::kNodePropUb] = domain_.by_minors;
  if (presolve_.has_used_cutoff())
    result_.closed_bound = std::min(result_.closed_bound, incumbent_.cutoff());
  return std::exchange(result_, {});
}

void Worker::deal_with(const Node& node, bool keeps_warm) {
  const std::span<const int> integers = structure_.integers;
  if (!enter(node)) return observe_gain(node, kInfinity);
  if (domain_.are_fixed(integers)) return settle_leaf(node.bound);
  if (enumeration_.settles_node()) {
    ++engine.state.tally[Part::kEnumeration];
    audit.check_bound(name_of(Part::kEnumeration), incumbent_.cutoff());
    result_.closed_bound = incumbent_.cutoff();
    return;
  }

  const bool is_first = !std::exchange(has_experience_, true);
  NodeBound solved = bound_node(node, is_first);
  if (std::max(node.bound, solved.value) == -kInfinity && !solve_fully(solved)) return;
  const double bound = std::max(node.bound, solved.value);
  audit.check_bound("the bound of a node", bound);

  if (bound < incumbent_.cutoff()) look_for_solutions(solved, is_first);
  if (is_refuted(bound)) return;
  if (!node.parent || solved.value >= incumbent_.cutoff())
    presolve_.learn(solved.point, !node.parent);
  if (prunes(bound) || !presolve_.after_solve(solved.point)) return;
  domain_.are_fixed(integers) ? settle_leaf(bound) : branch(solved, bound, is_first, keeps_warm);
}

bool Worker::enter(const Node& node) {
  const Parent* parent = node.parent.get();
  bool holds = true;
  if (const std::shared_ptr<const Parent> last = std::exchange(here_, nullptr);
      parent == nullptr || parent != last.get()) {
    domain_.undo(0);
    heuristics_.run_between_nodes();
    for (const auto& [j, lower, upper] :
         parent != nullptr ? std::span(parent->ranges) : std::span<const Range>())
      holds = holds && domain_.tighten(j, lower, upper);
    if (parent != nullptr && parent->is_propagated) domain_.skip();
    if (parent != nullptr && parent->warm) engine.restore(*parent->warm);
  }
  engine.state.tally[Part::kWarmNodes] += parent != nullptr && parent->warm;
  const std::size_t mark = domain_.trail().size();
  if (!holds || !node.branch.apply(domain_)) return false;
  audit.enter(domain_);
  if (((parent == nullptr || !parent->is_propagated) && !domain_.propagate_all()) ||
      !presolve_.before_solve()) {
    audit.check_domain("propagation", domain_, false);
    return false;
  }
  const auto lock = shared_.pseudo_costs.lock();
  shared_.pseudo_costs.observe_inferences(node.branch, domain_.trail().size() - mark);
  return true;
}

void Worker::observe_gain(const Node& node, double bound) {
  const double reached = std::min(bound, incumbent_.value());
  const auto lock = shared_.pseudo_costs.lock();
  if (!is_implausible(reached, node.parent_bound))
    shared_.pseudo_costs.observe_gain(node.branch, reached - node.parent_bound);
}

NodeBound Worker::bound_node(const Node& node, bool is_first) {
  if (is_first)
    return bounder_.solve_root([&](const NodeBound& so_far) { look_for_solutions(so_far, true); });
  const bool inherits = node.inherited && domain_.contains(node.inherited->point.y);
  NodeBound solved = inherits ? *node.inherited : bounder_.solve(node.parent_bound);
  observe_gain(node, solved.value);
  return solved;
}

void Worker::look_for_solutions(const NodeBound& solved, bool is_first) {
  if (solved.point.y.empty()) return;
  if (bounder_.fractionality(solved.point.y) <= kNearlyIntegral) heuristics_.finish(solved);
  if (is_first && solved.value < incumbent_.cutoff()) heuristics_.run_at_root(solved);
}

// A bound is proved up to residuals, which a solution very far out can turn into a large error.
bool Worker::is_refuted(double bound) {
  const double value = incumbent_.value();
  if (!(value < bound - kRefutation * std::max(1.0, std::abs(bound)))) return false;
  if (!domain_.contains(incumbent_.solution()->reduced)) return false;
  result_.closed_bound = -kInfinity;
  result_.trouble = "a solution beats the bound: the problem may be unbounded or badly scaled";
  return true;
}

bool Worker::prunes(double bound) {
  if (bound < incumbent_.cutoff()) return false;
  result_.closed_bound = std::min(result_.closed_bound, bound);
  return true;
}

// False if the relaxation is unbounded.
bool Worker::solve_fully(NodeBound& solved) {
  if (monitor.halted()) return true;
  RelaxationResult result = full_solver_.solve(domain_, monitor);
  result_.trouble = result.reason;
  solved = {std::max(solved.value, bound_of(result)),
            std::nullopt,
            {.y = result.outer_point.empty() ? solved.point.y : result.outer_point}};
  if (result.status != Status::kUnbounded) return true;
  result_.ray = std::move(result.ray);
  result_.unbounded_part = engine.problem;
  return false;
}

// There is nothing left to branch on, so whatever bound the node has stays in the final one.
void Worker::settle_leaf(double bound) {
  constexpr double kExactly = 1e-10;
  NodeBound solved{bound};
  if (domain_.is_point()) {
    const std::vector<double> y(domain_.lower().begin(), domain_.lower().end());
    solved.value = structure_.problem.objective(y);
    if (solved.value < incumbent_.cutoff() && !incumbent_.offer(y) &&
        !is_feasible(structure_.problem, y, kExactly))
      solved.value = kInfinity;
    result_.trouble = "a solution of the presolved problem fails the check on the original";
  } else {
    solved = bounder_.solve_leaf();
    if (solved.is_feasible) incumbent_.offer(solved.point.y);
    solved.value = std::max(solved.value, bound);
    if (solved.value < incumbent_.cutoff() && !solve_fully(solved)) return;
    if (solved.value < incumbent_.cutoff() && !monitor.halted())
      solved.value = std::max(solved.value,
                              solve_folded(engine.problem, shared_.options, incumbent_, monitor));
  }
  audit.check_bound("the solve of a fully fixed node", solved.value);
  if (monitor.stop && solved.value < incumbent_.cutoff()) {
    result_.children.push_back({solved.value, solved.value, {}, make_parent(false)});
  } else {
    result_.closed_bound = solved.value;
  }
}

std::shared_ptr<const Parent> Worker::make_parent(bool keeps_warm) {
  auto parent = std::make_shared<Parent>();
  for (int j = 0; j < domain_.size(); ++j) {
    const Variable& first = structure_.problem.variables()[j];
    if (domain_.lower(j) != first.lower || domain_.upper(j) != first.upper)
      parent->ranges.push_back({j, domain_.lower(j), domain_.upper(j)});
  }
  parent->bytes = sizeof(Parent) + sizeof(Range) * parent->ranges.capacity();
  if (keeps_warm && shared_.parts.has(Part::kWarmNodes)) {
    parent->warm = engine.snapshot(bounder_.policy.prefers_lp());
    parent->bytes += parent->warm->bytes;
  }
  return parent;
}

// The parent's answer, if a child can take it over by moving one variable; else null.
std::shared_ptr<const NodeBound> Worker::inherit(const NodeBound& parent,
                                                 const Branch& branch) const {
  if (parent.of_lp || parent.point.y.empty() || bounder_.uses_low_rank()) return nullptr;
  const double move = std::abs(parent.point.y[branch.variable] - branch.limit);
  if (!(move > kIntegrality && move < kNegligibleMove) &&
      !bounder_.purifier().allows(parent.point.y, branch.variable, branch.limit))
    return nullptr;
  auto child = std::make_shared<NodeBound>(parent);
  child->point.y[branch.variable] = branch.limit;
  // A whole point must be solved for again, this time to the full gap.
  return bounder_.fractionality(child->point.y) <= kIntegrality ? nullptr : child;
}

void Worker::branch(const NodeBound& solved, double bound, bool is_first, bool keeps_warm) {
  const double start = monitor.work;
  const Decision decision = brancher_.choose(solved);
  if (solved.of_lp) bounder_.policy.record_lp_branching(monitor.work - start);
  here_ = make_parent(keeps_warm);
  if (!is_first && !solved.point.y.empty()) heuristics_.run_at_node(solved);
  for (int c = 0; c < 2; ++c) {
    const Branch& branch = decision.children[c];
    const double own = std::max(bound, decision.bounds[c]);
    audit.check_branch(branch, own);
    if (is_beyond_digits(branch, domain_) && bound < incumbent_.cutoff()) {
      result_.closed_bound = std::min(result_.closed_bound, bound);
      result_.trouble = "the points run away, but no improving ray was found";
    } else if (!prunes(own)) {
      result_.children.push_back(
          {own, std::max(solved.value, bound), branch, here_, inherit(solved, branch)});
    }
  }
}

}  // namespace pierce::internal
