// Turns values for the integer variables into a solution. Every heuristic ends here.
#pragma once

#include <exception>
#include <unordered_set>

#include "bnb/propagation/propagator.h"
#include "bnb/search/incumbent.h"
#include "cutting/engine/node_bounder.h"

namespace pierce::internal {

/// Puts the domain and the engine's warm state back when it ends.
class Excursion {
 public:
  Excursion(Propagator& domain, Engine& engine)
      : domain_(domain), engine_(engine), mark_(domain.trail().size()) {}
  Excursion(const Excursion&) = delete;
  Excursion& operator=(const Excursion&) = delete;
  // Restoring allocates. Once an exception is under way, the search ends and needs none of it.
  ~Excursion() noexcept(false) {
    domain_.undo(mark_);
    if (warm_ && std::uncaught_exceptions() == 0) engine_.restore(*warm_);
  }

  /// Must come before the first solve.
  void keep_warm_state() {
    if (!warm_) warm_ = engine_.snapshot();
  }

 private:
  Propagator& domain_;
  Engine& engine_;
  std::size_t mark_;
  std::shared_ptr<const Snapshot> warm_;
};

class Finisher {
 public:
  Finisher(const Structure& structure, Incumbent& incumbent, Propagator& domain,
           NodeBounder& bounder);
  Excursion begin_excursion() { return {domain_, bounder_.engine}; }

  // Each returns whether the incumbent improved.

  /// Fixes the integer variables at y, rounded, and solves for the others.
  bool finish(std::span<const double> y);
  /// The same where the domain has fixed them.
  bool finish_domain(Excursion& excursion);
  /// For values of all the variables.
  bool offer(std::vector<double> y);

 private:
  const Structure& structure_;
  Incumbent& incumbent_;
  Propagator& domain_;
  NodeBounder& bounder_;
  std::unordered_set<std::size_t> tried_;
  double check_work_ = 2e4;
};

}  // namespace pierce::internal
