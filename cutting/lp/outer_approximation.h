// The LP that contains the feasible set: the program's rows and the cuts found so far.
//
// Columns are scaled by their units and rows to a largest coefficient of 1, by us. Bounds come from
// the unscaled cuts and the LP's duals through `ProvenBound`, so nothing that happens inside the
// simplex method can make one invalid. Cuts that stay slack move to a pool, from which they return
// when they are violated. Rows that stay slack leave too, but `solve` checks them.
// The simplex method is set up only when an LP is first solved.
#pragma once

#include <functional>
#include <vector>

#include "cutting/core/goal.h"
#include "cutting/core/monitor.h"
#include "cutting/lp/cut_pool.h"
#include "cutting/lp/simplex.h"
#include "cutting/proof/proof.h"

namespace pierce::internal {

/// A point that no known cut excludes and that is best among such points, or why there is none.
struct OuterPoint {
  Outcome outcome = Outcome::kStalled;
  Vector y;
  /// How far y is from meeting the blocks, where an interior-point solve has seen them whole.
  double violation = kInfinity;
  /// A guess of the optimal value.
  double estimate = -kInfinity;
  Proof proof;

  /// Sets the outcome, and the bound that the sum proves without the artificial box. `is_empty` if
  /// the solve within that box has found no point.
  void prove(const Columns& columns, const Columns& boxed, bool is_empty);
};

/// The rows and columns that are tight. It keeps its cuts alive, so it can bring them back.
struct Basis {
  std::vector<Simplex::Place> columns;
  std::vector<std::pair<int, Simplex::Place>> rows;
  std::vector<std::pair<CutPtr, Simplex::Place>> cuts;
};

/// A row of the LP, in the program's own units.
struct LpRow {
  std::span<const Term> terms;
  double lower, upper;
  /// One of the two: the row of the program, or the cut.
  int row;
  const Cut* cut;
};

class OuterApproximation {
 public:
  explicit OuterApproximation(const Program& program) : program_(program) {}

  /// Sizes the pool for a search in which a new cut takes this much work to make.
  void set_cut_work(double work);

  void add(CutPtr cut);
  void add_to_pool(CutPtr cut);
  /// Adds the cut if y violates it by clearly more than its own rounding errors.
  bool add_if_violated(Cut cut, const Vector& y);
  /// Moves up to `most` of the cuts that y violates from the pool into the LP.
  int add_from_pool(const Vector& y, int most, Monitor& monitor);
  /// The same for a solve by other means: the cuts that no block implies, in the LP or the pool.
  std::vector<CutPtr> violated_side_cuts(const Vector& y, int most, Monitor& monitor);
  /// Forgets the cuts that no longer hold.
  void forget(const std::function<bool(const Cut&)>& is_void);

  /// Solves the LP within the bounds of `boxed`, which are finite.
  void solve(const Columns& columns, const Columns& boxed, double cutoff, Monitor& monitor,
             OuterPoint& result, double most_work = kInfinity);
  /// Solves it for other bounds, and goes back to the basis of the last `solve`.
  void try_bounds(const Columns& columns, const Columns& boxed, double cutoff, Monitor& monitor,
                  OuterPoint& result, double most_work);
  /// Those of the last `solve`. They last until the next.
  std::vector<LpRow> rows() const;
  /// Weights of those rows, whose sum has no basic column but this one. Empty if it is not basic.
  std::vector<double> express_column(int column, Monitor& monitor);

  std::vector<CutPtr> cuts(bool with_pool) const;
  /// Ages the cuts that no block implies, after a solve by other means.
  void note_use(const Multipliers& multipliers);

  Basis basis() const;
  void restore(const Basis& basis);
  void clear_basis() {
    if (simplex_) simplex_->clear_basis();
  }

 private:
  /// A row of the LP: one of the program's, or a cut.
  struct Entry {
    int row = -1;
    CutPtr cut{};
    double scale = 1;
    int idle = 0;
  };

  double scale_of(const Cut& cut) const;
  bool is_violated(const Cut& cut, double scale, const Vector& y) const;
  void load(const Columns& boxed);
  void load_rows();
  void retire_idle_cuts(bool keeps_basis);
  void enter_row(int row);
  bool enter_violated_rows(const Vector& y, Monitor& monitor);
  void erase(const std::function<bool(int)>& goes);
  void attempt(const Columns& columns, const Columns& boxed, double cutoff, Monitor& monitor,
               OuterPoint& result, double most_work);
  void combine(std::span<const double> duals, double scale, OuterPoint& result) const;

  const Program& program_;
  std::unique_ptr<Simplex> simplex_;
  bool is_marked_ = false;
  std::vector<Entry> entries_;  // the first `loaded_` are the rows of the simplex
  int loaded_ = 0;
  /// For each row of the program, how many idle solves it takes to leave. Each return doubles that.
  std::vector<int> row_patience_;
  std::vector<int> absent_rows_;
  double cost_scale_ = 1;
  CutPool pool_;
  RowBatch batch_;
};

}  // namespace pierce::internal
