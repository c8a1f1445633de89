// The subcommands of `pierce`. Each returns the exit code, and throws InputError for bad input.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "apps/commands/robustness.h"
#include "pierce/graph.h"
#include "pierce/io.h"
#include "pierce/options.h"
#include "pierce/truss.h"

namespace pierce::internal {

inline constexpr int kExitProven = 0;    ///< a proven status, a passed check or a written file
inline constexpr int kExitUnproven = 1;  ///< a limit, numerical trouble or a failed check
inline constexpr int kExitBadInput = 2;

struct Input {
  std::string path{};
  std::optional<Format> format{};
  std::optional<Robustness> robustness{};
};

struct Output {
  std::string path{};
  /// Without it, the path's ending decides.
  std::optional<Format> format{};
};

struct SolveArguments {
  Input input{};
  Options options{};
  std::optional<std::string> json{};
  std::optional<std::string> solution{};
  std::optional<std::string> start{};
  std::optional<std::string> debug_solution{};
  bool quiet = false;
};

/// Each application takes the flags that it has a use for.
struct ApplicationArguments {
  SolveArguments solve{};
  std::optional<std::string> write{};
  std::optional<Format> write_format{};

  std::optional<std::string> svg{};
  models::TrussFormulation formulation = models::TrussFormulation::kAuto;

  models::PartitionRules rules{};
  std::optional<std::string> weights{};  ///< the file with `rules.node_weights`
};

struct CheckArguments {
  Input input{};
  std::string solution{};
  Options options{};  ///< `feasibility`, `relax` and `verify` count
  std::optional<std::string> json{};
};

int run_solve(const SolveArguments& arguments);
int run_truss(const ApplicationArguments& arguments);
int run_partition(const ApplicationArguments& arguments);
int run_maxcut(const ApplicationArguments& arguments);
int run_quadratic(const ApplicationArguments& arguments);
int run_check(const CheckArguments& arguments);
int run_info(const Input& input, bool with_slater);
void print_slater(const Problem& problem);

/// With `minimize`, a maximisation is negated and the objective's constant is dropped.
int run_convert(const Input& input, const Output& output, bool minimize);

/// `source` is the file that `build` reads, or empty.
int run_generate(const std::function<Problem()>& build, const std::string& source,
                 const Output& output);

/// In SDPA, the problem becomes a plain minimisation. Unless `silent`, it says what it wrote.
void write_generated(Problem problem, const Output& output, bool silent);

/// Throws InputError if neither `output.format` nor the path's ending tells.
Format choose_format(const Output& output);

/// Parses the command line and runs the subcommand that it names.
int run_command_line(int argc, const char* const* argv);
/// The same, with every error turned into a message and an exit code.
int run_program(int argc, const char* const* argv);

}  // namespace pierce::internal
