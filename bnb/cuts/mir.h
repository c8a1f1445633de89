// Mixed-integer rounding of one inequality (Marchand and Wolsey). Each variable is measured from
// its nearer bound, which gives  sum a_j x_j - s <= b  with whole x >= 0 and a continuous s >= 0.
// Divided by d, and with f the fractional part,
//     sum (floor(a_j) + max(0, f(a_j) - f(b)) / (1 - f(b))) x_j - s / (1 - f(b)) <= floor(b).
// Without s, this is at least as strong as the rounding of Chvátal and Gomory.
#pragma once

#include <optional>

#include "cutting/core/affine.h"

namespace pierce::internal {

/// The deepest cut at y over several divisors d, from a function that is >= 0 at every solution.
std::optional<Affine> round_inequality(const Affine& function, std::span<const Variable> variables,
                                       std::span<const double> y, double& work);

}  // namespace pierce::internal
