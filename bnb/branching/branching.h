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

#include "bnb/node/worker_state.h"

namespace pierce::internal {

struct Decision {
  /// The child to go on with comes first.
  std::array<Branch, 2> children{};
  /// What strong branching proved for each.
  std::array<double, 2> bounds{-kInfinity, -kInfinity};
};

class Brancher {
 public:
  explicit Brancher(WorkerState& context) : context_(context), costs_(context.pseudo_costs) {}

  /// Some integer variable must not be fixed. The point may be whole, or empty if the solve failed.
  Decision choose(const NodeBound& solved, double node_work);

 private:
  using Candidates = std::vector<std::pair<double, Decision>>;

  Candidates find_candidates(const NodeBound& solved, std::span<const int> variables) const;
  double score(const Decision& decision) const;
  double product(double down, double up) const;
  Decision split(int variable, double value) const;
  Decision split_without_fraction(std::span<const double> y) const;
  Decision try_candidates(Candidates& candidates, double lp_bound, double node_work);
  bool deserves_trial(int variable) const;
  double try_child(const Branch& branch, double most_work);

  WorkerState& context_;
  PseudoCosts& costs_;
  double strong_work_ = 0;
};

}  // namespace pierce::internal
