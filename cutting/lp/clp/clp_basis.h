// Clp's factorisation and dual pivots, on arrays that live from one solve to the next.
//
// ClpSimplex::dual copies and checks the whole LP, factors it and solves for the vertex twice,
// which takes several times as long as the few pivots of a node. So this class owns the arrays that
// Clp would build for each call, and enters Clp at its loop of pivots. Columns and rows are both
// "lines", the columns first, with Ax - r = 0 for the rows' values r. Every line has two finite
// sides, so any basis is dual feasible once its tight lines are on the right side.
//
// Clp's loop must never rebuild its arrays (createRim) or its duals, since it has no model to take
// them from. In Clp 1.17 it does so only in a values pass, for free lines or for sides of its own
// making, and there are none of these.
#pragma once

#include <ClpSimplexDual.hpp>

#include <functional>

#include "cutting/lp/clp/row_matrix.h"
#include "cutting/lp/clp/steepest_edge.h"

namespace pierce::internal {

class ClpBasis : ClpSimplexDual {
 public:
  using ClpSimplex::Status;

  ClpBasis();
  ClpBasis(const ClpBasis&) = delete;
  ~ClpBasis();

  RowMatrix& matrix() const { return *static_cast<RowMatrix*>(matrix_); }
  SteepestEdge& pricing() const { return *static_cast<SteepestEdge*>(dualRowPivot_); }

  /// For an edit of the lines, after which `factor` must come first.
  template <class Visit>
  void for_each_array(Visit visit) {
    for (auto* array : {&lower, &upper, &cost, &value, &reduced_cost, &pricing().weights})
      visit(*array);
    visit(status);
  }

  /// Slacks replace the columns that make the basis singular.
  void factor();
  int update_count() const;
  /// Whether the last pivot was also the last that the factor takes.
  bool needs_factor() const { return needs_factor_; }
  /// Solves for the multipliers, which are the reduced costs of the rows.
  void find_multipliers();
  /// Puts each tight line on the side that its reduced cost asks for. Returns whether one flipped.
  bool choose_sides();
  /// Solves for the basic lines. Returns by how much the tight rows then miss.
  double find_values();
  /// The multipliers of the rows that give the basic line at this place in terms of tight lines.
  void find_inverse_row(int place, std::vector<double>& multipliers);
  std::span<const int> basic_lines() const { return basic_lines_; }

  enum class Stop { kFeasible, kNoPivot, kNeedsFactor, kInterrupted };
  /// Pivots until it cannot, or `goes_on` says no to the objective after a pivot. It may shift the
  /// costs slightly, and exclude lines from leaving the basis.
  Stop pivot(const std::function<bool(double)>& goes_on);
  double objective() const;
  void exclude(int line) { setFlagged(line); }

  /// Returns the effort since the last call.
  double take_work();
  double work() const { return work_ + matrix().work; }

  std::vector<double> lower, upper, cost, value, reduced_cost;
  /// Clp's Status in the lowest three bits, and above them whether the line is excluded.
  std::vector<unsigned char> status;

 private:
  void lend_arrays(bool lends);
  double solve_work() const;

  std::vector<int> basic_lines_;
  std::function<bool(double)> goes_on_;
  bool needs_factor_ = false;
  double work_ = 0;
};

}  // namespace pierce::internal
