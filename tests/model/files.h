// What the tests of files share.
#pragma once

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>
#include <string_view>

#include "model/formats/problem_file.h"
#include "model/storage/block_entries.h"

namespace pierce::testing {

/// A folder that lives as long as this object.
class ScratchFolder {
 public:
  ScratchFolder() : folder_(std::filesystem::temp_directory_path() / "pierce-test-XXXXXX") {
    if (mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("cannot create " + folder_);
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }

  std::string path(std::string_view name) const { return fmt::format("{}/{}", folder_, name); }

  /// Returns the path.
  std::string write(std::string_view name, std::string_view bytes) const {
    std::ofstream(path(name), std::ios::binary) << bytes;
    return path(name);
  }

  std::string read(std::string_view name) const {
    std::ifstream file(path(name), std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
  }

  int file_count() const {
    return static_cast<int>(std::distance(std::filesystem::directory_iterator(folder_), {}));
  }

 private:
  std::string folder_;
};

/// Reads `bytes` as a file named "f", on a machine with a gigabyte.
inline internal::ProblemFile parse_file(std::string_view bytes) {
  internal::LineReader reader(internal::open_memory(bytes), "f", 1e9);
  return read_file(reader);
}

inline Problem parse(std::string_view bytes) { return parse_file(bytes).problems.front(); }

inline std::string spell(std::span<const Term> terms) {
  std::string text;
  for (const Term& term : terms) text += fmt::format(" {}*y{}", term.coefficient, term.variable);
  return text;
}

/// Entries as variable(row,column)=value, where the variable -1 is the constant.
inline std::string spell(const Block& block) {
  std::string text = fmt::format("block {}:", block.order());
  for_each_entry(block.data(), [&](int variable, const internal::Entry& entry) {
    text += fmt::format(" {}({},{})={}", variable, entry.row, entry.column, entry.value);
  });
  return text + "\n";
}

/// All of a problem as text, with every digit.
inline std::string spell(const Problem& problem) {
  std::string text =
      fmt::format("{} {}\n", problem.sense() == Sense::kMaximize ? "max" : "min", problem.offset());
  for (const Variable& v : problem.variables()) {
    text += fmt::format("cost {} in [{}, {}]{}\n", v.cost, v.lower, v.upper,
                        v.integer ? " integer" : "");
  }
  for (const Row& row : problem.rows()) {
    text += fmt::format("row{} in [{}, {}]{}\n", spell(row.terms), row.lower, row.upper,
                        row.indicator < 0 ? "" : fmt::format(" if y{}", row.indicator));
  }
  for (const Cone& cone : problem.cones()) {
    text += fmt::format("cone {}", static_cast<int>(cone.kind));
    for (const double weight : cone.weights) text += fmt::format(" ^{}", weight);
    for (const Affine& m : cone.members) text += fmt::format(" ({}{})", m.constant, spell(m.terms));
    text += "\n";
  }
  for (const Block& block : problem.blocks()) text += spell(block);
  return text;
}

inline ::testing::AssertionResult contains(std::string_view text, std::string_view part) {
  if (text.find(part) != std::string_view::npos) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << "'" << part << "' is not in: " << text;
}

/// The message of the InputError that `action` throws, or "accepted".
template <class Action>
std::string complaint(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

/// A file, the line at which it is refused, and a part of the cause.
struct Refusal {
  std::string bytes;
  int line;
  std::string_view cause;
};

inline void expect_refused(std::initializer_list<Refusal> refusals) {
  for (const Refusal& refusal : refusals) {
    const std::string message = complaint([&] { parse(refusal.bytes); });
    EXPECT_TRUE(message.starts_with(fmt::format("f:{}: ", refusal.line)))
        << message << "\nis not about line " << refusal.line << " of\n"
        << refusal.bytes.substr(0, 200);
    EXPECT_TRUE(contains(message, refusal.cause));
  }
}

}  // namespace pierce::testing
