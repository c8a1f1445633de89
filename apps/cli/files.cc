#include "apps/cli/files.h"

#include <algorithm>
#include <filesystem>
#include <new>
#include <utility>
#include <vector>

#include "apps/formats/json.h"
#include "model/memory.h"

namespace pierce::internal {
namespace {

constexpr double kMegabyte = 1e6;
// Beyond this share of its memory, the system is likely to kill the process without a word.
constexpr double kSafeMemoryShare = 0.9;

// An application's file that was given as a problem.
std::string_view hint_for(std::string_view path) {
  return path.ends_with(".json")   ? "\nA truss is solved by `pierce truss`."
         : path.ends_with(".rudy") ? "\nA graph is solved by `pierce maxcut` or `pierce partition`."
         : path.ends_with(".qplib") ? "\nA QPLIB file is solved by `pierce quadratic`."
                                    : "";
}

bool is_same_file(const std::string& a, const std::string& b) {
  namespace fs = std::filesystem;
  std::error_code error;
  if (a == "-" || b == "-" || b.empty() || fs::is_other(fs::status(a, error))) return false;
  const fs::path resolved = fs::weakly_canonical(fs::absolute(a, error), error);
  return !error && resolved == fs::weakly_canonical(fs::absolute(b, error), error);
}

}  // namespace

ProblemFile load(const Input& input, const std::function<bool()>& stop, double memory_limit) {
  const double most = std::min(memory_limit * kMegabyte, kSafeMemoryShare * usable_memory());
  const auto watch = [&] {
    if (resident_memory() > most) throw std::bad_alloc();
    return stop && stop();
  };
  ProblemFile file;
  try {
    file = read_file(input.path, {input.format, watch});
  } catch (const InputError& error) {
    throw InputError(std::string(error.what()).append(hint_for(input.path)));
  }
  if (input.robustness) {
    for (Problem& problem : file.problems) make_robust(problem, *input.robustness);
  }
  return file;
}

Problem load_one(const Input& input) {
  ProblemFile file = load(input);
  require_single(file, input.path);
  return std::move(file.problems.front());
}

SdpaLayout solution_layout(const ProblemFile& file, std::size_t index) {
  return file.layout ? *file.layout : standard_layout(file.problems[index]);
}

SolutionFile load_solution(const std::string& path, const ProblemFile& file,
                           const std::function<bool()>& stop) {
  LineReader reader(open_file(path, stop), display_name(path), usable_memory());
  const int variables = file.problems.front().variable_count();
  while (reader.next()) {
    if (reader.text().empty()) continue;
    const bool is_json = opens_json(reader.text());
    reader.put_back();
    if (is_json) return {.y = read_json_point(reader, variables)};
    break;
  }
  return read_solution(reader, file.problems.front(), solution_layout(file, 0));
}

void require_output(const std::optional<std::string>& output,
                    std::initializer_list<std::optional<std::string>> others) {
  if (!output) return;
  OutputFile::require_writable(*output);
  for (const std::optional<std::string>& other : others) {
    if (other && is_same_file(*output, *other)) {
      throw InputError(*output + ": cannot write: the command uses this file for something else");
    }
  }
}

void require_one_stdin(const std::string& first, const std::optional<std::string>& second) {
  if (first == "-" && second == "-") throw InputError("only one file can be standard input");
}

}  // namespace pierce::internal
