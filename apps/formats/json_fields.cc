#include "apps/formats/json_fields.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/text.h"

namespace pierce::internal {
namespace {

std::string_view kind_name(JsonTree::Kind kind) {
  constexpr std::string_view kKindNames[] = {"null",     "true or false", "a number",
                                             "a string", "a list",        "an object"};
  return kKindNames[static_cast<int>(kind)];
}

}  // namespace

JsonField JsonField::child(const JsonTree* tree, std::string path) const {
  JsonField field(*reader_, tree != nullptr ? *tree : *tree_);
  field.present_ = tree != nullptr;
  field.path_ = std::move(path);
  return field;
}

void JsonField::fail(std::string_view cause) const {
  reader_->fail_at(tree_->line, fmt::format("{} {}", path_.empty() ? "the file" : path_, cause));
}

void JsonField::require(JsonTree::Kind kind) const {
  if (!present_) fail("is missing");
  if (tree_->kind == kind) return;
  fail(fmt::format("is {}, but must be {}", kind_name(tree_->kind), kind_name(kind)));
}

const JsonField& JsonField::with_keys(std::initializer_list<std::string_view> keys) const {
  if (!present_) return *this;
  require(JsonTree::Kind::kObject);
  for (const JsonTree& member : tree_->items) {
    if (std::find(keys.begin(), keys.end(), member.key) != keys.end()) continue;
    std::string known;
    for (const std::string_view key : keys) known.append(known.empty() ? "" : ", ").append(key);
    child(&member, path_)
        .fail(fmt::format("has the unknown key {}; its keys are {}", quote(member.key), known));
  }
  return *this;
}

JsonField JsonField::operator[](std::string_view key) const {
  if (present_) require(JsonTree::Kind::kObject);
  return child(present_ ? tree_->find(key) : nullptr,
               fmt::format("{}{}{}", path_, path_.empty() ? "" : ".", key));
}

std::vector<JsonField> JsonField::items(JsonTree::Kind kind) const {
  require(kind);
  if (tree_->items.empty()) fail("is empty");
  std::vector<JsonField> fields;
  for (const JsonTree& item : tree_->items) {
    const bool listed = kind == JsonTree::Kind::kList;
    fields.push_back(child(
        &item,
        fmt::format("{}[{}]", path_, listed ? std::to_string(fields.size()) : quote(item.key))));
  }
  return fields;
}

double JsonField::number() const {
  require(JsonTree::Kind::kNumber);
  return tree_->number;
}

double JsonField::positive() const {
  if (number() <= 0) fail(fmt::format("is {}, but must be positive", number()));
  return number();
}

double JsonField::amount() const {
  if (!present_) return 0;
  if (number() < 0) fail(fmt::format("is {}, but must not be negative", number()));
  return number();
}

int JsonField::whole(int least, int most) const {
  const double value = number();
  if (value == std::trunc(value) && value >= least && value <= most) return int(value);
  fail(fmt::format("is {}, but must be a whole number from {} to {}", value, least, most));
}

bool JsonField::flag() const {
  if (present_) require(JsonTree::Kind::kBoolean);
  return present_ && tree_->number != 0;
}

std::string JsonField::text() const {
  require(JsonTree::Kind::kText);
  require_printable(tree_->text);
  return tree_->text;
}

// XML has no way to spell these, and a terminal would act on some.
void JsonField::require_printable(std::string_view text) const {
  const auto is_control = [](unsigned char c) { return (c < ' ' && c != '\t') || c == 0x7F; };
  if (std::any_of(text.begin(), text.end(), is_control) || text.find("\uFFFE") != text.npos ||
      text.find("\uFFFF") != text.npos) {
    fail("holds a control character: " + quote(text));
  }
}

}  // namespace pierce::internal
