#include "bnb/node/node_presolve.h"

#include <algorithm>
#include <utility>

namespace pierce::internal {

NodePresolve::NodePresolve(WorkerState& context)
    : context_(context), objective_{{}, context.problem().offset()} {
  const std::span<const Variable> variables = context.problem().variables();
  for (const Variable& variable : variables) objective_.slopes.push_back(variable.cost);
  const auto costs = [](const Variable& variable) { return variable.cost != 0; };
  if (std::count_if(variables.begin(), variables.end(), costs) == 1)
    costly_ = std::find_if(variables.begin(), variables.end(), costs) - variables.begin();
  for (const Pencil& pencil : context.structure.pencils) {
    std::optional<Corner> corner =
        context.parts.has(Part::kNodeTb) ? Corner::of(pencil, variables) : std::nullopt;
    if (corner) corners_.push_back(std::move(*corner));
  }
}

bool NodePresolve::follow_up(Part part, std::size_t trail_size, bool holds) {
  Propagator& domain = context_.domain;
  context_.audit.check_domain(name_of(part), domain, holds);
  context_.tally[part] += static_cast<std::int64_t>(domain.trail().size() - trail_size) + !holds;
  if (!holds || domain.trail().size() == trail_size) return holds;
  holds = domain.propagate();
  context_.audit.check_domain("propagation", domain, holds);
  return holds;
}

bool NodePresolve::tighten_by_objective() {
  Propagator& domain = context_.domain;
  const double cutoff = context_.incumbent.cutoff();
  std::size_t mark = domain.trail().size();
  if (context_.parts.has(Part::kReducedCosts) &&
      !follow_up(
          Part::kReducedCosts, mark,
          objective_.propagate(cutoff, domain) && (!of_root || of_root->propagate(cutoff, domain))))
    return false;
  if (!conflict_budget_.allows(context_.work())) return true;
  mark = domain.trail().size();
  const double before = domain.work;
  const bool holds = conflicts_.propagate(cutoff, domain);
  conflict_budget_.book(domain.work - before, !holds || domain.trail().size() > mark);
  return follow_up(Part::kConflicts, mark, holds);
}

bool NodePresolve::tighten_by_corners() {
  Propagator& domain = context_.domain;
  if (corners_.empty() || !corner_budget_.allows(context_.work())) return true;
  lower_.assign(domain.lower().begin(), domain.lower().end());
  upper_.assign(domain.upper().begin(), domain.upper().end());
  if (costly_ >= 0) {
    const double limit =
        (context_.incumbent.cutoff() - objective_.constant) / objective_.slopes[costly_];
    (objective_.slopes[costly_] > 0 ? upper_ : lower_)[costly_] =
        std::clamp(limit, lower_[costly_], upper_[costly_]);
  }
  const std::size_t mark = domain.trail().size();
  const double before = domain.work;
  const bool holds = std::all_of(corners_.begin(), corners_.end(), [&](Corner& corner) {
    return corner.tighten(domain, lower_, upper_);
  });
  const std::span<const Domain::Change> changes = domain.trail().subspan(mark);
  const auto is_of_integer = [&](const Domain::Change& change) {
    return domain.is_integer(change.variable);
  };
  corner_budget_.book(domain.work - before,
                      !holds || std::any_of(changes.begin(), changes.end(), is_of_integer));
  return follow_up(Part::kNodeTb, mark, holds);
}

void NodePresolve::govern_minors() {
  Propagator& domain = context_.domain;
  if (domain.uses_minors) {
    minor_budget_.book(domain.minor_work - std::exchange(minor_work_, domain.minor_work),
                       domain.by_minors > std::exchange(by_minors_, domain.by_minors));
  }
  domain.uses_minors =
      context_.parts.has(Part::kNodePropUb) && minor_budget_.allows(context_.work());
}

bool NodePresolve::before_solve() {
  govern_minors();
  const bool holds = context_.domain.propagate();
  context_.audit.check_domain("propagation", context_.domain, holds);
  return holds && tighten_by_objective() && tighten_by_corners();
}

bool NodePresolve::after_solve(const NodePoint& point) {
  if (point.slopes.empty() || !context_.parts.has(Part::kReducedCosts)) return true;
  const std::size_t mark = context_.domain.trail().size();
  return follow_up(Part::kReducedCosts, mark,
                   ProofRow{point.slopes, point.constant}.propagate(context_.incumbent.cutoff(),
                                                                    context_.domain));
}

bool NodePresolve::has_used_cutoff() const {
  const Tally& tally = context_.tally;
  return tally[Part::kReducedCosts] + tally[Part::kConflicts] + tally[Part::kNodeTb] > 0;
}

void NodePresolve::learn(const NodePoint& point, bool at_root) {
  if (point.slopes.empty()) return;
  ProofRow row{point.slopes, point.constant, point.bound < kInfinity};
  if (at_root) {
    of_root = std::move(row);
  } else if (point.holds_everywhere && context_.parts.has(Part::kConflicts)) {
    conflicts_.add(std::move(row));
  }
}

}  // namespace pierce::internal
