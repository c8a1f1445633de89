// The pieces of the command line's grammar, on CLI11.
#pragma once

#include <CLI/CLI.hpp>
#include <fmt/core.h>

#include <cmath>
#include <limits>
#include <memory>

#include "apps/commands/commands.h"
#include "model/text.h"

namespace pierce::internal {

// What to run once the whole command line has been parsed.
using Action = std::function<int()>;
using TextHandler = std::function<void(const std::string&)>;

// Flags act in the order given, so the last of a repeated one wins, also against --set.
inline CLI::Option* add_text(CLI::App& command, const std::string& flag,
                             const std::string& value_name, const std::string& help,
                             const TextHandler& handler) {
  return command.add_option_function<std::string>(flag, handler, help)
      ->type_name(value_name)
      ->trigger_on_parse();
}

inline std::int64_t parse_count(const std::string& flag, std::string_view text, std::int64_t least,
                                std::int64_t most) {
  const std::optional<std::int64_t> value = parse_integer(trim(text));
  if (value && *value >= least && *value <= most) return *value;
  throw InputError(
      fmt::format("{}: {} is not a whole number from {} to {}", flag, quote(text), least, most));
}

inline double parse_share(const std::string& flag, std::string_view text) {
  const std::optional<double> value = parse_number(trim(text));
  if (value && *value >= 0 && std::isfinite(*value)) return *value;
  throw InputError(fmt::format("{}: {} is not a finite number of at least 0", flag, quote(text)));
}

// A flag in the place of a path means that the path was forgotten.
inline std::string parse_path(const std::string& flag, const std::string& text) {
  if (text.starts_with("--"))
    throw InputError(fmt::format("{}: a path must come before {}", flag, text));
  return text;
}

template <class Integer>
CLI::Option* add_count(CLI::App& command, const std::string& flag, Integer& target,
                       const std::string& help) {
  constexpr std::int64_t kMost =
      sizeof(Integer) < sizeof(kNoLimit) ? std::numeric_limits<int>::max() : kNoLimit;
  return add_text(
      command, flag, "N", fmt::format("{} [{}]", help, target),
      [flag, &target](const auto& text) { target = parse_count(flag, text, 0, kMost); });
}

inline void add_path(CLI::App& command, const std::string& flag, std::optional<std::string>& target,
                     const std::string& help) {
  add_text(command, flag, "PATH", help,
           [flag, &target](const std::string& path) { target = parse_path(flag, path); });
}

inline void add_format(CLI::App& command, const std::string& flag, std::optional<Format>& target,
                       const std::string& help) {
  add_text(
      command, flag, "FORMAT", help + ": sdpa, dense-sdpa or cbf",
      [flag, &target](const auto& name) {
        constexpr std::pair<std::string_view, Format> kFormats[] = {
            {"sdpa", Format::kSdpa}, {"dense-sdpa", Format::kDenseSdpa}, {"cbf", Format::kCbf}};
        for (const auto& [known, format] : kFormats) {
          if (!equals_ignoring_case(name, known)) continue;
          target = format;
          return;
        }
        throw InputError(fmt::format("{}: {} is not sdpa, dense-sdpa or cbf", flag, quote(name)));
      });
}

inline void add_input(CLI::App& command, Input& input) {
  command.add_option("FILE", input.path, "SDPA or CBF, plain or gzipped; - is standard input")
      ->required()
      ->type_name("");
  add_format(command, "--format", input.format, "FILE's format, where its content misleads");
}

inline void add_output(CLI::App& command, Output& output) {
  command.add_option("OUT", output.path, "Ends in .dat-s, .sdpa, .dat or .cbf, and perhaps .gz")
      ->required()
      ->type_name("");
  add_format(command, "--to", output.format, "OUT's format, whatever its name");
}

// The subcommand, once chosen, calls `run` on arguments that live as long as it does.
template <class Arguments>
std::pair<CLI::App&, Arguments&> add_command(CLI::App& parent, const std::string& name,
                                             const std::string& help, Action& action,
                                             const std::function<int(const Arguments&)>& run) {
  const auto arguments = std::make_shared<Arguments>();
  CLI::App& command = *parent.add_subcommand(name, help);
  command.callback([&action, arguments, run] { action = [=] { return run(*arguments); }; });
  return {command, *arguments};
}

void add_generate(CLI::App& app, Action& action);

}  // namespace pierce::internal
