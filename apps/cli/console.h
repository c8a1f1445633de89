// The text that people read.
#pragma once

#include <cstdio>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "pierce/options.h"
#include "pierce/problem.h"
#include "pierce/result.h"

namespace pierce::internal {

/// Writes to a stream, or nowhere if that is null. A reader that has gone away is no error.
class Console {
 public:
  explicit Console(std::FILE* stream) : stream_(stream) {}

  void line(std::string_view text) const;
  /// A line of a report: the label, and the value in a column of its own.
  void field(std::string_view label, std::string_view value) const;
  void flush() const;

 private:
  std::FILE* stream_;
};

/// A field whose words run on over as many lines as they need.
void print_words(const Console& console, std::string_view label,
                 std::span<const std::string> words);

/// "1 row", "2 rows".
std::string counted(std::size_t count, std::string_view noun);

/// An objective or a bound; "none" where it is not finite.
std::string show_value(std::optional<double> value);

/// Errors, with two digits each.
std::string show_errors(std::span<const double> errors);

/// The sizes of a problem, in one line.
std::string summarize(const Problem& problem);

void print_ignored_rows(const Console& console, std::span<const int> rows);
void print_verification(const Console& console, const Verification& verified);

/// The closing report of a solve.
void print_report(const Console& console, const Result& result, double read_seconds);
void print_counters(const Console& console, const Result& result);

/// Prints some of a solve's states: the first, better points of a search, and one every so often.
class ProgressTable {
 public:
  ProgressTable(Console console, bool with_nodes) : console_(console), with_nodes_(with_nodes) {}

  void update(const Progress& progress);

  /// Ends the table, if it has begun, with the result.
  void close(const Result& result);

 private:
  void print_row(const Progress& progress);

  Console console_;
  bool with_nodes_;
  int rows_ = 0;
  double last_seconds_ = 0;
  double last_objective_ = kInfinity;
};

}  // namespace pierce::internal
