// Blocks that no diagonal scaling makes well conditioned.
//
// With regressors 1, t and t^2 for t near 2000, every information matrix is singular to 1e-10, and
// a tolerance cannot tell the good ones from those that are truly singular. Let S be a weighted sum
// of a block's semidefinite matrices, and P S P' = I. Then P X(y) P' is the same constraint, in
// which they differ by whole units. It is formed with 32 digits, so its entries are right to the
// last of their own.
#pragma once

#include <Eigen/Core>

#include <algorithm>
#include <optional>

#include "pierce/problem.h"
#include "pierce/result.h"

namespace pierce::internal {

struct Congruence {
  Eigen::MatrixXd factor;  ///< P
  Block block;
};

/// Nothing if the block is large or needs none, or if its data has too few digits for one.
std::optional<Congruence> find_congruence(const Block& block);

/// A problem as it is solved: with those blocks transformed, and without the rows of noise.h.
struct Cleaned {
  Problem problem;
  std::vector<Eigen::MatrixXd> factors;  ///< for each block; empty for one that is as it was

  bool has_congruence() const {
    return std::ranges::any_of(factors, [](const Eigen::MatrixXd& p) { return p.size() > 0; });
  }
  /// Makes multipliers of this problem into those of the original.
  void restore(Dual& dual) const;
};

/// Nothing if there is nothing to change. Variables, rows and blocks keep their numbers.
std::optional<Cleaned> cleaned(const Problem& problem);

}  // namespace pierce::internal
