#pragma once

#include <span>

#include "pierce/constraint.h"

namespace pierce::internal {

ConeKind dual_kind(ConeKind kind);

/// Member i of a vector in the interior of both the cone and its dual.
double inwards(ConeKind kind, std::size_t weight_count, std::size_t i);

/// The least s >= 0 for which x lies in the cone once each member x[i] that bounds the others has
/// been moved inwards by s * sizes[i].
double shift_into_cone(ConeKind kind, std::span<const double> weights, std::span<const double> x,
                       std::span<const double> sizes);

}  // namespace pierce::internal
