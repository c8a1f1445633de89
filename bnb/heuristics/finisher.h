// Turns values for the integer variables into a solution. Every heuristic ends here.
#pragma once

#include <exception>
#include <unordered_set>

#include "bnb/node/node_bounder.h"

namespace pierce::internal {

/// Puts the domain and the relaxation's warm state back when it ends.
class Excursion {
 public:
  explicit Excursion(WorkerState& context)
      : context_(context), mark_(context.domain.trail().size()) {}
  Excursion(const Excursion&) = delete;
  Excursion& operator=(const Excursion&) = delete;
  // Restoring allocates. Once an exception is under way, the search ends and needs none of it.
  ~Excursion() noexcept(false) {
    context_.domain.undo(mark_);
    if (warm_ && std::uncaught_exceptions() == 0) context_.relaxation.restore(*warm_);
  }

  /// Must come before the first solve.
  void keep_warm_state() {
    if (!warm_) warm_ = context_.relaxation.warm(true);
  }

 private:
  WorkerState& context_;
  std::size_t mark_;
  std::shared_ptr<const NodeRelaxation::Warm> warm_;
};

class Finisher {
 public:
  Finisher(WorkerState& context, NodeBounder& bounder);

  // Each returns whether the incumbent improved.

  /// Fixes the integer variables at y, rounded, and solves for the others.
  bool finish(std::span<const double> y);
  /// The same where the domain has fixed them.
  bool finish_domain(Excursion& excursion);
  /// For values of all the variables.
  bool offer(std::vector<double> y);

 private:
  WorkerState& context_;
  NodeBounder& bounder_;
  std::unordered_set<std::size_t> tried_;
  double check_work_ = 2e4;
};

}  // namespace pierce::internal
