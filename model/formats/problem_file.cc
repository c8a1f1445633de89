#include "model/formats/problem_file.h"

#include <fmt/core.h>

#include <utility>

#include "model/memory.h"
#include "model/storage/matrix_store.h"
#include "model/text.h"

namespace pierce {
namespace internal {
namespace {

// A CBF file opens with a keyword, an SDPA file with a number or a comment of its own kind.
bool opens_like_cbf(LineReader& reader) {
  while (reader.next()) {
    const std::string_view text = reader.text();
    if (text.empty() || text.front() == '#') continue;
    const bool keyword = is_letter(text.front());
    reader.put_back();
    return keyword;
  }
  reader.fail("the file is empty");
}

}  // namespace

std::string_view format_name(Format format) {
  if (format == Format::kCbf) return "CBF";
  return format == Format::kSdpa ? "sparse SDPA" : "dense SDPA";
}

std::string display_name(const std::string& path) { return path == "-" ? "<stdin>" : path; }

ProblemFile read_file(LineReader& reader, std::optional<Format> format) {
  try {
    const bool cbf = format ? *format == Format::kCbf : opens_like_cbf(reader);
    return cbf ? read_cbf(reader) : read_sdpa(reader, format);
  } catch (const RepeatedEntry& repeat) {
    reader.fail_at(repeat.line, repeat.cause());
  }
}

ProblemFile read_file(const std::string& path, const ReadOptions& options) {
  LineReader reader(open_file(path, options.stop), display_name(path), usable_memory());
  return read_file(reader, options.format);
}

void require_single(const ProblemFile& file, const std::string& path) {
  if (file.problems.size() > 1) {
    throw InputError(fmt::format("{}:{}: CHANGE makes this a sequence of {} problems, not one",
                                 display_name(path), file.change_line, file.problems.size()));
  }
}

}  // namespace internal

Problem read_problem(const std::string& path, const ReadOptions& options) {
  internal::ProblemFile file = internal::read_file(path, options);
  internal::require_single(file, path);
  return std::move(file.problems.front());
}

std::vector<Problem> read_problems(const std::string& path, const ReadOptions& options) {
  return internal::read_file(path, options).problems;
}

}  // namespace pierce
