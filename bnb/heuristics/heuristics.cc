#include "bnb/heuristics/heuristics.h"

#include "bnb/heuristics/diving.h"
#include "bnb/heuristics/local_search.h"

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

// Dives and local searches would solve too many relaxations of a lifted problem.
bool Heuristics::is_needed(Part part) const {
  if (!bounder_.uses_low_rank()) return true;
  if (bounder_.engine.low_rank.rounds_solutions())
    return part == Part::kRounding && !incumbent_.exists();
  return part == Part::kHyperplanes || part == Part::kRounding;
}

template <class Run>
void Heuristics::spend(Part part, Budget& budget, bool is_forced, Run run) {
  const double before = state_.monitor.work;
  if (!state_.parts.has(part) || state_.monitor.stop || !is_needed(part) ||
      !(is_forced || budget.allows((incumbent_.exists() ? 1 : kEagerness) * before)))
    return;
  const bool has_improved = run();
  budget.book(state_.monitor.work - before, has_improved);
  state_.tally[part] += has_improved;
}

void Heuristics::finish(const NodeBound& solved) {
  const bool is_solution =
      solved.is_feasible && fractionality(structure_.integers, solved.point.y) <= kIntegrality;
  if (!(is_solution && finisher_.offer(solved.point.y))) finisher_.finish(solved.point.y);
}

bool Heuristics::round(const NodeBound& solved, int kind) {
  const auto rounds = [&](std::span<const double> y, Rounding rounding) {
    return round_and_propagate(structure_, domain_, random_, finisher_, y, rounding);
  };
  if (kind < kRoundingKinds - 1) return rounds(solved.point.y, Rounding(kind));
  const Vector pierce = solved.of_lp ? bounder_.engine.projective.pierce_point() : Vector();
  return pierce.size() > 0 &&
         rounds(bounder_.engine.formulation.to_user(pierce), Rounding::kByLocks);
}

void Heuristics::polish(double most_work) {
  if (incumbent_.value() == polished_ || root_point_.empty() || hyperplanes_.has_partitions())
    return;
  spend(Part::kLocalSearch, local_budget_, false, [&] {
    const bool has_improved =
        search_locally(structure_, incumbent_, state_.monitor, finisher_, root_point_, most_work);
    polished_ = incumbent_.value();
    return has_improved;
  });
}

void Heuristics::run_at_root(const NodeBound& solved) {
  const auto is_open = [&] { return solved.value < incumbent_.cutoff(); };
  root_point_ = solved.point.y;
  if (hyperplanes_.applies()) {
    for (int draw = 0; draw < kRootDraws && is_open(); draw += kNodeDraws) {
      spend(Part::kHyperplanes, hyperplane_budget_, draw == 0,
            [&] { return hyperplanes_.run(solved.point.y, kNodeDraws, state_.monitor); });
    }
  }
  for (int kind = kRoundingKinds - 1; kind >= 0 && is_open(); --kind) {
    spend(Part::kRounding, rounding_budget_, !incumbent_.exists() || kind == 2,
          [&] { return round(solved, kind); });
  }
  if (is_open()) polish(kLocalShare * state_.monitor.work);
}

void Heuristics::run_at_node(const NodeBound& solved) {
  last_point_ = solved.point.y;
  if (root_point_.empty()) root_point_ = last_point_;
  spend(Part::kRounding, rounding_budget_, false,
        [&] { return round(solved, roundings_++ % kRoundingKinds); });
  if (hyperplanes_.applies()) {
    spend(Part::kHyperplanes, hyperplane_budget_, false,
          [&] { return hyperplanes_.run(solved.point.y, kNodeDraws, state_.monitor); });
  }
  const double most_work = kDiveNodes * bounder_.policy.node_work();
  if (state_.monitor.work > kWaitingFactor * most_work) {
    spend(Part::kDiving, diving_budget_, false, [&] {
      return Diver(structure_, incumbent_, domain_, bounder_, finisher_, most_work).dive(solved);
    });
  }
}

void Heuristics::run_between_nodes() {
  if (!incumbent_.exists() || last_point_.empty()) return;
  polish(kLocalShare * state_.monitor.work);
  const double most_work = kNeighbourhoodNodes * bounder_.policy.node_work();
  if (state_.monitor.work > kWaitingFactor * most_work) {
    spend(Part::kRins, neighbourhood_budget_, false, [&] {
      return Diver(structure_, incumbent_, domain_, bounder_, finisher_, most_work)
          .search_neighbourhood(last_point_);
    });
  }
}

}  // namespace pierce::internal
