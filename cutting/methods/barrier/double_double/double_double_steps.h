// The last interior-point iterations of a degenerate problem, in double-double arithmetic.
//
// Where an optimum is approached only at infinity, or the dual matrix grows without bound, the
// condition number of the Schur matrix passes 1e16 while the gap is still near 1e-5. These are the
// same steps as those of Barrier, written plainly, and about ten times slower. The iterates are
// rounded and judged like any other, so the answer does not depend on this arithmetic being right.
#pragma once

#include <memory>
#include <span>

#include "cutting/core/monitor.h"
#include "cutting/methods/barrier/iterate.h"
#include "cutting/methods/barrier/linear_part.h"

namespace pierce::internal {

class DoubleDoubleSteps {
 public:
  /// `unknown_of` has the place of each free column among the costs, and -1 for the others.
  DoubleDoubleSteps(std::span<PsdPart* const> blocks, const LinearPart& linear,
                    std::span<const int> unknown_of, const Vector& costs, const Iterate& start);
  ~DoubleDoubleSteps();

  /// The work of one iteration, and the memory.
  static double estimate_work(std::span<PsdPart* const> blocks, int unknowns);
  static double estimate_bytes(std::span<PsdPart* const> blocks, int unknowns);

  /// Takes a step and writes the new iterate. False if there is none, or if the monitor halts.
  bool advance(Monitor& monitor, Iterate& iterate);

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace pierce::internal
