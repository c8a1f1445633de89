#pragma once

namespace pierce::internal {

/// The relative accuracy of a projection's step. The step is shortened and certified anyway, so
/// more digits would only cost products.
inline constexpr double kStepTolerance = 1e-3;

}  // namespace pierce::internal
