// The relaxation as a search uses it: the engine's means one at a time, with nothing spent on
// certificates or on checks against the original data. Every bound still comes from multipliers.
// It also takes cuts that rely on integrality. All values are for minimisation.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "cutting/core/monitor.h"
#include "model/parts.h"
#include "pierce/problem.h"

namespace pierce::internal {

/// What one solve says about a node.
struct NodePoint {
  /// Infinite if the node is infeasible, and -infinity if nothing is known.
  double bound = -kInfinity;
  /// The point to branch on. Empty if the solve failed or the node is infeasible.
  std::vector<double> y{};
  /// Whether an interior-point solve fell short of its gap.
  bool has_stalled = false;

  /// With a bound: at every solution in the node, constant + slopes'y is at most the objective, or
  /// at most zero if the node is infeasible. Empty if there is no such proof.
  std::vector<double> slopes{};
  double constant = 0;
  /// Whether that holds outside the node as well.
  bool holds_everywhere = false;
};

/// The vector v of a cut v'X(y)v >= 0, or else the row of a cut of the search.
struct StoredCut {
  int block = -1;
  std::vector<double> vector{};
  Affine row{};
  bool is_implied = false;
};

class NodeRelaxation {
 public:
  /// The options and the tally must outlive this.
  NodeRelaxation(const Problem& problem, const Options& options, Parts parts, Tally& tally);
  ~NodeRelaxation();

  /// The limits and the counters of all solves.
  Monitor& monitor();
  /// Why the problem is too large for the memory; empty if it is not.
  std::string refusal() const;
  /// What an interior-point solve from a cold start is expected to take.
  double barrier_work() const;

  void set_bounds(std::span<const double> lower, std::span<const double> upper);

  // Each result is valid until the next solve, and may stop short once its bound passes `cutoff`.

  /// The dual simplex method on the cuts at hand and from the pool.
  const NodePoint& solve_lp(double cutoff, double most_work);
  /// The LP's bound for the current bounds. The basis and the last point stay as they were.
  double try_lp(double cutoff, double most_work);
  /// An interior-point solve, on subspaces where the blocks are large.
  /// The gap shrinks to `finest_gap` near the cutoff; if the two are equal, the point is feasible.
  const NodePoint& solve_barrier(double gap, double finest_gap, double cutoff);
  /// After it: how little a move of each variable costs, by the curvature at the point. Empty if
  /// that is not known.
  std::vector<double> flexibility(std::span<const int> variables);

  /// Whether the last solve gave a point.
  bool has_point() const;

  // These add cuts that the last point violates, and return how many.

  /// From the blocks, by a projection from the node's most feasible corner or by eigenvectors.
  int cut_blocks(bool projects);
  /// From the blocks, with vectors of small support, where that makes the rows sparse.
  int cut_blocks_sparsely();
  /// From the other convex constraints, and after an interior-point solve from the pool.
  int cut_others();
  /// The function is >= 0 at every solution. `is_implied` if the blocks alone make it so.
  bool add_cut(const Affine& cut, bool is_implied = false);

  /// Widens the artificial box around the LP if the last point lies on it.
  bool widen_box();

  /// Where the last projection left the blocks; empty if there was none at this node.
  std::vector<double> pierce_point() const;
  /// The cuts that have a multiplier in the last LP.
  std::vector<Affine> tight_cuts() const;
  /// The dual matrices of the last interior-point solve, by the problem's blocks.
  std::vector<DualFactor> dual_factors() const;
  /// Hears of every cut from a block.
  void watch_cuts(std::function<void(const Affine&)> watcher);

  /// The cuts of the LP first, then those of the pool.
  std::vector<StoredCut> stored_cuts() const;
  /// Puts them into the pool. A vector that fits no block is passed over.
  void add_stored_cuts(std::span<const StoredCut> cuts);

  /// The basis and the last interior-point solution. It suits any relaxation of the same problem.
  struct Warm;
  std::shared_ptr<const Warm> warm(bool with_basis) const;
  void restore(const Warm& warm);
  void forget_warmth();
  static std::size_t bytes_of(const Warm& warm);

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace pierce::internal
