#include "model/formats/line_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <utility>

#include "model/formats/size_limits.h"
#include "model/memory.h"
#include "model/text.h"
#include "pierce/error.h"

namespace pierce::internal {
namespace {

// Small enough to stay in the second-level cache between the system's copy and the parser.
constexpr std::size_t kBufferSize = std::size_t{256} << 10;
// Room for a missing last line end, and for parsers that load whole words.
constexpr std::size_t kPadding = 64;

constexpr std::pair<std::string_view, std::string_view> kRespellings[] = {
    {"\xEF\xBB\xBF", ""},                  // byte-order mark
    {"\xE2\x80\x8B", ""},                  // zero-width space
    {"\xC2\xA0", " "},                     // no-break space
    {"\xA0", " "},                         // the same in Latin-1
    {"\xE2\x80\xAF", " "},                 // narrow no-break space
    {"\xE3\x80\x80", " "},                 // ideographic space
    {"\xE2\x88\x92", "-"},                 // minus sign
    {"\xE2\x80\x9C", "\""},                // the quotation marks of a word processor
    {"\xE2\x80\x9D", "\""}, {"\x1A", ""},  // the end-of-file mark of DOS
};

bool is_plain(std::string_view text) {
  bool plain = true;
  for (const char c : text) plain &= static_cast<unsigned char>(c) < 0x80 && c != '\x1A';
  return plain;
}

/// A character of UTF-8 is taken whole, since a later byte of it may be a blank in Latin-1.
std::size_t character_length(std::string_view text) {
  const auto length =
      static_cast<std::size_t>(std::countl_one(static_cast<unsigned char>(text[0])));
  const auto continues = [](char c) { return (c & 0xC0) == 0x80; };
  return length >= 2 && length <= text.size() &&
                 std::all_of(text.begin() + 1, text.begin() + length, continues)
             ? length
             : 1;
}

void respell(std::string_view text, std::string& result) {
  result.clear();
  while (!text.empty()) {
    const auto* found =
        std::find_if(std::begin(kRespellings), std::end(kRespellings),
                     [&](const auto& rule) { return text.starts_with(rule.first); });
    const bool known = found != std::end(kRespellings);
    const std::size_t length = known ? found->first.size() : character_length(text);
    result += known ? found->second : text.substr(0, length);
    text.remove_prefix(length);
  }
}

std::string_view comma_hint(std::string_view field) {
  return field.find(',') != std::string_view::npos ? "; write decimals with a point, not a comma"
                                                   : "";
}

}  // namespace

std::string_view as_ascii(std::string_view text, std::string& storage) {
  if (is_plain(text)) return text;
  respell(text, storage);
  return storage;
}

LineReader::LineReader(std::unique_ptr<ByteSource> source, std::string name, double memory)
    : source_(decode(std::move(source))),
      name_(std::move(name)),
      memory_(memory),
      capacity_(kBufferSize) {
  buffer_.reserve(capacity_ + kPadding);
}

bool LineReader::next() {
  const std::string_view lines = upcoming();
  if (lines.empty()) return false;
  text_ = lines.substr(0, lines.find('\n'));
  line_begin_ = begin_;
  skip(text_.size() + 1, 1);
  text_ = trim(as_ascii(text_, respelled_));
  return true;
}

void LineReader::put_back() {
  begin_ = line_begin_;
  --line_;
}

std::string_view LineReader::preview() {
  refill();
  while (!ended_ && end_ < capacity_) read_more();
  return upcoming();
}

void LineReader::refill() {
  if (line_ > kMostLines) fail(fmt::format("the file has more than {} lines", kMostLines));
  std::memmove(data(), data() + begin_, end_ - begin_);
  lines_end_ -= begin_;
  end_ -= std::exchange(begin_, 0);
  while (lines_end_ == 0 && !ended_) {
    if (end_ == capacity_) {
      if (capacity_ >= kLongestLine) {
        fail_ahead(fmt::format("the line is longer than {} bytes", kLongestLine));
      }
      capacity_ *= 2;
      buffer_.reserve(capacity_ + kPadding);
    }
    read_more();
  }
}

void LineReader::read_more() {
  char* first = data() + end_;
  std::size_t count = 0;
  try {
    count = source_->read({first, std::min(capacity_ - end_, kBufferSize)});
  } catch (const SourceError& error) {
    fail_ahead(error.what());
  }
  if (count == 0) {
    ended_ = true;
    if (end_ > lines_end_) data()[end_++] = '\n';
    lines_end_ = end_;
    return;
  }
  const std::string_view fresh(first, unify_line_ends(first, count));
  if (const std::size_t zero = fresh.find('\0'); zero != std::string_view::npos) {
    end_ += zero;
    fail_ahead("this is not text: it holds a zero byte");
  }
  if (const std::size_t last = fresh.rfind('\n'); last != std::string_view::npos) {
    lines_end_ = end_ + last + 1;
  }
  end_ += fresh.size();
}

std::size_t LineReader::unify_line_ends(char* first, std::size_t count) {
  std::string_view rest(first, count);
  char* out = first;
  while (!rest.empty()) {
    if (std::exchange(after_return_, false) && rest.front() == '\n') rest.remove_prefix(1);
    const std::size_t length = std::min(rest.find('\r'), rest.size());
    if (out != rest.data()) std::memmove(out, rest.data(), length);
    out += length;
    if (length == rest.size()) break;
    *out++ = '\n';
    after_return_ = true;
    rest.remove_prefix(length + 1);
  }
  return out - first;
}

void LineReader::fail_ahead(std::string_view cause) const {
  fail_at(line_ + 1 + std::count(data() + begin_, data() + end_, '\n'), cause);
}

void LineReader::fail_at(std::uint32_t line, std::string_view cause) const {
  throw InputError(fmt::format("{}:{}: {}", name_, std::max(line, 1U), cause));
}

std::int64_t LineReader::integer(std::string_view field, std::string_view what, std::int64_t least,
                                 std::int64_t most) const {
  const std::optional<std::int64_t> value = parse_integer(field);
  if (value && *value >= least && *value <= most) return *value;
  if (most < least) fail(fmt::format("{} is {}, but none is declared", what, quote(field)));
  fail(fmt::format("{} is {}, but must be a whole number from {} to {}", what, quote(field), least,
                   most));
}

double LineReader::number(std::string_view field, std::string_view what) const {
  const std::optional<double> value = parse_number(field);
  if (value && std::isfinite(*value)) return *value;
  fail(fmt::format("{} is {}, but must be a finite number{}", what, quote(field),
                   comma_hint(field)));
}

void LineReader::require_memory(double items) const {
  if (items * kBytesPerItem > memory_) fail(describe_shortage(items * kBytesPerItem, memory_));
}

}  // namespace pierce::internal
