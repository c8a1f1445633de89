// CSDP's solution files: y on the first line, and then entries `which block row column value` of
// the slack matrix (which = 1) and the dual matrix (which = 2), in the blocks of an SDPA file.
#pragma once

#include <vector>

#include "model/formats/line_reader.h"
#include "model/formats/output_file.h"
#include "model/formats/sdpa_layout.h"
#include "model/storage/block_data.h"
#include "pierce/result.h"

namespace pierce::internal {

inline constexpr int kSlackMatrix = 1;
inline constexpr int kDualMatrix = 2;

struct SolutionFile {
  std::vector<double> y{};
  /// The lower triangle of the dual matrix, for each block of the layout. Empty if the file has
  /// none. The slack matrix follows from y, and is not kept.
  std::vector<std::vector<Entry>> dual{};
};

/// Throws InputError as `file:line: cause`.
SolutionFile read_solution(LineReader& reader, int variables, const SdpaLayout& layout);

/// `result` has a point. Its dual is written too, if it has one that the layout can hold.
void write_solution(const Problem& problem, const SdpaLayout& layout, const Result& result,
                    OutputFile& out);

}  // namespace pierce::internal
