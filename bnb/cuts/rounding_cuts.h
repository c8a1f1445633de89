// Chooses the sums of rows that mir.h rounds at an LP point: single rows and cuts, short chains of
// rows that cancel continuous variables far from their bounds (Marchand and Wolsey), and the rows
// of the simplex tableau (Gomory). All cuts use the problem's own bounds, so they hold at every
// node.
#pragma once

#include "bnb/cuts/mir.h"
#include "bnb/structure/structure.h"
#include "cutting/engine/engine.h"

namespace pierce::internal {

class RoundingCuts {
 public:
  /// Both must outlive this.
  RoundingCuts(const Structure& structure, Engine& engine);

  /// Takes in the LP's last point and rows.
  void look_at_lp();

  // Each returns at most `most` cuts that are far from parallel, the deepest first.
  std::vector<Cut> from_rows(int most);
  std::vector<Cut> from_tableau(int most);

 private:
  struct Place {
    int row;
    double coefficient;
  };

  bool holds_everywhere(const LpRow& row) const;
  void round_chain(int row, std::vector<RoundedCut>& cuts);
  bool extend_chain();
  std::optional<RoundedCut> round_either_way();
  std::vector<Cut> select(std::vector<RoundedCut> cuts, int most);

  const Structure& structure_;
  Engine& engine_;
  double& work_ = engine_.state.monitor.work;
  Rounder rounder_;
  /// Nothing for a row that holds only at this node, or that has no side.
  std::vector<std::optional<RowSide>> rows_;
  /// For each continuous column that is off its bounds, the tight rows that it is in.
  std::vector<std::vector<Place>> places_;
  RowSum sum_;
};

}  // namespace pierce::internal
