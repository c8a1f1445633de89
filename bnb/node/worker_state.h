// What the parts of one worker share. Values are for minimisation.
#pragma once

#include <random>

#include "bnb/branching/pseudo_costs.h"
#include "bnb/node/node.h"
#include "bnb/propagation/propagator.h"
#include "bnb/search/audit.h"

namespace pierce::internal {

/// What all workers share.
struct SharedState {
  const Structure& structure;
  const Options& options;
  Parts parts;
  Incumbent& incumbent;
  PseudoCosts& pseudo_costs;
  std::span<const double> debug_solution;
};

struct WorkerState : SharedState {
  explicit WorkerState(const SharedState& shared)
      : SharedState(shared),
        relaxation(problem(), options, parts, tally),
        monitor(relaxation.monitor()),
        domain(problem().variables(),
               parts.has(Part::kNodeRows) ? problem().rows() : std::span<const Row>(),
               structure.pencils),
        audit(problem(), debug_solution, incumbent),
        random(options.seed) {
    domain.uses_minors = parts.has(Part::kNodePropUb);
  }

  const Problem& problem() const { return structure.problem; }
  double work() const { return monitor.work + domain.work; }
  /// Gives the relaxation the domain's bounds.
  void pass_bounds() { relaxation.set_bounds(domain.lower(), domain.upper()); }
  /// The problem within the domain.
  Problem node_problem() const {
    Problem node = problem();
    for (int j = 0; j < domain.size(); ++j)
      node.set_variable(
          j, {node.variables()[j].cost, domain.lower(j), domain.upper(j), domain.is_integer(j)});
    return node;
  }
  /// The largest distance of an integer variable from a whole number.
  double fractionality(std::span<const double> y) const {
    double largest = 0;
    for (const int j : structure.integers) largest = std::max(largest, distance_to_integer(y[j]));
    return largest;
  }
  /// From 0 to 1. Unlike the standard distributions, it is the same with every library.
  double uniform() { return static_cast<double>(random() >> 11) * 0x1p-53; }

  Tally tally;
  NodeRelaxation relaxation;
  Monitor& monitor;
  Propagator domain;
  Audit audit;
  std::mt19937_64 random;
};

}  // namespace pierce::internal
