// A design as SVG, with one panel for each load case.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "pierce/truss.h"

namespace pierce::internal {

/// `title` may be empty. It and the names in `truss` are UTF-8 without control characters.
std::string draw_truss(std::string_view title, const models::Truss& truss,
                       const models::TrussDesign& design);

/// A force up to this is shown as none.
double negligible_force(const models::TrussDesign& design);

/// Whether an actuator on the bar works in any load case.
bool has_actuator(const models::TrussDesign& design, std::size_t bar);

}  // namespace pierce::internal
