#include "model/text.h"

#include <fast_float/fast_float.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>

namespace pierce::internal {
namespace {

constexpr std::size_t kLongestQuote = 40;
constexpr double kLargestExactInteger = 0x1p53;

char upper(char c) { return c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c; }

std::string_view without_plus(std::string_view text) {
  return text.size() > 1 && text[0] == '+' && text[1] != '-' ? text.substr(1) : text;
}

/// The bytes of the first character, if it is valid UTF-8 and can be seen; else 0. Controls, odd
/// blanks and marks that change the direction of writing would hide what is wrong.
std::size_t visible_length(std::string_view text) {
  const auto first = static_cast<unsigned char>(text[0]);
  const auto length = static_cast<std::size_t>(std::countl_one(first));
  if (length == 0) return first >= ' ' && first <= '~' ? 1 : 0;
  if (length < 2 || length > 4 || length > text.size()) return 0;
  unsigned code = first & (0x7FU >> length);
  for (const unsigned char next : text.substr(1, length - 1)) {
    if (next >> 6 != 2) return 0;
    code = code << 6 | (next & 0x3FU);
  }
  constexpr std::array<unsigned, 3> kLeastOfLength{0xA1, 0x800, 0x10000};
  constexpr std::pair<unsigned, unsigned> kHidden[] = {
      {0xAD, 0xAD},     {0x61C, 0x61C},   {0x2000, 0x200F}, {0x2028, 0x202F}, {0x205F, 0x206F},
      {0x3000, 0x3000}, {0xD800, 0xF8FF}, {0xFEFF, 0xFEFF}, {0xFFF0, 0xFFFF}, {0xE0000, 0x1FFFFF}};
  const auto hides = [&](auto range) { return code >= range.first && code <= range.second; };
  return code < kLeastOfLength[length - 2] || std::ranges::any_of(kHidden, hides) ? 0 : length;
}

}  // namespace

std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

std::string to_upper(std::string_view text) {
  std::string result(text);
  std::transform(result.begin(), result.end(), result.begin(), upper);
  return result;
}

bool equals_ignoring_case(std::string_view a, std::string_view b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](char x, char y) { return upper(x) == upper(y); });
}

std::optional<double> parse_number(std::string_view text) {
  text = without_plus(text);
  const char* end = text.data() + text.size();
  double value = 0;
  const auto [stop, error] = fast_float::from_chars(text.data(), end, value);
  if (error == std::errc::invalid_argument) return std::nullopt;
  if (stop == end) return value;
  if (upper(*stop) != 'D') return std::nullopt;
  std::string respelled(text);
  respelled[stop - text.data()] = 'e';
  return parse_number(respelled);
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
  const std::string_view digits = without_plus(text);
  const char* end = digits.data() + digits.size();
  std::int64_t value = 0;
  const auto [stop, error] = std::from_chars(digits.data(), end, value);
  if (error == std::errc() && stop == end) return value;
  const std::optional<double> number = parse_number(text);
  if (!number || !(std::abs(*number) <= kLargestExactInteger) || *number != std::trunc(*number)) {
    return std::nullopt;
  }
  return static_cast<std::int64_t>(*number);
}

std::string quote(std::string_view text) {
  std::string result = "'";
  for (std::size_t shown = 0; shown < kLongestQuote && !text.empty(); ++shown) {
    const std::size_t length = visible_length(text);
    result += length > 0 ? std::string(text.substr(0, length))
                         : fmt::format("\\x{:02x}", static_cast<unsigned char>(text[0]));
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result + (text.empty() ? "'" : "...'");
}

}  // namespace pierce::internal
