// Chooses among all kinds of cuts for the last point of the relaxation. Sparse ones come first.
#pragma once

#include "bnb/cuts/perspective_cuts.h"
#include "bnb/cuts/product_cuts.h"
#include "bnb/cuts/second_order_cuts.h"
#include "bnb/node/worker_state.h"
#include "bnb/search/budget.h"

namespace pierce::internal {

class Separator {
 public:
  explicit Separator(WorkerState& context);

  /// Whether the problem has cuts that rely on integrality and can be found from any point.
  bool has_combinatorial_cuts() const { return !lattices_.empty() || !products_.empty(); }

  // Both return how many cuts they added.
  int cut_lp_point(std::span<const double> y, bool at_root);
  int cut_barrier_point(std::span<const double> y);

 private:
  int cut_combinatorially(std::span<const double> y, int most_per_row);
  int cut_by_perspective(std::span<const double> y);
  int cut_by_second_order(std::span<const double> y);
  int cut_by_rounding(std::span<const double> y);
  int add(Part part, std::span<const Affine> cuts, bool are_implied = false);

  WorkerState& context_;
  std::span<const Lattice> lattices_;
  std::vector<ProductCuts> products_;
  std::optional<PerspectiveCuts> perspective_;
  /// One for each block of products, once they are needed.
  std::deque<SecondOrderCuts> cones_;
  bool has_new_dual_ = false;
  Budget rounding_budget_{0.01, 0.1};
  unsigned rounds_ = 0;
};

}  // namespace pierce::internal
