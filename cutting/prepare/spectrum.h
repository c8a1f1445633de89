// Where the eigenvalues of a block's matrices lie, in the block's metric.
#pragma once

#include <vector>

#include "cutting/core/lmi.h"

namespace pierce::internal {

/// An interval around the eigenvalues, up to rounding. Only heuristics rely on it.
struct Spectrum {
  double lowest = 0;
  double highest = 0;
};

/// One for each slot: exact for a matrix on few rows, else Gershgorin's discs, cut at zero if a
/// Cholesky factorisation shows the matrix to be semidefinite.
std::vector<Spectrum> find_spectra(const Lmi& block);

/// The work of `find_spectra`.
double spectra_work(const Lmi& block);

}  // namespace pierce::internal
