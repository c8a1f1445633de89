// Two faults that only variables without bounds can cause. A solve in a box cures both.
#pragma once

#include "bnb/forms/side_solves.h"

namespace pierce::internal {

/// A point may drift along the optimal face until its objective is the difference of huge terms.
/// An optimal result then gets a nearer point, or else becomes `inaccurate`.
void replace_far_point(const Problem& problem, const SideSolves& solves, Result& result);

/// A residual that a bound has accepted is either an error of the solve or a tiny true slope of the
/// objective. A slope matters only if the point can move far along it. If it can, this solves in a
/// wide box, where every residual is charged in full. If that refutes the bound, the result takes
/// the better point, loses its bound and is `inaccurate`.
void probe_residuals(const Problem& problem, const SideSolves& solves, Result& result);

}  // namespace pierce::internal
