#include "pierce/options.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <variant>

#include "model/parts.h"
#include "model/text.h"
#include "pierce/error.h"

namespace pierce {
namespace {

using internal::equals_ignoring_case;

struct Range {
  double least = 0;
  double most = kInfinity;
  /// Of a text, which is otherwise a path.
  bool lists_parts = false;
};

struct OptionRow {
  std::string_view name;
  std::variant<double Options::*, std::int64_t Options::*, bool Options::*, Method Options::*,
               Branching Options::*, std::string Options::*>
      field;
  Range range;  // of a number
  std::string_view help;
};

// Validation, set_option, the command line's flags and its help all follow this table.
constexpr OptionRow kTable[] = {
    {"method", &Options::method, {}, "How relaxations are solved"},
    {"gap", &Options::gap, {0, 1000}, "Stop at this gap, relative to max(1, |objective|)"},
    {"feasibility", &Options::feasibility, {1e-12, 0.1}, "Largest relative violation of a point"},
    {"relax", &Options::relax, {}, "Ignore integrality"},
    {"verify", &Options::verify, {}, "Prove the answer for the exact data, with no tolerance"},
    {"seed", &Options::seed, {}, "Seed of the random choices"},
    {"threads", &Options::threads, {0, 1024}, "Threads to use; 0 for the cores available"},
    {"time_limit", &Options::time_limit, {}, "Stop after this many seconds"},
    {"memory_limit", &Options::memory_limit, {}, "Stop at this many megabytes"},
    {"node_limit", &Options::node_limit, {}, "Stop after this many nodes"},
    {"iteration_limit", &Options::iteration_limit, {}, "Stop after this many iterations"},
    {"checkpoint", &Options::checkpoint, {}, "Keep the state of the solve in this file"},
    {"checkpoint_interval", &Options::checkpoint_interval, {}, "Seconds between checkpoints"},
    {"resume", &Options::resume, {}, "Go on from this checkpoint"},
    {"step_share",
     &Options::step_share,
     {1e-3, 0.999},
     "Share of the way to the pierce point that the inner point moves"},
    {"cuts_per_round", &Options::cuts_per_round, {1, 1000}, "Most cuts from one block in a round"},
    {"branching", &Options::branching, {}, "How the variable to branch on is chosen"},
    {"disable",
     &Options::disable,
     {.lists_parts = true},
     "Parts to switch off, as in presolve,cuts,heuristics"},
};

// In the order of the enumeration.
constexpr std::array<std::string_view, 6> kMethods = {"auto",    "projective", "separation",
                                                      "barrier", "outer",      "low_rank"};
constexpr std::array<std::string_view, 5> kBranchings = {"reliability", "infeasibility",
                                                         "objective", "product", "inference"};
constexpr std::string_view kUnlimited = "inf";

template <class Value>
concept Choice = std::is_enum_v<Value>;

std::span<const std::string_view> names_of(Method /*value*/) { return kMethods; }
std::span<const std::string_view> names_of(Branching /*value*/) { return kBranchings; }

// Each type of option has four functions: show, parse, in_range and rule.

std::string show(double value) { return fmt::format("{}", value); }
std::string show(bool value) { return value ? "true" : "false"; }
std::string show(std::int64_t value) {
  return value == kNoLimit ? std::string(kUnlimited) : std::to_string(value);
}
std::string show(Choice auto value) {
  const auto index = static_cast<std::size_t>(value);
  return index < names_of(value).size() ? std::string(names_of(value)[index])
                                        : std::to_string(index);
}
std::string show(const std::string& value) { return value; }

bool parse(std::string_view text, double& value) {
  const std::optional<double> number = internal::parse_number(text);
  value = number.value_or(0);
  return number.has_value();
}
bool parse(std::string_view text, std::int64_t& value) {
  const std::optional<std::int64_t> number =
      equals_ignoring_case(text, kUnlimited) ? kNoLimit : internal::parse_integer(text);
  value = number.value_or(0);
  return number.has_value();
}
bool parse(std::string_view text, bool& value) {
  const auto is = [&](std::string_view word) { return equals_ignoring_case(text, word); };
  value = is("true") || is("on") || is("yes") || is("1");
  return value || is("false") || is("off") || is("no") || is("0");
}
template <Choice Value>
bool parse(std::string_view text, Value& value) {
  const std::span<const std::string_view> names = names_of(value);
  const auto found = std::find_if(names.begin(), names.end(), [&](std::string_view name) {
    return equals_ignoring_case(text, name);
  });
  value = static_cast<Value>(found - names.begin());
  return found != names.end();
}
bool parse(std::string_view text, std::string& value) {
  value = text;
  return true;
}

bool in_range(double value, Range range) { return value >= range.least && value <= range.most; }
bool in_range(std::int64_t value, Range range) { return in_range(double(value), range); }
bool in_range(bool /*value*/, Range /*range*/) { return true; }
bool in_range(Choice auto value, Range /*range*/) {
  return std::size_t(value) < names_of(value).size();
}
bool in_range(const std::string& value, Range range) {
  return !range.lists_parts || internal::Parts::without(value).has_value();
}

std::string show(Range range) {
  return std::isinf(range.most) ? fmt::format("of at least {}", range.least)
                                : fmt::format("from {} to {}", range.least, range.most);
}
std::string rule(double /*value*/, Range range) { return "a number " + show(range); }
std::string rule(std::int64_t /*value*/, Range range) { return "a whole number " + show(range); }
std::string rule(bool /*value*/, Range /*range*/) { return "true or false"; }
std::string rule(Choice auto value, Range /*range*/) {
  return fmt::format("one of {}", fmt::join(names_of(value), ", "));
}
std::string rule(const std::string& /*value*/, Range range) {
  return range.lists_parts ? "a list, with commas, from " + internal::Parts::known_names()
                           : "a path";
}

OptionInfo describe(const OptionRow& row, const Options& options) {
  return std::visit(
      [&](auto field) {
        return OptionInfo{std::string(row.name), show(options.*field),
                          rule(options.*field, row.range), std::string(row.help)};
      },
      row.field);
}

[[noreturn]] void refuse(const OptionRow& row, std::string_view value) {
  throw InputError(fmt::format("option {}: {} is not {}", row.name, internal::quote(value),
                               describe(row, {}).allowed));
}

const OptionRow& find_row(std::string_view name) {
  std::string spelled(name);
  std::replace(spelled.begin(), spelled.end(), '-', '_');
  std::vector<std::string_view> names;
  for (const OptionRow& row : kTable) {
    if (equals_ignoring_case(row.name, spelled)) return row;
    names.push_back(row.name);
  }
  throw InputError(fmt::format("there is no option {}; the options are {}", internal::quote(name),
                               fmt::join(names, ", ")));
}

}  // namespace

std::vector<OptionInfo> describe_options(const Options& options) {
  std::vector<OptionInfo> infos;
  for (const OptionRow& row : kTable) infos.push_back(describe(row, options));
  return infos;
}

void set_option(Options& options, std::string_view name, std::string_view value) {
  const OptionRow& row = find_row(internal::trim(name));
  std::visit(
      [&](auto field) {
        auto parsed = options.*field;
        if (!parse(internal::trim(value), parsed) || !in_range(parsed, row.range)) {
          refuse(row, value);
        }
        options.*field = parsed;
      },
      row.field);
}

void validate(const Options& options) {
  for (const OptionRow& row : kTable) {
    std::visit(
        [&](auto field) {
          if (!in_range(options.*field, row.range)) refuse(row, show(options.*field));
        },
        row.field);
  }
}

}  // namespace pierce
