// An interior-point iterate, apart from the objects that work on it.
#pragma once

#include <vector>

#include "projection/dense/lapack.h"

namespace pierce::internal {

struct Iterate {
  /// A block's, or an inequality's as a block of order one.
  struct Cone {
    Matrix factor;  ///< the lower triangular W of the dual matrix W W'
    double shift;
  };

  Vector y;  ///< over all columns
  /// The blocks, then the inequalities.
  std::vector<Cone> cones;
  Vector of_equations;
  double complementarity = 0;
};

}  // namespace pierce::internal
