// Decides which heuristic runs when. Each has a share of the work that grows with its success, and
// more while there is no solution. Each leaves the node as it found it.
#pragma once

#include "bnb/heuristics/hyperplanes.h"
#include "bnb/search/budget.h"

namespace pierce::internal {

class Heuristics {
 public:
  Heuristics(const Structure& structure, Incumbent& incumbent, Propagator& domain,
             NodeBounder& bounder)
      : structure_(structure), incumbent_(incumbent), domain_(domain), bounder_(bounder) {}
  void seed(std::uint64_t value) { random_.seed(value); }

  /// For a point that is whole or nearly so.
  void finish(const NodeBound& solved);
  void run_at_root(const NodeBound& solved);
  void run_at_node(const NodeBound& solved);
  /// The domain must have the problem's own bounds.
  void run_between_nodes();

 private:
  template <class Run>
  void spend(Part part, Budget& budget, bool is_forced, Run run);
  bool is_needed(Part part) const;
  bool round(const NodeBound& solved, int kind);
  void polish(double most_work);

  const Structure& structure_;
  Incumbent& incumbent_;
  Propagator& domain_;
  NodeBounder& bounder_;
  EngineState& state_ = bounder_.engine.state;
  std::mt19937_64 random_{static_cast<std::uint64_t>(state_.options.seed)};
  Finisher finisher_{structure_, incumbent_, domain_, bounder_};
  Hyperplanes hyperplanes_{structure_, domain_, random_, finisher_};
  Budget rounding_budget_{0.01, 0.1};
  Budget hyperplane_budget_{0.01, 0.2};
  Budget diving_budget_{0.005, 0.08};
  Budget local_budget_{0.03, 0.2};
  Budget neighbourhood_budget_{0.005, 0.08};
  int roundings_ = 0;
  /// The incumbent's value at the last local search.
  double polished_ = kInfinity;
  std::vector<double> root_point_, last_point_;
};

}  // namespace pierce::internal
