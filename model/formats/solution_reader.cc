#include <fmt/core.h>

#include <utility>

#include "model/formats/sdpa_lines.h"
#include "model/formats/solution_file.h"
#include "model/storage/block_entries.h"
#include "model/storage/matrix_store.h"
#include "model/text.h"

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

// Before the line with the version, and with any other first word, a comment is only that.
class ExtensionReader {
 public:
  ExtensionReader(const LineReader& reader, const Problem& problem, const SdpaLayout& layout,
                  SolutionFile& solution)
      : reader_(reader), problem_(problem), layout_(layout), solution_(solution) {}

  void operator()(std::string_view comment) {
    split_sdpa_fields(comment, fields_);
    if (fields_.size() == 2 && comment.starts_with("PIERCE ") && parse_integer(fields_[1])) {
      reader_.integer(fields_[1], "the version", 1, kSolutionVersion);
      has_begun_ = true;
    } else if (is("ray", 3)) {
      solution_.ray.resize(problem_.variable_count());
      solution_.ray[index(1, "the variable", solution_.ray.size())] = value();
    } else if (is("cone", 4)) {
      const int cone = index(1, "the cone", problem_.cones().size());
      for (std::size_t c = solution_.cones.size(); c <= cone; ++c)
        solution_.cones.emplace_back(problem_.cones()[c].members.size());
      solution_.cones[cone][index(2, "the member", solution_.cones[cone].size())] = value();
    } else if (is("free", 5)) {
      const SdpaBlock& block = layout_[index(1, "the block", layout_.size())];
      if (block.diagonal()) reader_.fail("a diagonal block has no entries of free sign");
      solution_.free_entries.push_back({block.block, index(2, "the row", block.order()),
                                        index(3, "the column", block.order()), value()});
    }
  }

 private:
  bool is(std::string_view word, std::size_t count) const {
    if (!has_begun_ || fields_.empty() || fields_[0] != word) return false;
    if (fields_.size() != count)
      reader_.fail(fmt::format("a line *{} has {} numbers, but this has {}", word, count - 1,
                               fields_.size() - 1));
    return true;
  }
  int index(int field, std::string_view what, std::size_t count) const {
    return static_cast<int>(reader_.integer(fields_[field], what, 1, std::int64_t(count))) - 1;
  }
  double value() const { return reader_.number(fields_.back(), "the value"); }

  const LineReader& reader_;
  const Problem& problem_;
  const SdpaLayout& layout_;
  SolutionFile& solution_;
  std::vector<std::string_view> fields_;
  bool has_begun_ = false;
};

}  // namespace

SolutionFile read_solution(LineReader& reader, const Problem& problem, const SdpaLayout& layout) {
  SdpaLines lines(reader);
  SolutionFile solution{.y = read_point(reader, lines, problem.variable_count())};
  lines.on_comment = ExtensionReader(reader, problem, layout, solution);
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
