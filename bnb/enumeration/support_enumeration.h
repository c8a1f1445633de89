// Settles a node of a sparse eigenvalue problem by looking at all its supports, where that is
// cheaper than a few relaxations.
//
// On the support S, <C, X> is at least trace(X) times the lowest eigenvalue of C_S. So nothing at
// the node beats the cutoff if C_S - t I is definite for every S, with t the cutoff over the trace.
// A support for which it is not is improved by swaps and offered as a solution, and the search
// starts again. If the solution is worse than its eigenvalue, the other constraints bind, and the
// node is left to the relaxation.
#pragma once

#include "bnb/enumeration/subset_search.h"
#include "bnb/heuristics/finisher.h"
#include "bnb/structure/sparse_eigenvalue.h"

namespace pierce::internal {

class SupportEnumeration {
 public:
  SupportEnumeration(const Structure& structure, Incumbent& incumbent, Propagator& domain,
                     NodeBounder& bounder);

  /// Whether the node has nothing that beats the cutoff, after what this has offered.
  bool settles_node();

 private:
  bool is_worth_it(int others, int most_others) const;
  /// The lowest eigenvalue at which a support does not beat the cutoff.
  double needed_eigenvalue() const;
  double lowest_eigenvalue(std::span<const int> support, Vector* vector = nullptr) const;
  void improve(std::vector<int>& support, std::span<const int> rows, int given, int size) const;
  void offer(std::span<const int> support);

  const Structure& structure_;
  Incumbent& incumbent_;
  Propagator& domain_;
  NodeBounder& bounder_;
  Monitor& monitor_ = bounder_.engine.state.monitor;
  std::optional<SparseEigenvalue> problem_;
  std::optional<Finisher> finisher_;
  double wasted_work_ = 0;
};

}  // namespace pierce::internal
