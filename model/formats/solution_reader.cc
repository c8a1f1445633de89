#include <fmt/core.h>

#include <utility>

#include "model/formats/sdpa_lines.h"
#include "model/formats/solution_file.h"
#include "model/storage/block_entries.h"
#include "model/storage/matrix_store.h"

namespace pierce::internal {
namespace {

// The point is one line, or one value a line.
std::vector<double> read_point(LineReader& reader, SdpaLines& lines, int variables) {
  std::vector<double> y;
  while (std::ssize(y) < variables) {
    lines.require_next(fmt::format("all {} values of the point are given", variables));
    const auto fields = lines.fields();
    if (fields.size() > 1 && (!y.empty() || std::ssize(fields) != variables)) {
      reader.fail(fmt::format("the point has {} values, but the problem has {} variables",
                              y.empty() ? fields.size() : y.size(), variables));
    }
    for (const std::string_view field : fields) y.push_back(reader.number(field, "the value"));
  }
  return y;
}

}  // namespace

SolutionFile read_solution(LineReader& reader, int variables, const SdpaLayout& layout) {
  SdpaLines lines(reader);
  SolutionFile solution{.y = read_point(reader, lines, variables)};
  std::vector<int> sizes;
  std::vector<MatrixStore> stores;
  for (const SdpaBlock& block : layout) {
    sizes.push_back(block.size);
    stores.emplace_back(block.order(), MatrixStore::Repeats::kRefuse);
  }
  bool has_dual = false;
  try {
    while (lines.next()) {
      const SdpaEntry entry = parse_entry(reader, lines.fields(), kSlackMatrix, kDualMatrix, sizes);
      if (entry.matrix != kDualMatrix) continue;
      has_dual = true;
      stores[entry.block].add(0, entry.row, entry.column, entry.value, reader.line());
    }
    if (!has_dual) return solution;
    for (MatrixStore& store : stores) {
      std::vector<Entry>& entries = solution.dual.emplace_back();
      for_each_entry(std::move(store).finish(),
                     [&](int /*matrix*/, const Entry& entry) { entries.push_back(entry); });
    }
  } catch (const RepeatedEntry& repeat) {
    reader.fail_at(repeat.line, repeat.cause());
  }
  return solution;
}

}  // namespace pierce::internal
