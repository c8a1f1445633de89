// The format of QPLIB (Furini et al.), for programs whose variables are all binary.
#pragma once

#include <string>
#include <vector>

#include "model/formats/line_reader.h"
#include "pierce/quadratic.h"

namespace pierce::internal {

struct QplibFile {
  models::BinaryQuadratic program{};
  /// For each variable; its number from 1 where the file gives none.
  std::vector<std::string> names{};
};

/// Mistakes throw InputError as `file:line: cause`, and so does a variable that is not binary.
QplibFile read_qplib(LineReader reader);

}  // namespace pierce::internal
