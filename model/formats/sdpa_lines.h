#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "model/formats/line_reader.h"

namespace pierce::internal {

/// Splits a line of an SDPA file at blanks and punctuation, up to its comment.
void split_sdpa_fields(std::string_view text, std::vector<std::string_view>& fields);

inline constexpr std::size_t kEntryFields = 5;

/// `matrix` is as in the file, and the other indices count from 0.
struct SdpaEntry {
  int matrix;
  int block;
  int row;
  int column;
  double value;
};

/// Checks the fields of the reader's current line against the blocks' sizes.
SdpaEntry parse_entry(const LineReader& reader, std::span<const std::string_view> fields,
                      int least_matrix, int most_matrix, std::span<const int> sizes);

/// The lines of an SDPA file that hold data. On the way it reads the comments, where SCIP-SDP's
/// sections *INTEGER and *RANK1 hide.
class SdpaLines {
 public:
  struct Listed {
    std::int64_t number;
    std::uint32_t line;
  };

  explicit SdpaLines(LineReader& reader) : reader_(reader) {}

  /// Moves on to the next line that has fields. False at the end of the file.
  bool next();

  /// The same, but fails at the end, saying that `what` is missing.
  void require_next(std::string_view what);

  std::span<const std::string_view> fields() const { return fields_; }

  /// The variables under *INTEGER so far, counted from 1 and not checked.
  std::span<const Listed> integers() const { return integers_; }

  /// If set, it sees each comment line that starts with a star, without that.
  std::function<void(std::string_view)> on_comment;

 private:
  enum class Section { kNone, kInteger, kRankOne };

  void read_comment(std::string_view comment);
  void refuse_decimal_comma() const;

  LineReader& reader_;
  std::vector<std::string_view> fields_;
  Section section_ = Section::kNone;
  std::vector<Listed> integers_;
};

}  // namespace pierce::internal
