// CSDP's solution files: y on the first line, and then entries `which block row column value` of
// the slack matrix (which = 1) and the dual matrix (which = 2), in the blocks of an SDPA file.
//
// What that layout cannot hold follows as comments, after the line `*PIERCE 1` with the version:
//     *ray variable value
//     *cone cone member multiplier
//     *free block row column value     an entry of free sign, which the dual matrix includes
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
inline constexpr int kSolutionVersion = 1;

struct SolutionFile {
  std::vector<double> y{};
  /// The lower triangle of the dual matrix, for each block of the layout. Empty if the file has
  /// none. The slack matrix follows from y, and is not kept.
  std::vector<std::vector<Entry>> dual{};
  /// As in Result and Dual. Each is empty if the file has none.
  std::vector<double> ray{};
  std::vector<std::vector<double>> cones{};
  std::vector<DualEntry> free_entries{};
};

/// Throws InputError as `file:line: cause`.
SolutionFile read_solution(LineReader& reader, const Problem& problem, const SdpaLayout& layout);

/// The multipliers of robust rows have no place in the file.
inline bool has_writable_dual(const Result& result) {
  return result.dual && result.dual->scenarios.empty();
}

/// Without a point, it writes zeros in its place.
void write_solution(const Problem& problem, const SdpaLayout& layout, const Result& result,
                    OutputFile& out);

}  // namespace pierce::internal
