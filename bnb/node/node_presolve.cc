#include "bnb/node/node_presolve.h"

#include <algorithm>
#include <utility>

namespace pierce::internal {

NodePresolve::NodePresolve(const Structure& structure, const Incumbent& incumbent,
                           Propagator& domain, Audit& audit, Parts parts, Tally& tally)
    : incumbent_(incumbent),
      domain_(domain),
      audit_(audit),
      parts_(parts),
      tally_(tally),
      objective_{{}, structure.problem.offset()} {
  domain_.uses_minors = parts.has(Part::kNodePropUb);
  const std::span<const Variable> variables = structure.problem.variables();
  for (const Variable& variable : variables) objective_.slopes.push_back(variable.cost);
  const auto costs = [](const Variable& variable) { return variable.cost != 0; };
  if (std::count_if(variables.begin(), variables.end(), costs) == 1)
    costly_ = std::find_if(variables.begin(), variables.end(), costs) - variables.begin();
  for (const Pencil& pencil : structure.pencils) {
    std::optional<Corner> corner =
        parts.has(Part::kNodeTb) ? Corner::of(pencil, variables) : std::nullopt;
    if (corner) corners_.push_back(std::move(*corner));
  }
}

bool NodePresolve::follow_up(Part part, std::size_t trail_size, bool holds) {
  audit_.check_domain(name_of(part), domain_, holds);
  tally_[part] += static_cast<std::int64_t>(domain_.trail().size() - trail_size) + !holds;
  if (!holds || domain_.trail().size() == trail_size) return holds;
  holds = domain_.propagate();
  audit_.check_domain("propagation", domain_, holds);
  return holds;
}

bool NodePresolve::tighten_by_objective() {
  const double cutoff = incumbent_.cutoff();
  std::size_t mark = domain_.trail().size();
  if (parts_.has(Part::kReducedCosts) &&
      !follow_up(Part::kReducedCosts, mark,
                 objective_.propagate(cutoff, domain_) &&
                     (!of_root || of_root->propagate(cutoff, domain_))))
    return false;
  if (!conflict_budget_.allows(domain_.work)) return true;
  mark = domain_.trail().size();
  const double before = domain_.work;
  const bool holds = conflicts_.propagate(cutoff, domain_);
  conflict_budget_.book(domain_.work - before, !holds || domain_.trail().size() > mark);
  return follow_up(Part::kConflicts, mark, holds);
}

bool NodePresolve::tighten_by_corners() {
  if (corners_.empty() || !corner_budget_.allows(domain_.work)) return true;
  lower_.assign(domain_.lower().begin(), domain_.lower().end());
  upper_.assign(domain_.upper().begin(), domain_.upper().end());
  if (costly_ >= 0) {
    const double limit = (incumbent_.cutoff() - objective_.constant) / objective_.slopes[costly_];
    (objective_.slopes[costly_] > 0 ? upper_ : lower_)[costly_] =
        std::clamp(limit, lower_[costly_], upper_[costly_]);
  }
  const std::size_t mark = domain_.trail().size();
  const double before = domain_.work;
  const bool holds = std::all_of(corners_.begin(), corners_.end(), [&](Corner& corner) {
    return corner.tighten(domain_, lower_, upper_);
  });
  const std::span<const Domain::Change> changes = domain_.trail().subspan(mark);
  const auto is_of_integer = [&](const Domain::Change& change) {
    return domain_.is_integer(change.variable);
  };
  corner_budget_.book(domain_.work - before,
                      !holds || std::any_of(changes.begin(), changes.end(), is_of_integer));
  return follow_up(Part::kNodeTb, mark, holds);
}

void NodePresolve::govern_minors() {
  if (domain_.uses_minors) {
    minor_budget_.book(domain_.minor_work - std::exchange(minor_work_, domain_.minor_work),
                       domain_.by_minors > std::exchange(by_minors_, domain_.by_minors));
  }
  domain_.uses_minors = parts_.has(Part::kNodePropUb) && minor_budget_.allows(domain_.work);
}

bool NodePresolve::before_solve() {
  govern_minors();
  const bool holds = domain_.propagate();
  audit_.check_domain("propagation", domain_, holds);
  return holds && tighten_by_objective() && tighten_by_corners();
}

bool NodePresolve::after_solve(const NodePoint& point) {
  if (point.slopes.empty() || !parts_.has(Part::kReducedCosts)) return true;
  const std::size_t mark = domain_.trail().size();
  return follow_up(Part::kReducedCosts, mark,
                   ProofRow{point.slopes, point.constant}.propagate(incumbent_.cutoff(), domain_));
}

bool NodePresolve::has_used_cutoff() const {
  return tally_[Part::kReducedCosts] + tally_[Part::kConflicts] + tally_[Part::kNodeTb] > 0;
}

void NodePresolve::learn(const NodePoint& point, bool at_root) {
  if (point.slopes.empty()) return;
  ProofRow row{point.slopes, point.constant, point.bound < kInfinity};
  if (at_root) {
    of_root = std::move(row);
  } else if (point.holds_everywhere && parts_.has(Part::kConflicts)) {
    conflicts_.add(std::move(row));
  }
}

}  // namespace pierce::internal
