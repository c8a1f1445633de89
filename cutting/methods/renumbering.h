// Where the columns, rows and blocks of one program lie in that of a similar problem. It only
// carries warm starts over, so a wrong guess costs time and never makes a proof invalid.
#pragma once

#include "cutting/prepare/formulation.h"

namespace pierce::internal {

/// Each list has the new number, or -1.
struct Renumbering {
  Renumbering(const Formulation& old, const Formulation& fresh);

  /// New columns are 0, or as near to that as their bounds allow.
  Vector point(const Vector& old) const;
  /// New columns get 0.
  Vector by_column(const Vector& old) const;
  /// Without the cuts.
  Multipliers multipliers(const Multipliers& old) const;

  const Program& program;  ///< the new one
  std::vector<int> columns, rows, blocks;
};

}  // namespace pierce::internal
