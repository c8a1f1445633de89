#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "pierce/constraint.h"

namespace pierce {

/// How relaxations are solved.
enum class Method {
  kAuto,        ///< the cheapest of the means below that makes progress, and subspace steps
  kProjective,  ///< the LP and projections alone
  kSeparation,  ///< the LP and plain eigenvector cuts
  kBarrier,     ///< a full interior-point solve
  kOuter,       ///< a sequence of mixed-integer LPs, each on the cuts of those before
  kLowRank,     ///< an augmented Lagrangian in a factor of the block, for lifted problems
};

/// Which fractional variable a node is branched on.
enum class Branching {
  kReliability,    ///< the largest expected gain, by pseudo-costs and strong branching
  kInfeasibility,  ///< the furthest from a whole number
  kObjective,      ///< the largest cost
  kProduct,        ///< the largest product of those two
  kInference,      ///< the most bounds that its earlier branchings changed
};

/// The state of a solve. Values are in the problem's own sense, and infinite while unknown.
struct Progress {
  double objective = kInfinity;
  double bound = -kInfinity;
  /// The feasible point that has this objective, or empty. Valid during the call only.
  std::span<const double> y{};
  std::int64_t nodes = 0;
  std::int64_t open_nodes = 0;
  std::int64_t iterations = 0;
  double seconds = 0;
};

inline constexpr std::int64_t kNoLimit = std::numeric_limits<std::int64_t>::max();

/// `describe_options` explains each field that has a name there.
struct Options {
  Method method = Method::kAuto;
  double gap = 1e-6;
  double feasibility = 1e-6;
  bool relax = false;
  std::int64_t seed = 0;
  std::int64_t threads = 0;  ///< 0 for the cores available

  double time_limit = kInfinity;    ///< seconds
  double memory_limit = kInfinity;  ///< megabytes; the machine's memory is a limit in any case
  std::int64_t node_limit = kNoLimit;
  std::int64_t iteration_limit = kNoLimit;

  std::string checkpoint{};
  double checkpoint_interval = 60;  ///< seconds
  std::string resume{};

  double step_share = 0.1;
  std::int64_t cuts_per_round = 10;
  Branching branching = Branching::kReliability;
  std::string disable{};

  /// An optimal solution of a mixed-integer problem, or empty. A reduction, cut or pruning that
  /// removes it ends the solve as `inaccurate`, with a reason that names the step.
  std::vector<double> debug_solution{};

  /// Called after each iteration of a continuous solve and each node of a search. Returning false
  /// ends the solve as `interrupted`.
  std::function<bool(const Progress&)> callback{};
  /// Another thread or a signal handler sets this flag to end the solve as `interrupted`.
  const std::atomic<bool>* interrupt = nullptr;

  /// Makes `solve` and `Solver` fill in `Result::verified`. A Relaxation ignores it.
  bool verify = false;
};

struct OptionInfo {
  std::string name;
  std::string value;    ///< the current one, as `set_option` reads it
  std::string allowed;  ///< for example "a number from 0 to 1"
  std::string help;
};

/// Every option that can be set by name, with its value in `options`.
std::vector<OptionInfo> describe_options(const Options& options = {});

/// Sets one option from text. Throws InputError, naming the option, the value and the rule.
void set_option(Options& options, std::string_view name, std::string_view value);

/// Throws InputError if a field is out of its range.
void validate(const Options& options);

}  // namespace pierce
