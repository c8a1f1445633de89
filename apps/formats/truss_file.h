// The JSON format for trusses, which docs/formats.md describes.
#pragma once

#include <string>

#include "model/formats/line_reader.h"
#include "pierce/truss.h"

namespace pierce::internal {

struct TrussFile {
  std::string title{};
  /// Every node and every load case has a name.
  models::Truss truss{};
};

/// Mistakes throw InputError as `file:line: cause`. Those between keys are left to the builder.
TrussFile read_truss(LineReader reader);

}  // namespace pierce::internal
