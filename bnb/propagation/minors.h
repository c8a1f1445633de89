// What a block's small principal minors imply for the bounds. With U the largest values that the
// diagonal can take,
//     X(i, i) >= 0,   X(i, k)^2 <= U_i U_k,   X(i, i) >= X(i, k)^2 / U_k,
// which is PropUB of Matter and Pfetsch; and where a = X(i, j) and b = X(i, k) are fixed,
//     (X(j, k) - a b / U_i)^2 <= (U_j - a^2 / U_i) (U_k - b^2 / U_i),
// which makes "in the same part" transitive in partitioning, and fixes products of fixed variables.
#pragma once

#include "bnb/propagation/domain.h"
#include "bnb/structure/pencil.h"

namespace pierce::internal {

class MinorPropagator {
 public:
  /// The pencils must outlive this.
  MinorPropagator(std::span<const Pencil> pencils, int variable_count);

  void wake(const Domain::Change& change, const Domain& domain);
  void wake_all();
  void clear();
  /// Looks at each noted row and entry once. False if a minor cannot be met.
  bool run(Domain& domain);

 private:
  struct Place {
    int table;
    int row;
    int column;
    double coefficient;
  };
  struct Diagonal {
    std::vector<double> most;
    std::vector<char> is_queued;
    std::int64_t round = -1;  // in which `most` was computed
  };

  void enqueue(const Place& place);
  const std::vector<double>& diagonal(int table, Domain& domain);
  bool bound_row(const Place& place, Domain& domain);
  bool bound_triangles(int table, int pivot, int row, Domain& domain);

  std::vector<const EntryTable*> tables_;
  std::vector<Diagonal> diagonals_;
  std::vector<std::vector<Place>> places_;  // of each variable
  std::vector<Place> queue_;
  std::int64_t round_ = 0;
};

}  // namespace pierce::internal
