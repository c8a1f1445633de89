// How large the terms of a constraint are where the variables have given magnitudes. Margins and
// corrections are measured against these sizes, so that they do not depend on the model's units.
#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "model/check/terms.h"

namespace pierce::internal {

inline double term_size(std::span<const Term> terms, double constant,
                        std::span<const double> magnitudes) {
  double size = std::abs(constant);
  for (const auto& [j, a] : terms) size += std::abs(a * magnitudes[j]);
  return size;
}

inline std::vector<double> diagonal_term_sizes(const BlockData& block,
                                               std::span<const double> magnitudes) {
  std::vector<double> sizes(block.order);
  for_each_diagonal_entry(block, [&](int j, int i, double value) {
    sizes[i] += std::abs(value * Argument{magnitudes}[j]);
  });
  return sizes;
}

}  // namespace pierce::internal
