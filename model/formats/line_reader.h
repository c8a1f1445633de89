#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "model/formats/byte_source.h"
#include "model/storage/page_buffer.h"

namespace pierce::internal {

/// `text` with byte-order marks, Unicode's blanks and its minus sign turned into their ASCII
/// relatives. The result may lie in `storage`.
std::string_view as_ascii(std::string_view text, std::string& storage);

/// Streams text line by line through a small buffer, and names the line in its errors.
/// Every kind of line end looks like '\n', and the last line has one.
class LineReader {
 public:
  /// `name` stands for the file in messages, and `memory` is the bytes that its problem may take.
  LineReader(std::unique_ptr<ByteSource> source, std::string name, double memory);

  /// Moves on to the next line. False at the end of the text.
  bool next();

  /// The current line, trimmed and `as_ascii`. Valid until the reader moves on.
  std::string_view text() const { return text_; }

  /// Counts from 1.
  std::uint32_t line() const { return line_; }

  /// Makes `next` give the current line again.
  void put_back();

  /// Whole lines that follow the current one, or none at the end. For loops that parse in place:
  /// they may load, but not use, 32 bytes beyond the end.
  std::string_view upcoming() {
    if (begin_ == lines_end_) refill();
    return {data() + begin_, lines_end_ - begin_};
  }

  /// The same, but all the lines that the buffer has room for.
  std::string_view preview();

  /// Whether the text ends with the upcoming lines.
  bool ended() const { return ended_; }

  /// Moves past the first `bytes` of the upcoming text, which are `lines` lines.
  void skip(std::size_t bytes, std::uint32_t lines) {
    begin_ += bytes;
    line_ += lines;
  }

  /// Throws InputError as `name:line: cause`.
  [[noreturn]] void fail(std::string_view cause) const { fail_at(line_, cause); }
  [[noreturn]] void fail_at(std::uint32_t line, std::string_view cause) const;

  /// A field of the current line as a whole number in a range. `what` names it in the error.
  std::int64_t integer(std::string_view field, std::string_view what, std::int64_t least,
                       std::int64_t most) const;

  /// A field of the current line as a finite number.
  double number(std::string_view field, std::string_view what) const;

  /// Fails if the memory cannot hold `items` variables, rows and blocks.
  void require_memory(double items) const;

 private:
  char* data() const { return buffer_.as<char>(); }
  void refill();
  void read_more();
  std::size_t unify_line_ends(char* first, std::size_t count);
  [[noreturn]] void fail_ahead(std::string_view cause) const;

  std::unique_ptr<ByteSource> source_;
  std::string name_;
  double memory_;

  // The buffer holds: used text, from begin_ whole lines, from lines_end_ to end_ a part of one.
  PageBuffer buffer_;
  std::size_t capacity_;
  std::size_t begin_ = 0;
  std::size_t lines_end_ = 0;
  std::size_t end_ = 0;
  bool ended_ = false;
  bool after_return_ = false;

  std::size_t line_begin_ = 0;
  std::uint32_t line_ = 0;
  std::string_view text_;
  std::string respelled_;
};

}  // namespace pierce::internal
