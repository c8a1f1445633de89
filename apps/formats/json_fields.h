// Typed access to the JSON that a user wrote. Mistakes throw InputError as `file:line: cause`.
#pragma once

#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "apps/formats/json_tree.h"

namespace pierce::internal {

/// A value, or the absence of one, with its path for messages: `load_cases[0].forces`.
class JsonField {
 public:
  JsonField(const LineReader& reader, const JsonTree& root) : reader_(&reader), tree_(&root) {}

  /// Whether it is there. All that follows fails if it is not, unless it takes a default.
  explicit operator bool() const { return present_; }
  bool is(JsonTree::Kind kind) const { return present_ && tree_->kind == kind; }

  /// It is an object, if it is there, and has no keys but these.
  const JsonField& with_keys(std::initializer_list<std::string_view> keys) const;
  JsonField operator[](std::string_view key) const;
  const std::string& key() const { return tree_->key; }

  /// The items of a list, or with `kind` of an object. There is at least one.
  std::vector<JsonField> items(JsonTree::Kind kind = JsonTree::Kind::kList) const;

  double number() const;
  double positive() const;
  double positive_or(double otherwise) const { return present_ ? positive() : otherwise; }
  /// Not negative, and 0 if it is not there.
  double amount() const;
  int whole(int least, int most) const;
  /// False if it is not there.
  bool flag() const;
  /// It has no control characters.
  std::string text() const;

  [[noreturn]] void fail(std::string_view cause) const;

  /// The same for the text of a key or a string.
  void require_printable(std::string_view text) const;

 private:
  JsonField child(const JsonTree* tree, std::string path) const;
  void require(JsonTree::Kind kind) const;

  const LineReader* reader_;
  const JsonTree* tree_;  // if it is not there, the nearest object that is
  bool present_ = true;
  std::string path_;
};

}  // namespace pierce::internal
