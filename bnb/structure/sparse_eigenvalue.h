// A problem that is a sparse eigenvalue problem once its other constraints are left out:
//     minimise <C, X> + other costs  subject to  X PSD,  least <= trace(X) <= most,
// where binary variables switch the rows of X on, and a row of the problem limits how many are on.
// X is a block in which each entry is a multiple of its own variable, scaled by the trace's
// weights.
#pragma once

#include <optional>

#include "bnb/structure/structure.h"
#include "projection/dense/lapack.h"

namespace pierce::internal {

struct SparseEigenvalue {
  /// Nothing unless every integer variable that is branched on is one of the switches.
  static std::optional<SparseEigenvalue> of(const Structure& structure);

  int order() const { return static_cast<int>(switches.size()); }

  Matrix costs;  ///< C
  double least_trace = 0;
  double most_trace = kInfinity;
  /// For each row of X. A row without a binary variable is always on.
  std::vector<Switch> switches;
  /// The most switches that can be on.
  int most_on = 0;

  /// The variable is `factor` times the entry of X.
  struct Entry {
    int variable, row, column;
    double factor;
  };
  std::vector<Entry> entries;
  /// The variables with a cost that are no entries.
  std::vector<Term> other_costs;
};

}  // namespace pierce::internal
