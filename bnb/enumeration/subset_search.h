// Looks for a principal submatrix of M that is not positive definite, among those that have some
// given rows and at most r others.
//
// M_S is definite if and only if its first pivot is positive and the Schur complement is definite
// on the other rows. So a depth-first search eliminates one row for each level, and its last two
// levels are a pass over the 2 x 2 minors: three multiplications for each subset. If all those
// minors show correlations below 1 / (r - 1), Gershgorin's discs settle the whole subtree.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "cutting/core/monitor.h"
#include "projection/dense/lapack.h"

namespace pierce::internal {

class SubsetSearch {
 public:
  explicit SubsetSearch(Monitor& monitor) : monitor_(monitor) {}

  /// What it takes if no subtree is settled early.
  static double estimate_work(int others, int most_others);

  /// The first `given` rows are the given ones. Returns the others of such a submatrix, or nothing
  /// if there is none or the monitor has halted.
  std::optional<std::vector<int>> find(const Matrix& m, int given, int most_others);

 private:
  bool fails(int level, int first, int left);
  bool has_failing_pair(const Matrix& m, int first, double correlation, bool notes_it);
  void eliminate(const Matrix& from, int row, Matrix& to);

  Monitor& monitor_;
  std::vector<Matrix> complements_;  // one for each level; their lower triangles count
  Vector diagonal_;
  std::vector<int> chosen_;
};

}  // namespace pierce::internal
