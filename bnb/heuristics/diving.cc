#include "bnb/heuristics/diving.h"

#include <algorithm>

#include "bnb/propagation/conflicts.h"

namespace pierce::internal {
namespace {

/// Rounding a small value down makes little headway, so its distance counts for more.
constexpr double kDownWeight = 4;
constexpr double kAgreement = 0.1;
constexpr double kLeastAgreeingShare = 0.4;

class DepthFirst {
 public:
  DepthFirst(WorkerState& context, NodeBounder& bounder, Finisher& finisher, double most_work)
      : context_(context),
        bounder_(bounder),
        finisher_(finisher),
        excursion_(context),
        end_(context.work() + most_work) {
    excursion_.keep_warm_state();
  }

  bool run(NodeBound solved, int backtracks) {
    Propagator& domain = context_.domain;
    std::vector<Step> untried;
    while (context_.work() < end_ && !context_.monitor.halted()) {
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
        domain.undo(step->mark);
      }
      solved = step->branch.apply(domain) ? solve(step->bound) : NodeBound{kInfinity};
    }
    return has_improved_;
  }

  NodeBound solve(double parent_bound) {
    if (parent_bound >= context_.incumbent.cutoff() || !context_.domain.propagate())
      return {kInfinity};
    if (!context_.domain.are_fixed(context_.structure.integers))
      return bounder_.solve_roughly(parent_bound);
    has_improved_ |= finisher_.finish_domain(excursion_);
    return {kInfinity};
  }

 private:
  struct Step {
    Branch branch;
    std::size_t mark;
    double bound;
  };

  std::optional<Step> next_step(const NodeBound& solved) {
    Propagator& domain = context_.domain;
    const NodePoint& point = solved.point;
    const double cutoff = context_.incumbent.cutoff();
    if (solved.value >= cutoff || point.y.empty()) return std::nullopt;
    if (!point.slopes.empty() &&
        !(ProofRow{point.slopes, point.constant}.propagate(cutoff, domain) && domain.propagate()))
      return std::nullopt;
    std::optional<Step> best;
    for (const int j : context_.structure.decisions) {
      const double value = point.y[j];
      if (distance_to_integer(value) < 1e-3 || value < domain.lower(j) || value > domain.upper(j))
        continue;
      for (const Branch branch :
           {Branch{j, true, std::ceil(value), std::ceil(value) - value},
            Branch{j, false, std::floor(value), kDownWeight * (value - std::floor(value)) + 0.2}}) {
        if (!best || branch.distance < best->branch.distance)
          best = {branch, domain.trail().size(), solved.value};
      }
    }
    if (!best) has_improved_ |= finisher_.finish(point.y);
    return best;
  }

  WorkerState& context_;
  NodeBounder& bounder_;
  Finisher& finisher_;
  Excursion excursion_;
  double end_;
  bool has_improved_ = false;
};

}  // namespace

bool dive(WorkerState& context, NodeBounder& bounder, Finisher& finisher, const NodeBound& from,
          double most_work) {
  return DepthFirst(context, bounder, finisher, most_work).run(from, 1);
}

bool search_neighbourhood(WorkerState& context, NodeBounder& bounder, Finisher& finisher,
                          std::span<const double> y, double most_work) {
  const std::shared_ptr<const Incumbent::Solution> best = context.incumbent.solution();
  const std::span<const int> decisions = context.structure.decisions;
  const auto agrees = [&](int j) { return std::abs(y[j] - best->reduced[j]) < kAgreement; };
  const auto agreeing = std::count_if(decisions.begin(), decisions.end(), agrees);
  context.domain.work += 100.0 * static_cast<double>(decisions.size());
  if (agreeing < kLeastAgreeingShare * static_cast<double>(decisions.size())) return false;

  DepthFirst search(context, bounder, finisher, most_work);
  for (const int j : decisions) {
    if (agrees(j)) context.domain.tighten(j, best->reduced[j], best->reduced[j]);
  }
  return search.run(search.solve(-kInfinity), std::numeric_limits<int>::max());
}

}  // namespace pierce::internal
