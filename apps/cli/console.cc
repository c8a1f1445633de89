#include "apps/cli/console.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/gap.h"

namespace pierce::internal {
namespace {

// A longer vector is cut short, with a pointer to the JSON report.
constexpr std::size_t kShownValues = 8;
constexpr std::size_t kWidestValue = 80;
constexpr int kRowsPerHeading = 30;
// Rows come this many seconds apart, or a share of the time so far if that is more.
constexpr double kPause = 1;
constexpr double kPauseShare = 0.05;
constexpr double kPauseBeforeBetterPoint = 0.1;
// Phases below this share of the solve are left out of the report.
constexpr double kShownPhaseShare = 0.05;

std::string show_vector(std::span<const double> values) {
  std::string text;
  for (const double value : values.first(std::min(values.size(), kShownValues))) {
    text += fmt::format("{}{:.7g}", text.empty() ? "" : " ", value + 0.0);
  }
  if (values.size() > kShownValues) text += fmt::format(" ... (--json has all {})", values.size());
  return text;
}

std::string show_seconds(const Seconds& seconds, double read_seconds) {
  const std::pair<std::string_view, double> phases[] = {
      {"prepare", seconds.prepare}, {"lp", seconds.lp},
      {"data", seconds.data},       {"projection", seconds.projection},
      {"barrier", seconds.barrier}, {"low rank", seconds.low_rank},
      {"check", seconds.check}};
  std::string split;
  for (const auto& [name, time] : phases) {
    if (time <= kShownPhaseShare * seconds.solve) continue;
    split +=
        fmt::format("{}{} {:.0f}%", split.empty() ? " (" : ", ", name, 100 * time / seconds.solve);
  }
  return fmt::format("read {:.3f}, solve {:.3f}{}{}", read_seconds, seconds.solve, split,
                     split.empty() ? "" : ")");
}

}  // namespace

void Console::line(std::string_view text) const {
  if (stream_ == nullptr) return;
  std::fwrite(text.data(), 1, text.size(), stream_);
  std::fputc('\n', stream_);
}

void Console::field(std::string_view label, std::string_view value) const {
  line(fmt::format("{:<15}{}", label, value));
}

void Console::flush() const {
  if (stream_ != nullptr) std::fflush(stream_);
}

void print_words(const Console& console, std::string_view label,
                 std::span<const std::string> words) {
  std::string line;
  for (const std::string& word : words) {
    if (!line.empty() && line.size() + word.size() >= kWidestValue) {
      console.field(std::exchange(label, ""), std::exchange(line, ""));
    }
    line += (line.empty() ? "" : " ") + word;
  }
  console.field(label, words.empty() ? "none" : line);
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string show_value(std::optional<double> value) {
  return value && std::isfinite(*value) ? fmt::format("{:.10g}", *value + 0.0) : "none";
}

std::string show_errors(std::span<const double> errors) {
  std::string text;
  for (const double error : errors)
    text += fmt::format("{}{:.1e}", text.empty() ? "" : " ", error + 0.0);
  return text;
}

std::string summarize(const Problem& problem) {
  const auto variables = problem.variables();
  std::string text = counted(variables.size(), "variable");
  const auto integers = std::count_if(variables.begin(), variables.end(),
                                      [](const Variable& variable) { return variable.integer; });
  if (integers > 0) text += fmt::format(" ({} integer)", integers);
  text += ", " + counted(problem.rows().size(), "row");
  if (const auto robust = std::ranges::count_if(problem.rows(), &Row::budget); robust > 0)
    text += fmt::format(" ({} robust)", robust);
  if (!problem.cones().empty()) text += ", " + counted(problem.cones().size(), "cone");
  text += ", " + counted(problem.blocks().size(), "block");
  int largest = 0;
  for (const Block& block : problem.blocks()) largest = std::max(largest, block.order());
  if (largest > 0) {
    text += fmt::format(" of order {}{}", problem.blocks().size() > 1 ? "up to " : "", largest);
  }
  return text;
}

void print_ignored_rows(const Console& console, std::span<const int> rows) {
  constexpr std::size_t kShownRows = 8;
  if (rows.empty()) return;
  std::string text = counted(rows.size(), "row") + " of rounding noise:";
  for (const int row : rows.first(std::min(rows.size(), kShownRows)))
    text += fmt::format(" {}", row + 1);
  console.field("ignored", text + (rows.size() > kShownRows ? " ..." : ""));
}

// With all digits, since a rounded value would not be proven.
void print_verification(const Console& console, const Verification& verified) {
  if (verified.infeasible) console.field("verified", "infeasible");
  if (verified.lower) console.field("verified lower", fmt::format("{}", *verified.lower + 0.0));
  if (verified.upper) console.field("verified upper", fmt::format("{}", *verified.upper + 0.0));
  if (verified.distance > 0)
    console.field("exact point", "within " + show_errors({&verified.distance, 1}) + " of y");
  if (!verified.reason.empty()) console.field("unverified", verified.reason);
}

void print_report(const Console& console, const Result& result, double read_seconds) {
  console.field("status", to_string(result.status));
  if (!result.reason.empty()) console.field("reason", result.reason);
  if (!result.start_rejected.empty()) console.field("start rejected", result.start_rejected);
  if (!result.checkpoint_failure.empty()) console.field("no checkpoint", result.checkpoint_failure);
  console.field("objective", show_value(result.objective));
  console.field("bound", show_value(result.bound));
  if (result.gap) console.field("gap", show_errors({&*result.gap, 1}));
  if (result.max_violation)
    console.field("max violation", show_errors({&*result.max_violation, 1}));
  if (result.dimacs) console.field("DIMACS errors", show_errors(*result.dimacs));
  if (!result.y.empty()) console.field("y", show_vector(result.y));
  if (!result.ray.empty()) console.field("ray", show_vector(result.ray));
  print_ignored_rows(console, result.ignored_rows);
  if (result.verified) print_verification(console, *result.verified);
  console.field("work",
                counted(result.nodes, "node") + ", " + counted(result.iterations, "iteration"));
  console.field("seconds", show_seconds(result.seconds, read_seconds));
}

void print_counters(const Console& console, const Result& result) {
  std::vector<std::string> counts;
  counts.reserve(result.counters.size());
  for (const auto& [name, count] : result.counters)
    counts.push_back(fmt::format("{}={}", name, count));
  if (!counts.empty()) print_words(console, "counters", counts);
}

void ProgressTable::update(const Progress& progress) {
  const bool better =
      with_nodes_ && std::isfinite(progress.objective) && progress.objective != last_objective_;
  const double pause = better ? (std::isinf(last_objective_) ? 0 : kPauseBeforeBetterPoint)
                              : std::max(kPause, kPauseShare * progress.seconds);
  if (rows_ == 0 || progress.seconds - last_seconds_ >= pause) print_row(progress);
}

void ProgressTable::close(const Result& result) {
  if (rows_ == 0) return;
  print_row({.objective = result.objective.value_or(kInfinity),
             .bound = result.bound.value_or(kInfinity),
             .nodes = result.nodes,
             .iterations = result.iterations,
             .seconds = result.seconds.solve});
  console_.line("");
}

void ProgressTable::print_row(const Progress& progress) {
  const auto print = [&](auto seconds, auto nodes, auto iterations, auto bound, auto best,
                         auto gap) {
    console_.line(fmt::format("{:>9}{}{:>12}{:>18}{:>18}{:>10}", seconds,
                              with_nodes_ ? fmt::format("{:>11}", nodes) : "", iterations, bound,
                              best, gap));
  };
  if (rows_++ % kRowsPerHeading == 0) {
    print("seconds", "nodes", "iterations", "bound", "incumbent", "gap");
  }
  const double gap = relative_gap(progress.objective, progress.bound);
  print(fmt::format("{:.2f}", progress.seconds), progress.nodes, progress.iterations,
        show_value(progress.bound), show_value(progress.objective),
        std::isfinite(gap) ? show_errors({&gap, 1}) : "none");
  console_.flush();
  last_seconds_ = progress.seconds;
  last_objective_ = progress.objective;
}

}  // namespace pierce::internal
