// The continuous relaxation of a problem, as an oracle that is edited and asked again.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "pierce/options.h"
#include "pierce/problem.h"
#include "pierce/result.h"

namespace pierce {

class Relaxation;
namespace internal {
/// Keeps what fits of the warm state. For the library's own use, and no part of the interface.
void replace_problem(Relaxation& relaxation, Problem problem);
}  // namespace internal

/// What one solve is asked for, beyond the options. Values are in the problem's own sense.
struct Request {
  /// End as kCutoff once the bound shows that nothing is better than this.
  std::optional<double> cutoff{};
  /// These replace the options of the same name.
  std::optional<Method> method{};
  std::optional<double> gap{};
  std::optional<double> time_limit{};
  /// With 0, the methods that use the LP solve it on the cuts at hand, and no more.
  std::optional<std::int64_t> iteration_limit{};
  /// End as kIterationLimit after about this much of RelaxationResult::work.
  double work_limit = kInfinity;
  /// It is enough that the objective and the bound round to the same integer: upwards when
  /// minimising. Use it where only whole objective values matter.
  bool integral_objective = false;
  /// Solve to the gap, but spend nothing on finding a feasible point, on the certificate or on
  /// checks against the original data. The bound and the reduced costs are as valid as ever, but a
  /// point that comes back has passed the engine's own test only. A solve that reaches a loose
  /// `gap` without a feasible point ends as kInaccurate.
  bool bound_only = false;
  /// Bound the problem as Pierce's own search bounds a node: by the method that has paid best so
  /// far, and only until branching is the better buy. It then ends as kFractional, and some integer
  /// variable is not whole in `outer_point`. Where they all are, it goes on as without this flag.
  /// A result that ends early, also as kCutoff or kInfeasible, has no `y` and no `dual`.
  bool for_branching = false;
  /// With a cutoff: ask only on which side of it the optimum lies. The solve also ends, as
  /// kBeatsCutoff, at a feasible point that is better than the cutoff.
  bool decides_cutoff = false;
};

struct RelaxationResult : Result {
  /// The optimum of the last outer approximation, which is the point to branch on. It meets the
  /// bounds, but the constraints only as far as the solve got. Empty if there is none.
  std::vector<double> outer_point{};
  /// The effort, in a unit of about one flop. Unlike the seconds, it is the same on every run.
  double work = 0;
};

/// Ignores integrality, and a row whose indicator has a lower bound of 0. One object serves one
/// thread at a time; separate objects are independent. Mistakes throw InputError and change
/// nothing.
///
/// The warm state is the cuts, the LP's basis, the subspaces, the low-rank factor, a point inside
/// the blocks and the last interior-point solution. Cuts come from single constraints, so they hold
/// whatever the bounds, the objective and the other constraints are: every edit keeps the whole
/// state, except where it says otherwise.
class Relaxation {
 public:
  explicit Relaxation(Problem problem, Options options = {});
  Relaxation(Relaxation&&) noexcept;
  Relaxation& operator=(Relaxation&&) noexcept;
  ~Relaxation();

  RelaxationResult solve(const Request& request = {});

  const Problem& problem() const;
  const Options& options() const;
  void set_options(Options options);

  /// Offers the next solve a point: as a solution, and as the first inner point if it lies well
  /// inside the blocks. `Result::start_rejected` tells if it was not feasible.
  void set_start(std::span<const double> y);

  void set_bounds(int variable, double lower, double upper);
  /// Without an offset, the old one stays.
  void set_objective(std::span<const double> costs, std::optional<double> offset = {});
  /// A robust row loses its own cuts.
  void set_row_sides(int row, double lower, double upper);
  /// Makes both sides infinite. The row stays, so that the others keep their indices.
  void remove_row(int row);
  int add_variable(const Variable& variable);
  /// These let variables enter a block or a row that they are not yet in, as in Problem. The next
  /// solve makes the cuts anew from their vectors, and earlier snapshots restore only their bounds.
  void extend_block(int block, const Block& more);
  void extend_row(int row, std::span<const Term> more);
  int add_row(Row row);
  int add_block(Block block);
  int add_cone(Cone cone);
  int add_constraint(std::shared_ptr<Constraint> constraint);

  /// The bounds and the warm state of every method. Cheap to take, copy and keep.
  class Snapshot {
    friend class Relaxation;
    struct Data;
    std::shared_ptr<const Data> data_;
  };

  Snapshot snapshot() const;
  /// Goes back to a snapshot of this object. Other edits stay, as do the bounds of variables that
  /// were added since, and the cuts that were found since.
  void restore(const Snapshot& snapshot);

 private:
  friend void internal::replace_problem(Relaxation& relaxation, Problem problem);
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace pierce
