// Small depth-first searches on the warm relaxation, which leave no trace in the tree.
#pragma once

#include "bnb/heuristics/finisher.h"
#include "bnb/node/node.h"

namespace pierce::internal {

class Diver {
 public:
  Diver(const Structure& structure, const Incumbent& incumbent, Propagator& domain,
        NodeBounder& bounder, Finisher& finisher, double most_work);

  // Each may run once, and returns whether the incumbent improved.

  /// Rounds one variable, solves again, and so on, with so many steps back at most.
  bool dive(NodeBound solved, int backtracks = 1);
  /// RINS (Danna, Rothberg and Le Pape): fixes the variables on which the incumbent and the point
  /// agree, and searches the rest.
  bool search_neighbourhood(std::span<const double> y);

 private:
  struct Step {
    Branch branch;
    std::size_t mark;
    double bound;
  };

  NodeBound solve(double parent_bound);
  std::optional<Step> next_step(const NodeBound& solved);

  const Structure& structure_;
  const Incumbent& incumbent_;
  Propagator& domain_;
  NodeBounder& bounder_;
  Finisher& finisher_;
  Excursion excursion_ = finisher_.begin_excursion();
  double end_;
  bool has_improved_ = false;
};

}  // namespace pierce::internal
