// Separating vectors of small support (Qualizza, Belotti and Margot; Dey, Kazachkov, Lodi and
// Muñoz). Where each entry of a block has its own few variables, such a vector gives a sparse cut.
#pragma once

#include "cutting/core/lmi.h"

namespace pierce::internal {

/// Whether that makes this block's cuts much sparser.
bool has_sparse_cuts(const Lmi& block);

/// Up to `most` vectors v with v'X(y)v < 0. Each is the lowest eigenvector of the principal part on
/// which an eigenvector of the whole is largest.
Matrix sparse_separating_vectors(const Lmi& block, const Vector& y, int most);

}  // namespace pierce::internal
