// A domain that keeps itself consistent with the rows and the blocks' small minors.
#pragma once

#include "bnb/propagation/minors.h"
#include "bnb/propagation/rows.h"

namespace pierce::internal {

class Propagator : public Domain {
 public:
  /// The rows and the pencils must outlive this.
  Propagator(std::span<const Variable> variables, std::span<const Row> rows,
             std::span<const Pencil> pencils, double* counter = nullptr)
      : Domain(variables, counter), rows_(rows, size()), minors_(pencils, size()) {}

  /// Follows up the changes since the last call. False if nothing is left.
  bool propagate();
  /// The same for every constraint, after rounding the integer variables' bounds.
  bool propagate_all();
  /// Takes the changes so far for followed up.
  void skip() { seen_ = trail().size(); }
  void undo(std::size_t trail_size) {
    Domain::undo(trail_size);
    seen_ = std::min(seen_, trail_size);
  }

  bool uses_minors = true;
  /// How many bounds each has changed or nodes it has found empty, and what the minors have cost.
  std::int64_t by_rows = 0;
  std::int64_t by_minors = 0;
  double minor_work = 0;

 private:
  RowPropagator rows_;
  MinorPropagator minors_;
  std::size_t seen_ = 0;
};

}  // namespace pierce::internal
