// Tests of definiteness for the answer check, independent of the factorisations of the search.
#pragma once

#include <span>
#include <vector>

#include "model/storage/block_data.h"

namespace pierce::internal {

/// A symmetric matrix as a packed lower triangle or, if that is empty, as entries that add up.
struct Symmetric {
  int order = 0;
  std::vector<double> packed;
  std::vector<Entry> entries;
};

/// Whether A + shift Diag(sizes) has a Cholesky factor.
bool is_definite(const Symmetric& a, std::span<const double> sizes, double shift);

/// The least s >= 0 for which A + s Diag(sizes) is PSD, rounded up. Values that rounding alone can
/// explain give 0. The sizes are positive.
double shift_to_definite(const Symmetric& a, std::span<const double> sizes);

}  // namespace pierce::internal
