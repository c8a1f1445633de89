// Reliability branching (Achterberg, Koch and Martin). A variable's pseudo-costs are the average
// gains in the bound per unit that branching moved it, down and up. Until they rest on enough
// observations, both children are tried on the warm LP, which costs pivots and no SDP solve. After
// an interior-point solve, the curvature of the bound along each variable weights its distance
// instead: a variable that is free to move on the optimal face is not worth branching on.
// The simpler rules of Gally, Pfetsch and Ulbrich, 7.2, are options.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "bnb/branching/pseudo_costs.h"
#include "bnb/search/incumbent.h"
#include "cutting/engine/node_bounder.h"

namespace pierce::internal {

struct Decision {
  /// The child to go on with comes first.
  std::array<Branch, 2> children{};
  /// What strong branching proved for each.
  std::array<double, 2> bounds{-kInfinity, -kInfinity};
};

class Brancher {
 public:
  Brancher(const Structure& structure, const Incumbent& incumbent, PseudoCosts& costs,
           Propagator& domain, NodeBounder& bounder)
      : structure_(structure),
        incumbent_(incumbent),
        costs_(costs),
        domain_(domain),
        bounder_(bounder) {}

  /// Some integer variable must not be fixed. The point may be whole, or empty if the solve failed.
  Decision choose(const NodeBound& solved);

 private:
  using Candidates = std::vector<std::pair<double, Decision>>;

  Candidates find_candidates(const NodeBound& solved, std::span<const int> variables) const;
  double score(const Decision& decision) const;
  double product(double down, double up) const;
  Decision split(int variable, double value) const;
  Decision split_without_fraction(std::span<const double> y) const;
  Decision try_candidates(Candidates& candidates, double lp_bound);
  bool deserves_trial(int variable) const;
  double try_child(const Branch& branch);

  const Structure& structure_;
  const Incumbent& incumbent_;
  PseudoCosts& costs_;
  Propagator& domain_;
  NodeBounder& bounder_;
  EngineState& state_ = bounder_.engine.state;
  double strong_work_ = 0;
};

}  // namespace pierce::internal
