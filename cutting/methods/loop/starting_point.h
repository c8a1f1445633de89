// Cheap candidates for the first inner point (Porumbel 2.2).
#pragma once

#include <optional>

#include "cutting/methods/engine_state.h"

namespace pierce::internal {

/// The point within the bounds that is nearest to y.
Vector clip(const Columns& columns, const Vector& y);

/// y if it meets the rows, else a point well inside them; nothing if none is found.
std::optional<Vector> meet_rows(EngineState& state, const Columns& columns, const Vector& y);

/// A point that meets the rows and Weyl's sufficient condition for every block,
///     the sum of y_j lambda_min(F_j) over y_j >= 0, plus that of y_j lambda_max(F_j) elsewhere, >
///     0.
/// Nothing if there is none, or if the eigenvalues would cost more than a few projections.
std::optional<Vector> weyl_point(EngineState& state, const Columns& columns);

/// The most feasible corner near an outer point: a column whose matrices are semidefinite goes to
/// the bound that helps the blocks, and any other to the middle of its range. It ignores the rows.
Vector helpful_corner(EngineState& state, const Columns& columns, const Vector& outer);

}  // namespace pierce::internal
