#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "pierce/constraint.h"

namespace pierce {

enum class Status {
  kOptimal,     ///< a checked point, and a valid bound within the gap
  kInfeasible,  ///< a checked certificate, or a finished search
  kUnbounded,   ///< a checked point and a checked improving ray
  kTimeLimit,
  kNodeLimit,
  kIterationLimit,
  kMemoryLimit,
  kInterrupted,
  kInaccurate,   ///< numerical trouble; `reason` says which
  kCutoff,       ///< Relaxation only: the bound has reached the caller's cutoff
  kFractional,   ///< Request::for_branching only: there is a bound, and a point to branch on
  kBeatsCutoff,  ///< Request::decides_cutoff only: a feasible point is better than the cutoff
};

/// "optimal", "time_limit" and so on.
std::string_view to_string(Status status);

/// A part W W' of a block's dual matrix, which is the sum of its parts and so PSD by construction.
struct DualFactor {
  int block = 0;
  std::vector<int> rows{};       ///< the rows of the block on which W is not zero
  std::vector<double> values{};  ///< those rows of W, column by column
};

/// A further entry (row, column) and (column, row) of a dual matrix, of either sign. It is allowed
/// where the bounds keep the diagonal entry of `row` at zero, which forces that row to zero.
struct DualEntry {
  int block = 0;
  int row = 0;
  int column = 0;
  double value = 0;
};

/// A multiplier, signed like a row's, for one case of a robust row: the coefficient of its term t
/// is moved by shares[t] times the largest deviation.
struct DualScenario {
  int row = 0;
  double multiplier = 0;
  std::vector<double> shares{};
};

/// Multipliers that prove a bound, always for minimisation: if the problem maximises, read c as -c.
/// Weighting each constraint by its multiplier gives an affine function g that is >= 0 at every
/// feasible point, and the bound is the least value of c'y - g(y) within the variables' bounds.
/// With c = 0, a positive bound proves infeasibility.
struct Dual {
  /// Positive where the lower side of a row binds, negative where the upper side does.
  std::vector<double> rows{};
  std::vector<DualFactor> factors{};
  std::vector<DualEntry> entries{};
  /// For each cone, a vector of its dual cone.
  std::vector<std::vector<double>> cones{};
  std::vector<DualScenario> scenarios{};
  /// The weighted sum of the cuts that the user's own constraints gave; taken on trust.
  Affine user_cuts{};
};

/// Wall-clock seconds. The phases do not overlap, and `solve` holds them and the rest.
struct Seconds {
  double solve = 0;
  double prepare = 0;
  double lp = 0;
  double data = 0;  ///< weighted sums and cut coefficients
  double projection = 0;
  double barrier = 0;
  double check = 0;
  double low_rank = 0;
};

/// How often a part of presolve or the search achieved something: a reduction, a cut, a solution.
struct Counter {
  std::string name;  ///< as in `Options::disable`
  std::int64_t count = 0;
};

/// What is proven about the data exactly as stored, with no tolerance. A value is absent unless it
/// is proven.
struct Verification {
  /// The optimum lies between them. One is that of a feasible point, and the other is a bound.
  std::optional<double> lower{};
  std::optional<double> upper{};
  bool infeasible = false;
  /// The feasible point differs from `y` by no more than this in any variable. Doubles seldom meet
  /// an equation exactly, and a solve may have had to step into the cone.
  double distance = 0;
  /// What could not be proven, and why. Empty if all was.
  std::string reason{};
};

/// Objective and bound are in the problem's own sense.
struct Result {
  Status status = Status::kInaccurate;
  std::string reason{};

  /// The best feasible point. It exists if `objective` does, and has passed `check_point`.
  std::vector<double> y{};
  std::optional<double> objective{};
  std::optional<double> max_violation{};
  /// Valid under every status; absent where no finite one is known.
  std::optional<double> bound{};
  /// abs(objective - bound) / max(1, abs(objective)).
  std::optional<double> gap{};

  /// For continuous problems: the proof of `bound`, or of infeasibility.
  std::optional<Dual> dual{};
  /// With `dual`: what its constraints leave of c, which the variables' bounds take up.
  std::vector<double> reduced_costs{};
  /// With a point and `dual`: the six DIMACS errors.
  std::optional<std::array<double, 6>> dimacs{};
  /// If unbounded: a direction that stays feasible and improves the objective.
  std::vector<double> ray{};

  /// Why a start point was not used as a solution; empty if it was, or if none was given.
  std::string start_rejected{};
  /// Why the last checkpoint could not be written; empty if it was, or if none was asked for.
  std::string checkpoint_failure{};

  std::int64_t nodes = 0;
  std::int64_t iterations = 0;
  Seconds seconds{};
  /// Those that are not zero. Which parts exist, and what they count, may change.
  std::vector<Counter> counters{};

  /// The rows that hold nothing but rounding errors, such as 0 = 1e-17, and were left out.
  std::vector<int> ignored_rows{};
  /// With `Options::verify`.
  std::optional<Verification> verified{};
};

}  // namespace pierce
