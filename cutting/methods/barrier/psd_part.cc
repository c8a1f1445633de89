#include "cutting/methods/barrier/psd_part.h"

#include <algorithm>

#include "cutting/methods/barrier/matrix_part.h"
#include "cutting/methods/barrier/small_part.h"

namespace pierce::internal {

std::unique_ptr<PsdPart> PsdPart::of(const Lmi& lmi) {
  if (lmi.order() == 1) return std::make_unique<SmallPart<1>>(lmi);
  if (lmi.order() == 2) return std::make_unique<SmallPart<2>>(lmi);
  return std::make_unique<MatrixPart>(lmi);
}

void PsdPart::attach(std::span<const int> unknown_of) {
  unknowns_.clear();
  clique_.clear();
  for (const int column : lmi_.columns()) {
    unknowns_.push_back(unknown_of[column]);
    if (unknown_of[column] >= 0) clique_.push_back(unknown_of[column]);
  }
  std::sort(clique_.begin(), clique_.end());
}

}  // namespace pierce::internal
