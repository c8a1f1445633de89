// Text files whose lines are fields between blanks.
#pragma once

#include <string_view>
#include <vector>

#include "model/formats/line_reader.h"
#include "model/text.h"

namespace pierce::internal {

/// The fields of the next line that has any; none at the end of the text. A field that starts with
/// one of `#%!` begins a comment. They are valid until the reader moves on.
inline std::vector<std::string_view> next_record(LineReader& reader) {
  std::vector<std::string_view> fields;
  while (fields.empty() && reader.next()) {
    std::string_view rest = reader.text();
    while (!rest.empty() && rest.substr(0, 1).find_first_of("#%!") != 0) {
      fields.push_back(rest.substr(0, rest.find_first_of(" \t\v\f")));
      rest = trim(rest.substr(fields.back().size()));
    }
  }
  return fields;
}

}  // namespace pierce::internal
