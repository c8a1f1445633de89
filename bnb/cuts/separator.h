// Chooses among all kinds of cuts for the last point of the relaxation. Sparse ones come first.
#pragma once

#include "bnb/cuts/cone_cuts.h"
#include "bnb/cuts/perspective_cuts.h"
#include "bnb/cuts/product_cuts.h"
#include "bnb/cuts/rounding_cuts.h"
#include "bnb/cuts/second_order_cuts.h"
#include "bnb/cuts/stored_cuts.h"
#include "bnb/search/audit.h"
#include "bnb/search/budget.h"

namespace pierce::internal {

class Separator {
 public:
  Separator(const Structure& structure, Engine& engine, Audit& audit);

  /// Whether the problem has cuts that rely on integrality and can be found from any point.
  bool has_combinatorial_cuts() const { return !lattices_.empty() || !products_.empty(); }

  /// As SearchHooks::cut.
  int cut(std::span<const double> y, bool after_lp, bool at_root);

 private:
  int cut_combinatorially(std::span<const double> y, int most_per_row);
  int cut_by_perspective(std::span<const double> y);
  int cut_by_second_order(std::span<const double> y);
  int cut_cones();
  int cut_by_rounding(bool at_root);
  int add(Part part, std::vector<Cut> cuts);
  int add(Part part, std::span<const Affine> cuts, bool are_implied = false);

  const Structure& structure_;
  Engine& engine_;
  Audit& audit_;
  const Parts& parts_ = engine_.state.parts;
  Monitor& monitor_ = engine_.state.monitor;
  std::span<const Lattice> lattices_;
  std::vector<ProductCuts> products_;
  std::optional<PerspectiveCuts> perspective_;
  /// One for each block of products, once they are needed.
  std::deque<SecondOrderCuts> cones_;
  // These wait until the engine has its columns.
  std::optional<ConeCuts> cone_cuts_;
  std::optional<RoundingCuts> rounding_;
  bool has_new_dual_ = false;
  Budget rounding_budget_{0.01, 0.1};
  unsigned rounds_ = 0;
};

}  // namespace pierce::internal
