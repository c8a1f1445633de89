// Reading and naming the files of a command line.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "apps/commands/commands.h"
#include "model/formats/problem_file.h"
#include "model/formats/solution_file.h"

namespace pierce::internal {

/// Reads the problems and makes them robust if that is asked. Throws std::bad_alloc before the
/// process outgrows `memory_limit`, in megabytes, or the machine.
ProblemFile load(const Input& input, const std::function<bool()>& stop = {},
                 double memory_limit = kInfinity);

/// The same, for commands that take no sequence.
Problem load_one(const Input& input);

/// The blocks in which solution files of the problem at `index` are laid out.
SdpaLayout solution_layout(const ProblemFile& file, std::size_t index);

/// Reads a solution of the file's first problem, in CSDP's layout or from a JSON report.
SolutionFile load_solution(const std::string& path, const ProblemFile& file,
                           const std::function<bool()>& stop = {});

/// Throws InputError if `output` cannot be written, or is one of the command's `other` files.
void require_output(const std::optional<std::string>& output,
                    std::initializer_list<std::optional<std::string>> others);

/// Throws InputError if both are standard input.
void require_one_stdin(const std::string& first, const std::optional<std::string>& second);

}  // namespace pierce::internal
