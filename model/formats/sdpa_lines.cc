#include "model/formats/sdpa_lines.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "model/formats/size_limits.h"
#include "model/text.h"

namespace pierce::internal {
namespace {

bool is_separator(char c) {
  return is_blank(c) || c == ',' || c == ';' || c == '(' || c == ')' || c == '{' || c == '}';
}

bool starts_comment(char c) { return c == '*' || c == '"' || c == '=' || c == '#'; }

// SCIP-SDP goes by the prefix alone. Other spellings count if they are the whole comment, so that
// prose such as "* integer variables follow" opens no section.
bool is_marker(std::string_view comment, std::string_view name) {
  if (comment.starts_with(name)) return true;
  comment = trim(comment);
  while (!comment.empty() &&
         (is_blank(comment.back()) || comment.ends_with('*') || comment.ends_with(':') ||
          comment.ends_with('s') || comment.ends_with('S'))) {
    comment.remove_suffix(1);
  }
  return equals_ignoring_case(comment, name);
}

}  // namespace

void split_sdpa_fields(std::string_view text, std::vector<std::string_view>& fields) {
  fields.clear();
  for (std::size_t end = 0; end < text.size() && !starts_comment(text[end]);) {
    const std::size_t first = end;
    while (end < text.size() && !is_separator(text[end]) && !starts_comment(text[end])) ++end;
    if (end == first) {
      ++end;
    } else {
      fields.push_back(text.substr(first, end - first));
    }
  }
}

SdpaEntry parse_entry(const LineReader& reader, std::span<const std::string_view> fields,
                      int least_matrix, int most_matrix, std::span<const int> sizes) {
  if (fields.size() != kEntryFields) {
    reader.fail(
        fmt::format("an entry has the 5 fields 'matrix block row column value', but {} has {}",
                    quote(reader.text()), fields.size()));
  }
  const int matrix = reader.integer(fields[0], "the matrix number", least_matrix, most_matrix);
  const int block = reader.integer(fields[1], "the block", 1, std::ssize(sizes));
  const int size = sizes[block - 1];
  const int row = reader.integer(fields[2], "the row", 1, std::abs(size));
  const int column = reader.integer(fields[3], "the column", 1, std::abs(size));
  if (size < 0 && row != column) {
    reader.fail(fmt::format("block {} is diagonal, but the entry is at row {} and column {}", block,
                            row, column));
  }
  return {matrix, block - 1, row - 1, column - 1, reader.number(fields[4], "the value")};
}

bool SdpaLines::next() {
  while (reader_.next()) {
    const std::string_view text = reader_.text();
    if (text.starts_with('*')) {
      if (on_comment) on_comment(text.substr(1));
      read_comment(text.substr(1));
      continue;
    }
    split_sdpa_fields(text, fields_);
    if (fields_.empty()) continue;
    section_ = Section::kNone;
    if (text.find(',') != std::string_view::npos) refuse_decimal_comma();
    return true;
  }
  return false;
}

void SdpaLines::require_next(std::string_view what) {
  if (!next()) reader_.fail(fmt::format("the file ends before {}", what));
}

void SdpaLines::read_comment(std::string_view comment) {
  constexpr std::string_view kListRule = "a section lists one number on each later line, as in *3";
  const bool integer = is_marker(comment, "INTEGER");
  const bool marker = integer || is_marker(comment, "RANK1");
  if (!marker && section_ == Section::kNone) return;
  split_sdpa_fields(comment, fields_);
  if (marker) {
    if (fields_.size() > 1 && parse_number(fields_[1])) reader_.fail(kListRule);
    section_ = integer ? Section::kInteger : Section::kRankOne;
    return;
  }
  if (fields_.empty()) return;
  // Prose stays a comment, but a lone "x3" is a failed attempt to list a variable.
  const std::string_view word = fields_.front();
  const bool numbered = std::any_of(word.begin(), word.end(), is_digit);
  if (!parse_number(word) && !(numbered && fields_.size() == 1)) return;
  if (section_ == Section::kRankOne) {
    reader_.fail("*RANK1: rank-one constraints are not convex, and Pierce does not support them");
  }
  if (fields_.size() > 1) reader_.fail(kListRule);
  integers_.push_back(
      {reader_.integer(word, "the integer variable", 1, kMostVariables), reader_.line()});
}

// Commas may separate fields. But where blanks alone do so on the same line, "1,5" may be 1.5.
void SdpaLines::refuse_decimal_comma() const {
  std::string_view suspect;
  bool blanks_separate = false;
  for (std::size_t i = 1; i < fields_.size() && !is_letter(fields_[i].front()); ++i) {
    const std::string_view left = fields_[i - 1];
    const std::string_view right = fields_[i];
    const std::string_view gap(left.data() + left.size(), right.data());
    if (trim(gap).empty() || trim(gap) == ";") blanks_separate = true;
    if (gap == "," && is_digit(right.front()) && left.find('.') == std::string_view::npos &&
        right.find('.') == std::string_view::npos && suspect.empty()) {
      suspect = {left.data(), right.data() + right.size()};
    }
  }
  if (blanks_separate && !suspect.empty()) {
    reader_.fail(fmt::format("{} is ambiguous: write decimals with a point, not a decimal comma",
                             quote(suspect)));
  }
}

}  // namespace pierce::internal
