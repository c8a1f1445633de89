#include "bnb/heuristics/heuristics.h"

#include "bnb/heuristics/diving.h"
#include "bnb/heuristics/local_search.h"
#include "bnb/heuristics/rounding.h"

namespace pierce::internal {
namespace {

/// Without a solution, every share is so many times larger.
constexpr double kEagerness = 8;
/// The kinds of rounding, and then that of the pierce point.
constexpr int kRoundingKinds = 5;
constexpr int kRootDraws = 8;
constexpr int kNodeDraws = 2;
/// A dive or a neighbourhood search may cost as much as so many nodes, and waits until the search
/// has done several times that.
constexpr double kDiveNodes = 30;
constexpr double kNeighbourhoodNodes = 60;
constexpr double kWaitingFactor = 3;
/// One local search may take this share of the work so far.
constexpr double kLocalShare = 0.3;

}  // namespace

Heuristics::Heuristics(WorkerState& context, NodeBounder& bounder)
    : context_(context),
      bounder_(bounder),
      finisher_(context, bounder),
      hyperplanes_(context, finisher_) {}

template <class Run>
void Heuristics::spend(Part part, Budget& budget, bool is_forced, Run run) {
  const double before = context_.work();
  if (!context_.parts.has(part) || context_.monitor.stop ||
      !(is_forced || budget.allows((context_.incumbent.exists() ? 1 : kEagerness) * before)))
    return;
  const bool has_improved = run();
  budget.book(context_.work() - before, has_improved);
  context_.tally[part] += has_improved;
}

void Heuristics::finish(const NodeBound& solved) {
  const bool is_solution =
      solved.is_feasible && context_.fractionality(solved.point.y) <= kIntegrality;
  if (!(is_solution && finisher_.offer(solved.point.y))) finisher_.finish(solved.point.y);
}

bool Heuristics::round(const NodeBound& solved, int kind) {
  if (kind < kRoundingKinds - 1)
    return round_and_propagate(context_, finisher_, solved.point.y, Rounding(kind));
  const std::vector<double> pierce =
      solved.of_lp ? context_.relaxation.pierce_point() : std::vector<double>();
  return !pierce.empty() && round_and_propagate(context_, finisher_, pierce, Rounding::kByLocks);
}

void Heuristics::polish(double most_work) {
  if (context_.incumbent.value() == polished_ || root_point_.empty() ||
      hyperplanes_.has_partitions())
    return;
  spend(Part::kLocalSearch, local_budget_, false, [&] {
    const bool has_improved = search_locally(context_, finisher_, root_point_, most_work);
    polished_ = context_.incumbent.value();
    return has_improved;
  });
}

void Heuristics::run_at_root(const NodeBound& solved) {
  const auto is_open = [&] { return solved.value < context_.incumbent.cutoff(); };
  root_point_ = solved.point.y;
  if (hyperplanes_.applies()) {
    for (int draw = 0; draw < kRootDraws && is_open(); draw += kNodeDraws) {
      spend(Part::kHyperplanes, hyperplane_budget_, draw == 0,
            [&] { return hyperplanes_.run(solved.point.y, kNodeDraws); });
    }
  }
  for (int kind = kRoundingKinds - 1; kind >= 0 && is_open(); --kind) {
    spend(Part::kRounding, rounding_budget_, !context_.incumbent.exists() || kind == 2,
          [&] { return round(solved, kind); });
  }
  if (is_open()) polish(kLocalShare * context_.work());
}

void Heuristics::run_at_node(const NodeBound& solved) {
  last_point_ = solved.point.y;
  if (root_point_.empty()) root_point_ = last_point_;
  spend(Part::kRounding, rounding_budget_, false,
        [&] { return round(solved, roundings_++ % kRoundingKinds); });
  if (hyperplanes_.applies()) {
    spend(Part::kHyperplanes, hyperplane_budget_, false,
          [&] { return hyperplanes_.run(solved.point.y, kNodeDraws); });
  }
  const double most_work = kDiveNodes * bounder_.node_work();
  if (context_.work() > kWaitingFactor * most_work) {
    spend(Part::kDiving, diving_budget_, false,
          [&] { return dive(context_, bounder_, finisher_, solved, most_work); });
  }
}

void Heuristics::run_between_nodes() {
  if (!context_.incumbent.exists() || last_point_.empty()) return;
  polish(kLocalShare * context_.work());
  const double most_work = kNeighbourhoodNodes * bounder_.node_work();
  if (context_.work() > kWaitingFactor * most_work) {
    spend(Part::kRins, neighbourhood_budget_, false, [&] {
      return search_neighbourhood(context_, bounder_, finisher_, last_point_, most_work);
    });
  }
}

}  // namespace pierce::internal
