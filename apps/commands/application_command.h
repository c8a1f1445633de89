// What `truss`, `partition`, `maxcut` and `quadratic` have in common.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "apps/cli/console.h"
#include "apps/commands/commands.h"
#include "apps/formats/json_tree.h"
#include "model/formats/line_reader.h"

namespace pierce::internal {

/// A problem from the user's files, and how to tell them of its points.
struct Subject {
  Problem problem{};
  std::function<std::vector<double>()> find_start{};
  /// Prints the answer at a point, and returns it for the JSON report.
  std::function<JsonTree(std::span<const double> y, const Console& console)> describe{};
  /// The text of `--svg`, if the command has that flag.
  std::function<std::string(std::span<const double> y)> draw{};
  /// As in models::Application, or null.
  std::function<std::string(Status, std::span<const double> y)> find_fault{};
  /// Whether a point of the relaxation means anything to the user.
  bool describes_relaxation = false;
};

using FileOpener = std::function<LineReader(const std::string& path)>;

/// Exports or solves what `read` gives. The answer becomes the member `key` of the JSON report.
int run_application(const ApplicationArguments& arguments, const std::string& key,
                    const std::function<Subject(const FileOpener&)>& read);

/// Throws a builder's complaint again, as one about the input file.
[[noreturn]] void blame_input(const ApplicationArguments& arguments, const InputError& error);

}  // namespace pierce::internal
