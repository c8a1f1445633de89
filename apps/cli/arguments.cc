// The command line's grammar.

#include <algorithm>

#include "apps/cli/flags.h"

namespace pierce::internal {
namespace {

constexpr int kHelpColumn = 30;

void add_robustness(CLI::App& command, Input& input) {
  add_text(command, "--robust", "BUDGET,SHARE",
           "Inequality rows must hold when any BUDGET coefficients move by SHARE",
           [&input](std::string_view text) {
             const std::size_t comma = text.find(',');
             if (comma == std::string_view::npos) {
               throw InputError(fmt::format("--robust: {} is not like 3,0.1", quote(text)));
             }
             const int budget =
                 parse_count("--robust", text.substr(0, comma), 0, std::numeric_limits<int>::max());
             input.robustness = {budget, parse_share("--robust", text.substr(comma + 1))};
           });
}

std::string group_of(std::string_view option) {
  if (option.ends_with("_limit")) return "Limits";
  if (option.starts_with("checkpoint") || option == "resume") return "Checkpoints";
  const bool tunes = option == "step_share" || option == "cuts_per_round" ||
                     option == "branching" || option == "disable";
  return tunes ? "Tuning" : "Options";
}

void add_solver_option(CLI::App& command, const OptionInfo& info, Options& options) {
  std::string flag = "--" + info.name;
  std::replace(flag.begin(), flag.end(), '_', '-');
  const bool is_path = info.allowed == "a path";
  const auto set = [flag, is_path, name = info.name, &options](const std::string& value) {
    set_option(options, name, is_path ? parse_path(flag, value) : value);
  };
  if (info.value == "true" || info.value == "false") {
    const auto set_switch = [set](std::int64_t count) { set(count > 0 ? "true" : "false"); };
    command.add_flag_function(flag, set_switch, info.help)->trigger_on_parse();
    return;
  }
  // Ranges and the long list for `disable` would crowd the help, and a mistake shows them.
  const bool is_choice = info.allowed.starts_with("one of");
  std::string help = info.help + (is_choice ? ": " + info.allowed : "");
  if (!info.value.empty()) help += " [" + info.value + "]";
  add_text(command, flag, is_path ? "PATH" : "VALUE", help, set)->group(group_of(info.name));
}

void add_solve_flags(CLI::App& command, SolveArguments& arguments) {
  add_path(command, "--json", arguments.json, "Write the report as JSON; - is standard output");
  add_path(command, "--solution", arguments.solution, "Write the solution in CSDP's layout");
  add_path(command, "--start", arguments.start, "Start from a solution file or a JSON report");
  add_path(command, "--debug-solution", arguments.debug_solution,
           "Name the step that removes this optimal solution");
  command.add_flag("-q,--quiet", arguments.quiet, "Print no progress, only the closing report");
  add_text(command, "--set", "NAME=VALUE",
           "Set any of the options below by name, as in time_limit=60",
           [&arguments](std::string_view text) {
             const std::size_t equals = text.find('=');
             if (equals == std::string_view::npos) {
               throw InputError(fmt::format("--set: {} is not NAME=VALUE", quote(text)));
             }
             set_option(arguments.options, text.substr(0, equals), text.substr(equals + 1));
           });
  for (const OptionInfo& info : describe_options()) {
    add_solver_option(command, info, arguments.options);
  }
}

void add_solve(CLI::App& app, Action& action) {
  const auto [command, arguments] =
      add_command<SolveArguments>(app, "solve", "Solve a problem", action, run_solve);
  add_input(command, arguments.input);
  add_robustness(command, arguments.input);
  add_solve_flags(command, arguments);
  command.footer(
      "Exit code: 0 if optimal, infeasible or unbounded; 1 at a limit or if inaccurate; 2 for bad "
      "input.");
}

void add_truss_flags(CLI::App& command, ApplicationArguments& arguments) {
  using enum models::TrussFormulation;
  add_path(command, "--svg", arguments.svg, "Draw the design");
  add_text(
      command, "--formulation", "NAME", "auto, semidefinite, cone or big-m [auto]",
      [&arguments](const std::string& name) {
        constexpr std::pair<std::string_view, models::TrussFormulation> kNames[] = {
            {"auto", kAuto}, {"semidefinite", kSemidefinite}, {"cone", kCone}, {"big-m", kBigM}};
        for (const auto& [known, formulation] : kNames) {
          if (!equals_ignoring_case(name, known)) continue;
          arguments.formulation = formulation;
          return;
        }
        throw InputError(
            fmt::format("--formulation: {} is not auto, semidefinite, cone or big-m", quote(name)));
      });
}

void add_partition_flags(CLI::App& command, ApplicationArguments& arguments) {
  models::PartitionRules& rules = arguments.rules;
  add_text(command, "--parts", "K", "Number of parts", [&rules](const std::string& text) {
    rules.parts = parse_count("--parts", text, 2, std::numeric_limits<int>::max());
  })->required();
  add_path(command, "--node-weights", arguments.weights, "The nodes' weights, as a list [all 1]");
  add_text(command, "--min-size", "VALUE", "Least weight of the nodes in each part [0]",
           [&rules](const std::string& text) { rules.min_size = parse_share("--min-size", text); });
  add_text(command, "--max-size", "VALUE", "Largest weight of the nodes in each part [none]",
           [&rules](const std::string& text) { rules.max_size = parse_share("--max-size", text); });
  command.add_flag("--min-cut", rules.min_cut, "Minimise the weight between the parts instead");
}

void add_applications(CLI::App& app, Action& action) {
  const struct {
    const char* name;
    const char* help;
    const char* file;
    const char* file_help;
    int (*run)(const ApplicationArguments&);
    void (*add_own_flags)(CLI::App&, ApplicationArguments&);
  } applications[] = {
      {"truss", "Design a truss", "SPEC", "The truss, as JSON", run_truss, add_truss_flags},
      {"partition", "Split a graph, with the least edge weight inside the parts", "GRAPH",
       "An edge list in rudy's format", run_partition, add_partition_flags},
      {"maxcut", "Find the largest cut of a graph", "GRAPH", "An edge list in rudy's format",
       run_maxcut, nullptr},
      {"quadratic", "Solve a quadratic program in binary variables", "FILE", "In QPLIB's format",
       run_quadratic, nullptr}};
  for (const auto& [name, help, file, file_help, run, add_own_flags] : applications) {
    const auto [command, arguments] =
        add_command<ApplicationArguments>(app, name, help, action, run);
    command.add_option(file, arguments.solve.input.path, file_help)->required()->type_name("");
    if (add_own_flags != nullptr) add_own_flags(command, arguments);
    add_path(command, "--write", arguments.write,
             "Export the problem, and solve it only if another file is asked for");
    add_format(command, "--to", arguments.write_format, "The exported format, whatever its name");
    add_solve_flags(command, arguments.solve);
    command.footer("Where every cost in the model is below 1, --gap is multiplied by the largest.");
  }
}

void add_check(CLI::App& app, Action& action) {
  const auto [command, arguments] = add_command<CheckArguments>(
      app, "check", "Check any solver's solution or certificate", action, run_check);
  add_input(command, arguments.input);
  command.add_option("SOLUTION", arguments.solution, "In CSDP's layout, or a JSON report")
      ->required()
      ->type_name("");
  add_path(command, "--json", arguments.json, "Write the findings as JSON; - is standard output");
  add_robustness(command, arguments.input);
  for (const OptionInfo& info : describe_options()) {
    if (info.name == "feasibility" || info.name == "relax" || info.name == "verify") {
      add_solver_option(command, info, arguments.options);
    }
  }
}

void add_info(CLI::App& app, Action& action) {
  struct Arguments {
    Input input;
    bool slater = false;
  };
  const auto [command, arguments] =
      add_command<Arguments>(app, "info", "Show sizes, coefficient ranges and memory", action,
                             [](const Arguments& a) { return run_info(a.input, a.slater); });
  add_input(command, arguments.input);
  command.add_flag("--slater", arguments.slater,
                   "Find out whether the problem and its dual have an interior");
}

void add_convert(CLI::App& app, Action& action) {
  struct Arguments {
    Input input;
    Output output;
    bool minimize = false;
  };
  const auto [command, arguments] = add_command<Arguments>(
      app, "convert", "Convert between SDPA and CBF", action,
      [](const Arguments& a) { return run_convert(a.input, a.output, a.minimize); });
  add_input(command, arguments.input);
  add_output(command, arguments.output);
  command.add_flag("--minimize", arguments.minimize,
                   "Negate a maximisation and drop the objective's constant, as SDPA needs");
}

std::string letters_of(std::string word) {
  std::erase_if(word, [](char c) { return c == '-' || c == '_'; });
  return CLI::detail::to_lower(word);
}

// For a misspelt flag, and for the habit of `csdp FILE SOLUTION`.
std::string describe_extra(const CLI::App& app) {
  const std::vector<std::string> extra = app.remaining(true);
  const auto flag =
      std::ranges::find_if(extra, [](const auto& word) { return word.starts_with("--"); });
  const std::string word = flag != extra.end() ? flag->substr(0, flag->find('='))
                           : extra.empty()     ? ""
                                               : extra[0];
  std::string cause = quote(word) + " was not expected";
  if (app.get_subcommands().empty())
    return cause + "; a problem file is solved by `pierce solve FILE`";
  const CLI::App* chosen = &app;
  while (!chosen->get_subcommands().empty()) chosen = chosen->get_subcommands().front();
  for (const CLI::Option* option : chosen->get_options()) {
    const bool is_meant = flag == extra.end()
                              ? option->get_name() == "--solution"
                              : letters_of(option->get_name()).starts_with(letters_of(word));
    if (is_meant) return fmt::format("{}; did you mean {}?", cause, option->get_name());
  }
  return cause;
}

[[noreturn]] void refuse_usage(const CLI::App& app, const std::string& cause) {
  std::string command = app.get_name();
  const CLI::App* chosen = &app;
  while (!chosen->get_subcommands().empty()) {
    chosen = chosen->get_subcommands().front();
    command += " " + chosen->get_name();
  }
  std::string choices;
  for (const CLI::App* choice : chosen->get_subcommands({})) choices += " " + choice->get_name();
  throw InputError(fmt::format("{0}: {1}{2}\nSee {0} --help.", command, cause,
                               choices.empty() ? "" : "\nChoose one of:" + choices));
}

}  // namespace

int run_command_line(int argc, const char* const* argv) {
  CLI::App app("Pierce solves semidefinite programs, with or without integer variables.", "pierce");
  app.set_version_flag("--version", "pierce " PIERCE_VERSION);
  app.get_formatter()->column_width(kHelpColumn);
  app.option_defaults()->take_last();
  app.require_subcommand(0, 1);
  Action action;
  add_solve(app, action);
  add_applications(app, action);
  add_check(app, action);
  add_info(app, action);
  add_convert(app, action);
  add_generate(app, action);
  app.footer(
      "Every subcommand has --help. For example: pierce solve problem.dat-s --time-limit 60");
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ExtrasError&) {
    refuse_usage(app, describe_extra(app));
  } catch (const CLI::ParseError& error) {
    refuse_usage(app, error.what());
  }
  if (!action) refuse_usage(app, "a subcommand is missing");
  return action();
}

}  // namespace pierce::internal
