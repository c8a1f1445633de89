// An interior-point solution lies in the middle of the optimal face, so an integer variable that
// costs nothing and only switches rows looks fractional even where it need not be. Moving each as
// far towards a whole value as its rows allow leaves the fractions that are worth branching on.
#pragma once

#include <vector>

#include "cutting/core/affine.h"

namespace pierce::internal {

class Purifier {
 public:
  /// The problem must outlive this. Its bounds may change.
  explicit Purifier(const Problem& problem);

  /// The point stays as feasible and as good as it was.
  void apply(std::vector<double>& y) const;

  /// Whether y stays as feasible and as good with this one value changed.
  bool allows(const std::vector<double>& y, int variable, double value) const;

 private:
  struct Switch {
    int variable;
    std::vector<Term> uses;  // `variable` is a row here
  };

  const Problem& problem_;
  std::vector<Switch> switches_;
};

}  // namespace pierce::internal
