#include "apps/formats/json_tree.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <set>
#include <sstream>

#include "model/text.h"

namespace pierce::internal {
namespace {

using OrderedJson = nlohmann::ordered_json;
using Kind = JsonTree::Kind;

// Trees are destroyed recursively.
constexpr std::size_t kDeepestNesting = 32;
constexpr double kLargestWrittenInteger = 1e15;
constexpr int kOverflowError = 406;

// Receives the library's events, and finds their lines from how far it has read.
class TreeBuilder : public nlohmann::json_sax<OrderedJson> {
 public:
  TreeBuilder(const LineReader& reader, const std::string& text)
      : reader_(reader), text_(text), stream_(text) {}

  JsonTree build() {
    OrderedJson::sax_parse(stream_, this, nlohmann::json::input_format_t::json, true, true);
    return std::move(root_);
  }

  bool null() override { return add({}); }
  bool boolean(bool value) override {
    JsonTree tree(value ? 1 : 0);
    tree.kind = Kind::kBoolean;
    return add(std::move(tree));
  }
  bool number_integer(number_integer_t value) override { return add(double(value)); }
  bool number_unsigned(number_unsigned_t value) override { return add(double(value)); }
  bool number_float(double value, const std::string& /*text*/) override { return add(value); }
  bool string(std::string& value) override { return add(value); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(Kind::kObject); }
  bool start_array(std::size_t /*size*/) override { return open(Kind::kList); }
  bool end_object() override { return end_array(); }
  bool end_array() override {
    open_.pop_back();
    return true;
  }
  bool key(std::string& name) override {
    if (!open_.back().keys.insert(name).second) {
      reader_.fail_at(line(), "the key " + quote(name) + " is given twice");
    }
    key_ = name;
    return true;
  }
  bool parse_error(std::size_t /*place*/, const std::string& token,
                   const OrderedJson::exception& error) override {
    if (error.id == kOverflowError) reader_.fail_at(line(), quote(token) + " is too large");
    // The library's message reads "... - cause; last read: ...", with the user's raw bytes last.
    std::string_view cause = error.what();
    if (const std::size_t dash = cause.find(" - "); dash != cause.npos)
      cause.remove_prefix(dash + 3);
    cause = cause.substr(0, cause.find("; last read"));
    reader_.fail_at(line(), "this is not valid JSON: " + std::string(cause));
  }

 private:
  struct Open {
    JsonTree* tree;
    std::set<std::string> keys;
  };

  // The last byte that was read may be the one after a number, and so a line end.
  std::uint32_t line() {
    const std::streamoff read = stream_.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in);
    for (; counted_ + 1 < read; ++counted_) line_ += text_[counted_] == '\n' ? 1 : 0;
    return line_;
  }

  bool add(JsonTree tree) {
    tree.line = line();
    tree.key = std::exchange(key_, {});
    (open_.empty() ? root_ : open_.back().tree->items.emplace_back()) = std::move(tree);
    return true;
  }

  bool open(Kind kind) {
    if (open_.size() == kDeepestNesting) reader_.fail_at(line(), "the JSON is nested too deeply");
    add(JsonTree(kind));
    open_.push_back({open_.empty() ? &root_ : &open_.back().tree->items.back(), {}});
    return true;
  }

  const LineReader& reader_;
  const std::string& text_;
  std::istringstream stream_;
  std::streamoff counted_ = 0;
  std::uint32_t line_ = 1;
  JsonTree root_;
  std::vector<Open> open_;
  std::string key_;
};

OrderedJson from_tree(const JsonTree& tree) {
  OrderedJson json;
  switch (tree.kind) {
    case Kind::kNull:
      break;
    case Kind::kBoolean:
      return tree.number != 0;
    case Kind::kNumber:
      if (tree.number == std::trunc(tree.number) &&
          std::abs(tree.number) < kLargestWrittenInteger) {
        return static_cast<std::int64_t>(tree.number);
      }
      return tree.number;
    case Kind::kText:
      return tree.text;
    case Kind::kList:
      json = OrderedJson::array();
      for (const JsonTree& item : tree.items) json.push_back(from_tree(item));
      break;
    case Kind::kObject:
      json = OrderedJson::object();
      for (const JsonTree& item : tree.items) json[item.key] = from_tree(item);
      break;
  }
  return json;
}

}  // namespace

JsonTree& JsonTree::set(std::string name, JsonTree value) {
  kind = Kind::kObject;
  value.key = std::move(name);
  items.push_back(std::move(value));
  return *this;
}

const JsonTree* JsonTree::find(std::string_view name) const {
  const auto found = std::ranges::find(items, name, &JsonTree::key);
  return found == items.end() ? nullptr : &*found;
}

// Valid JSON is taken as it is, so that its strings keep every character. Otherwise the blanks and
// quotation marks of a word processor may be what is wrong.
JsonTree read_json_tree(LineReader& reader) {
  std::string text;
  for (std::string_view lines; !(lines = reader.upcoming()).empty();) {
    text += lines;
    reader.skip(lines.size(), std::count(lines.begin(), lines.end(), '\n'));
  }
  try {
    return TreeBuilder(reader, text).build();
  } catch (const std::invalid_argument&) {
    std::string storage;
    try {
      return TreeBuilder(reader, std::string(as_ascii(text, storage))).build();
    } catch (const std::invalid_argument&) {
      // The first message is about the text as the user wrote it.
    }
    throw;
  }
}

std::string with_member(const std::string& object, const std::string& key, const JsonTree& value) {
  OrderedJson json = OrderedJson::parse(object);
  json[key] = from_tree(value);
  return json.dump(2, ' ', false, OrderedJson::error_handler_t::replace) + "\n";
}

}  // namespace pierce::internal
