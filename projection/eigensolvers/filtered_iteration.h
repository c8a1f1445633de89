// The lowest pairs of a sparse pencil (D, X) without a factor of X.
//
// If s is the lowest Ritz value so far, A = D - s X has an eigenvalue at or below zero, and it is
// zero exactly when s is the lowest eigenvalue of the pencil. Each cycle scales A by its diagonal,
// applies a Chebyshev polynomial of it that damps the spectrum above the block, and takes the Ritz
// pairs of the pencil on the result. The value s never rises. Nearly all the work is sparse
// products, whereas LOBPCG pays for dense products of the block at every step.
//
// The further vectors tend to the lowest eigenvectors of the pierce point, not of the pencil.
#pragma once

#include <span>

#include "projection/eigensolvers/krylov.h"
#include "projection/search/hit_finder.h"
#include "projection/sparse/sparse_pattern.h"

namespace pierce::internal {

/// `hits` holds guesses in its vectors on entry, and `search.count` pairs on return. False, with no
/// pairs, if X turns out not to be positive definite or D is not finite.
bool find_by_filtering(const SparsePattern& pattern, std::span<const double> x,
                       std::span<const double> d, const HitSearch& search, Noise& noise,
                       Hits& hits);

}  // namespace pierce::internal
