// JSON values that know their line, so that a reader can name the place of a mistake. They also
// spare their users the time that the JSON library takes to compile.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "model/formats/line_reader.h"

namespace pierce::internal {

struct JsonTree {
  enum class Kind { kNull, kBoolean, kNumber, kText, kList, kObject };

  JsonTree() = default;
  /// One that is not finite is written as null.
  JsonTree(double value) : kind(Kind::kNumber), number(value) {}
  JsonTree(std::string value) : kind(Kind::kText), text(std::move(value)) {}
  explicit JsonTree(Kind empty) : kind(empty) {}

  template <class Values>
  static JsonTree list_of(const Values& values) {
    JsonTree list(Kind::kList);
    for (const auto& value : values) list.items.emplace_back(value);
    return list;
  }

  /// Makes this an object, with a further member.
  JsonTree& set(std::string name, JsonTree value);

  /// A member of an object, or null.
  const JsonTree* find(std::string_view name) const;

  Kind kind = Kind::kNull;
  double number = 0;  ///< 0 or 1 for a boolean
  std::string text{};
  std::vector<JsonTree> items{};  ///< of a list or an object
  std::string key{};              ///< if it is a member of an object
  std::uint32_t line = 0;
};

/// Reads all of the text. Comments are allowed, and a key that is repeated is not.
JsonTree read_json_tree(LineReader& reader);

/// The text of a JSON object, with a further member.
std::string with_member(const std::string& object, const std::string& key, const JsonTree& value);

}  // namespace pierce::internal
