// Rows that bound a weighted trace of a block:  the sum of w_i X(i, i) over some i is at most t.
#pragma once

#include "bnb/structure/pencil.h"
#include "cutting/core/affine.h"

namespace pierce::internal {

struct Trace {
  const EntryTable* table;
  /// The weights w, which are positive; `variable` is a row of the block here.
  std::vector<Term> weights;
  double limit;
};

/// Those with two diagonal entries or more, each of which is a multiple of one variable.
std::vector<Trace> find_traces(std::span<const Pencil> blocks, std::span<const Row> rows,
                               std::span<const Variable> variables);

}  // namespace pierce::internal
