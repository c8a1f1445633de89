#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "apps/cli/console.h"
#include "apps/cli/files.h"
#include "apps/commands/commands.h"
#include "model/storage/block_entries.h"

namespace pierce::internal {
namespace {

constexpr std::size_t kShownOrders = 8;

// The smallest and largest size of some numbers, leaving out zeros and infinities.
class Range {
 public:
  void add(double value) {
    if (value == 0 || std::isinf(value)) return;
    least_ = std::min(least_, std::abs(value));
    most_ = std::max(most_, std::abs(value));
    ++count_;
  }

  void add(std::span<const Term> terms) {
    for (const Term& term : terms) add(term.coefficient);
  }

  void print(const Console& console, std::string_view label) const {
    if (count_ == 0) return;
    console.field(label,
                  fmt::format("{:.1e} to {:.1e} in {}", least_, most_, counted(count_, "nonzero")));
  }

 private:
  double least_ = kInfinity;
  double most_ = 0;
  std::size_t count_ = 0;
};

std::string show_bytes(double bytes) {
  constexpr double kStep = 1000;
  for (const char* unit : {"bytes", "kB", "MB", "GB"}) {
    if (std::round(bytes) < kStep) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= kStep;
  }
  return fmt::format("{:.3g} TB", bytes);
}

template <class Item, class Test>
std::size_t count(std::span<const Item> items, Test test) {
  return std::count_if(items.begin(), items.end(), test);
}

std::string describe_variables(std::span<const Variable> variables) {
  return fmt::format(
      "{} ({} integer, {} binary, {} free)", variables.size(),
      count(variables, [](const Variable& v) { return v.integer; }),
      count(variables, [](const Variable& v) { return v.integer && v.lower >= 0 && v.upper <= 1; }),
      count(variables,
            [](const Variable& v) { return std::isinf(v.lower) && std::isinf(v.upper); }));
}

std::string describe_rows(std::span<const Row> rows) {
  return fmt::format(
      "{} ({}, {} with an indicator)", rows.size(),
      counted(count(rows, [](const Row& row) { return row.lower == row.upper; }), "equation"),
      count(rows, [](const Row& row) { return row.indicator >= 0; }));
}

std::string describe_blocks(std::span<const Block> blocks) {
  std::map<int, int, std::greater<>> orders;
  for (const Block& block : blocks) ++orders[block.order()];
  std::string text;
  std::size_t shown = 0;
  for (const auto& [order, copies] : orders) {
    if (++shown > kShownOrders) return text + ", and smaller ones";
    text += fmt::format("{}{} of order {}", text.empty() ? "" : ", ", copies, order);
  }
  return text.empty() ? "0" : text;
}

void print_ranges(const Console& console, const Problem& problem) {
  Range costs, bounds, rows, sides, cones, matrices, constants;
  for (const Variable& variable : problem.variables()) {
    costs.add(variable.cost);
    bounds.add(variable.lower);
    bounds.add(variable.upper);
  }
  for (const Row& row : problem.rows()) {
    rows.add(row.terms);
    sides.add(row.lower);
    if (row.upper != row.lower) sides.add(row.upper);
  }
  for (const Cone& cone : problem.cones()) {
    for (const Affine& member : cone.members) {
      cones.add(member.terms);
      cones.add(member.constant);
    }
  }
  for (const Block& block : problem.blocks()) {
    for_each_entry(block.data(), [&](int variable, const Entry& entry) {
      (variable == kConstant ? constants : matrices).add(entry.value);
    });
  }
  console.line("coefficients");
  costs.print(console, "  objective");
  bounds.print(console, "  bounds");
  rows.print(console, "  rows");
  sides.print(console, "  row sides");
  cones.print(console, "  cones");
  matrices.print(console, "  matrices");
  constants.print(console, "  constants");
}

void print_memory(const Console& console, const Problem& problem) {
  std::size_t dense = 0;
  std::size_t sparse = 0;
  double data = double(problem.variables().size_bytes() + problem.rows().size_bytes());
  double squares = 0;
  for (const Row& row : problem.rows()) data += double(std::span(row.terms).size_bytes());
  for (const Cone& cone : problem.cones()) {
    for (const Affine& member : cone.members) {
      data += double(sizeof member + std::span(member.terms).size_bytes());
    }
  }
  for (const Block& block : problem.blocks()) {
    dense += block.data().dense.variables.size();
    sparse += block.data().sparse.variables.size();
    data += double(stored_bytes(block.data()));
    squares += double(block.order()) * block.order();
  }
  const double variables = problem.variable_count();
  console.field("matrices", fmt::format("{} dense, {} sparse", dense, sparse));
  console.line("memory");
  console.field("  data", show_bytes(data));
  console.field("  work", show_bytes(squares * sizeof(double)) +
                              " for each dense copy of the blocks; a solve keeps several");
  console.field("  barrier",
                show_bytes(variables * variables * sizeof(double)) + " for a dense Schur matrix");
}

}  // namespace

int run_info(const Input& input, bool with_slater) {
  const ProblemFile file = load(input);
  const Problem& problem = file.problems.front();
  const Console console(stdout);
  console.field("file", display_name(input.path));
  console.field("format", format_name(file.format));
  if (file.problems.size() > 1) {
    console.field("sequence", fmt::format("{} problems; this is the first", file.problems.size()));
  }
  console.field("sense", problem.sense() == Sense::kMaximize ? "maximise" : "minimise");
  if (problem.offset() != 0) console.field("offset", show_value(problem.offset()));
  console.field("variables", describe_variables(problem.variables()));
  console.field("rows", describe_rows(problem.rows()));
  console.field("cones", std::to_string(problem.cones().size()));
  console.field("blocks", describe_blocks(problem.blocks()));
  print_memory(console, problem);
  print_ranges(console, problem);
  if (with_slater) print_slater(problem);
  return kExitProven;
}

}  // namespace pierce::internal
