#include "bnb/heuristics/diving.h"

#include <algorithm>

#include "bnb/propagation/conflicts.h"

namespace pierce::internal {
namespace {

/// Rounding a small value down makes little headway, so its distance counts for more.
constexpr double kDownWeight = 4;
constexpr double kAgreement = 0.1;
constexpr double kLeastAgreeingShare = 0.4;

}  // namespace

Diver::Diver(const Structure& structure, const Incumbent& incumbent, Propagator& domain,
             NodeBounder& bounder, Finisher& finisher, double most_work)
    : structure_(structure),
      incumbent_(incumbent),
      domain_(domain),
      bounder_(bounder),
      finisher_(finisher),
      end_(domain_.work + most_work) {}

bool Diver::dive(NodeBound solved, int backtracks) {
  excursion_.keep_warm_state();
  std::vector<Step> untried;
  while (domain_.work < end_ && !bounder_.engine.state.monitor.halted()) {
    std::optional<Step> step = next_step(solved);
    if (step) {
      const Branch& taken = step->branch;
      untried.push_back({{taken.variable, !taken.up, taken.limit + (taken.up ? -1 : 1)},
                         step->mark,
                         step->bound});
    } else if (untried.empty() || backtracks-- == 0) {
      break;
    } else {
      step = untried.back();
      untried.pop_back();
      domain_.undo(step->mark);
    }
    solved = step->branch.apply(domain_) ? solve(step->bound) : NodeBound{kInfinity};
  }
  return has_improved_;
}

NodeBound Diver::solve(double parent_bound) {
  if (parent_bound >= incumbent_.cutoff() || !domain_.propagate()) return {kInfinity};
  if (!domain_.are_fixed(structure_.integers)) return bounder_.solve_roughly(parent_bound);
  has_improved_ |= finisher_.finish_domain(excursion_);
  return {kInfinity};
}

std::optional<Diver::Step> Diver::next_step(const NodeBound& solved) {
  const NodePoint& point = solved.point;
  const double cutoff = incumbent_.cutoff();
  if (solved.value >= cutoff || point.y.empty()) return std::nullopt;
  if (!point.slopes.empty() &&
      !(ProofRow{point.slopes, point.constant}.propagate(cutoff, domain_) && domain_.propagate()))
    return std::nullopt;
  std::optional<Step> best;
  for (const int j : structure_.decisions) {
    const double value = point.y[j];
    if (distance_to_integer(value) < 1e-3 || value < domain_.lower(j) || value > domain_.upper(j))
      continue;
    for (const Branch branch :
         {Branch{j, true, std::ceil(value), std::ceil(value) - value},
          Branch{j, false, std::floor(value), kDownWeight * (value - std::floor(value)) + 0.2}}) {
      if (!best || branch.distance < best->branch.distance)
        best = {branch, domain_.trail().size(), solved.value};
    }
  }
  if (!best) has_improved_ |= finisher_.finish(point.y);
  return best;
}

bool Diver::search_neighbourhood(std::span<const double> y) {
  const std::shared_ptr<const Incumbent::Solution> best = incumbent_.solution();
  const std::span<const int> decisions = structure_.decisions;
  const auto agrees = [&](int j) { return std::abs(y[j] - best->reduced[j]) < kAgreement; };
  const auto agreeing = std::count_if(decisions.begin(), decisions.end(), agrees);
  domain_.work += 100.0 * static_cast<double>(decisions.size());
  if (agreeing < kLeastAgreeingShare * static_cast<double>(decisions.size())) return false;
  excursion_.keep_warm_state();
  for (const int j : decisions) {
    if (agrees(j)) domain_.tighten(j, best->reduced[j], best->reduced[j]);
  }
  return dive(solve(-kInfinity), std::numeric_limits<int>::max());
}

}  // namespace pierce::internal
