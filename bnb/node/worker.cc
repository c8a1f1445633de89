#include "bnb/node/worker.h"

#include <algorithm>
#include <utility>

#include "bnb/node/presolved_solve.h"
#include "model/check/feasible.h"

namespace pierce::internal {
namespace {

/// An interior-point solution this close to whole numbers is worth completing.
constexpr double kNearlyIntegral = 1e-3;
/// A solution may beat a valid bound by less than this share, through its own violations.
constexpr double kRefutation = 5e-2;

}  // namespace

Worker::Worker(const SharedState& shared)
    : context_(shared),
      presolve_(context_),
      bounder_(context_),
      brancher_(context_),
      heuristics_(context_, bounder_),
      full_solver_(context_) {}

Tally Worker::tally() const {
  Tally tally = context_.tally;
  tally[Part::kNodeRows] += context_.domain.by_rows;
  tally[Part::kNodePropUb] += context_.domain.by_minors;
  return tally;
}

Experience Worker::experience() const {
  Experience experience{bounder_.statistics, presolve_.of_root, context_.relaxation.stored_cuts()};
  std::erase_if(experience.cuts, [](const StoredCut& cut) { return cut.is_implied; });
  return experience;
}

void Worker::adopt(const Experience& experience) {
  bounder_.statistics = experience.statistics;
  presolve_.of_root = experience.of_root;
  context_.relaxation.add_stored_cuts(experience.cuts);
  has_experience_ = true;
}

NodeResult Worker::process(const Node& node, bool keeps_warm) {
  deal_with(node, keeps_warm);
  if (presolve_.has_used_cutoff())
    result_.closed_bound = std::min(result_.closed_bound, context_.incumbent.cutoff());
  return std::exchange(result_, {});
}

void Worker::deal_with(const Node& node, bool keeps_warm) {
  const std::span<const int> integers = context_.structure.integers;
  if (!enter(node)) return observe_gain(node, kInfinity);
  if (context_.domain.are_fixed(integers)) return settle_leaf(node.bound);

  const bool is_first = !std::exchange(has_experience_, true);
  NodeBound solved = bound_node(node, is_first);
  if (std::max(node.bound, solved.value) == -kInfinity && !solve_fully(solved)) return;
  const double bound = std::max(node.bound, solved.value);
  context_.audit.check_bound("the bound of a node", bound);

  if (bound < context_.incumbent.cutoff()) look_for_solutions(solved, is_first);
  if (is_refuted(bound)) return;
  if (!node.parent || solved.value >= context_.incumbent.cutoff())
    presolve_.learn(solved.point, !node.parent);
  if (prunes(bound) || !presolve_.after_solve(solved.point)) return;
  context_.domain.are_fixed(integers) ? settle_leaf(bound)
                                      : branch(solved, bound, is_first, keeps_warm);
}

bool Worker::enter(const Node& node) {
  Propagator& domain = context_.domain;
  const Parent* parent = node.parent.get();
  bool holds = true;
  if (const std::shared_ptr<const Parent> last = std::exchange(here_, nullptr);
      parent == nullptr || parent != last.get()) {
    domain.undo(0);
    heuristics_.run_between_nodes();
    for (const auto& [j, lower, upper] :
         parent != nullptr ? std::span(parent->ranges) : std::span<const Range>())
      holds = holds && domain.tighten(j, lower, upper);
    if (parent != nullptr && parent->is_propagated) domain.skip();
    if (parent != nullptr && parent->warm) context_.relaxation.restore(*parent->warm);
  }
  const std::size_t mark = domain.trail().size();
  if (!holds || !node.branch.apply(domain)) return false;
  context_.audit.enter(domain);
  if (((parent == nullptr || !parent->is_propagated) && !domain.propagate_all()) ||
      !presolve_.before_solve()) {
    context_.audit.check_domain("propagation", domain, false);
    return false;
  }
  const auto lock = context_.pseudo_costs.lock();
  context_.pseudo_costs.observe_inferences(node.branch, domain.trail().size() - mark);
  return true;
}

void Worker::observe_gain(const Node& node, double bound) {
  const double reached = std::min(bound, context_.incumbent.value());
  const auto lock = context_.pseudo_costs.lock();
  if (!is_implausible(reached, node.parent_bound))
    context_.pseudo_costs.observe_gain(node.branch, reached - node.parent_bound);
}

NodeBound Worker::bound_node(const Node& node, bool is_first) {
  if (is_first)
    return bounder_.solve_root([&](const NodeBound& so_far) { look_for_solutions(so_far, true); });
  const bool inherits = node.inherited && context_.domain.contains(node.inherited->point.y);
  NodeBound solved = inherits ? *node.inherited : bounder_.solve(node.parent_bound);
  observe_gain(node, solved.value);
  return solved;
}

void Worker::look_for_solutions(const NodeBound& solved, bool is_first) {
  if (solved.point.y.empty()) return;
  if (context_.fractionality(solved.point.y) <= kNearlyIntegral) heuristics_.finish(solved);
  if (is_first && solved.value < context_.incumbent.cutoff()) heuristics_.run_at_root(solved);
}

// A bound is proved up to residuals, which a solution very far out can turn into a large error.
bool Worker::is_refuted(double bound) {
  const double value = context_.incumbent.value();
  if (!(value < bound - kRefutation * std::max(1.0, std::abs(bound)))) return false;
  if (!context_.domain.contains(context_.incumbent.solution()->reduced)) return false;
  result_.closed_bound = -kInfinity;
  result_.trouble = "a solution beats the bound: the problem may be unbounded or badly scaled";
  return true;
}

bool Worker::prunes(double bound) {
  if (bound < context_.incumbent.cutoff()) return false;
  result_.closed_bound = std::min(result_.closed_bound, bound);
  return true;
}

// False if the relaxation is unbounded.
bool Worker::solve_fully(NodeBound& solved) {
  if (context_.monitor.halted()) return true;
  RelaxationResult result = full_solver_.solve();
  result_.trouble = result.reason;
  solved = {std::max(solved.value, bound_of(result)),
            std::nullopt,
            {.y = result.outer_point.empty() ? solved.point.y : result.outer_point}};
  if (result.status != Status::kUnbounded) return true;
  result_.ray = std::move(result.ray);
  result_.unbounded_part = context_.node_problem();
  return false;
}

// There is nothing left to branch on, so whatever bound the node has stays in the final one.
void Worker::settle_leaf(double bound) {
  constexpr double kExactly = 1e-10;
  const Domain& domain = context_.domain;
  NodeBound solved{bound};
  if (domain.is_point()) {
    const std::vector<double> y(domain.lower().begin(), domain.lower().end());
    solved.value = context_.problem().objective(y);
    if (solved.value < context_.incumbent.cutoff() && !context_.incumbent.offer(y) &&
        !is_feasible(context_.problem(), y, kExactly))
      solved.value = kInfinity;
    result_.trouble = "a solution of the presolved problem fails the check on the original";
  } else {
    solved = bounder_.solve_leaf();
    if (solved.is_feasible) context_.incumbent.offer(solved.point.y);
    solved.value = std::max(solved.value, bound);
    if (solved.value < context_.incumbent.cutoff() && !solve_fully(solved)) return;
    if (solved.value < context_.incumbent.cutoff() && !context_.monitor.halted())
      solved.value = std::max(solved.value, solve_folded(context_));
  }
  context_.audit.check_bound("the solve of a fully fixed node", solved.value);
  if (context_.monitor.stop && solved.value < context_.incumbent.cutoff()) {
    result_.children.push_back({solved.value, solved.value, {}, make_parent(false)});
  } else {
    result_.closed_bound = solved.value;
  }
}

std::shared_ptr<const Parent> Worker::make_parent(bool keeps_warm) {
  const Domain& domain = context_.domain;
  auto parent = std::make_shared<Parent>();
  for (int j = 0; j < domain.size(); ++j) {
    const Variable& first = context_.problem().variables()[j];
    if (domain.lower(j) != first.lower || domain.upper(j) != first.upper)
      parent->ranges.push_back({j, domain.lower(j), domain.upper(j)});
  }
  parent->bytes = sizeof(Parent) + sizeof(Range) * parent->ranges.capacity();
  if (keeps_warm && context_.parts.has(Part::kWarmNodes)) {
    parent->warm = context_.relaxation.warm(bounder_.prefers_lp());
    parent->bytes += NodeRelaxation::bytes_of(*parent->warm);
  }
  return parent;
}

void Worker::branch(const NodeBound& solved, double bound, bool is_first, bool keeps_warm) {
  const double start = context_.work();
  const Decision decision = brancher_.choose(solved, bounder_.node_work());
  bounder_.note_branching(solved, context_.work() - start);
  here_ = make_parent(keeps_warm);
  if (!is_first && !solved.point.y.empty()) heuristics_.run_at_node(solved);
  for (int c = 0; c < 2; ++c) {
    const Branch& branch = decision.children[c];
    const double own = std::max(bound, decision.bounds[c]);
    context_.audit.check_branch(branch, own);
    if (!prunes(own))
      result_.children.push_back(
          {own, std::max(solved.value, bound), branch, here_, bounder_.inherit(solved, branch)});
  }
}

}  // namespace pierce::internal
