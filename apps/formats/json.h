// Reports as JSON, and the point that one holds.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "apps/commands/inspection.h"
#include "model/formats/line_reader.h"
#include "pierce/result.h"

namespace pierce::internal {

/// One object for the first result; those of a sequence's later problems are in its "changes".
std::string solve_json(const std::string& file, double read_seconds,
                       std::span<const Result> results);

std::string check_json(const Inspection& findings);

/// Whether a file whose first line is `text` is JSON.
bool opens_json(std::string_view text);

/// The "y" of a report, or a bare array, from the reader's next line on.
std::vector<double> read_json_point(LineReader& reader, int variables);

}  // namespace pierce::internal
