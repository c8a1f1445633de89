// Solves a continuous problem through an equivalent one with far fewer variables, where there is
// one: without its slack copies, or as its dual. The answer is carried back and checked on the
// problem itself.
#pragma once

#include <optional>

#include "pierce/relaxation.h"

namespace pierce::internal {

class SmallerForm {
 public:
  /// Nothing if no such form exists. The status is kInaccurate if the answer did not carry back.
  /// `start` is a point of the problem that may be feasible, or empty. It starts from the warm
  /// state of the last call, if that took the same kind of form.
  std::optional<Result> solve(const Problem& problem, const Options& options,
                              std::span<const double> start);

 private:
  /// The form is made anew each time: an edit of the problem may change any part of it.
  Relaxation& relaxation_of(Problem form, bool is_dual, const Options& options);

  std::optional<Relaxation> relaxation_;
  bool is_dual_ = false;
};

/// Recomputes every claim on the problem itself, and withdraws those that fail.
void confirm(const Problem& problem, const Options& options, Result& result);

}  // namespace pierce::internal
