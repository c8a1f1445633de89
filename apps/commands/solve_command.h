// The solve that all solving commands share: limits, signals, progress, the report and its files.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "apps/cli/console.h"
#include "apps/commands/commands.h"

namespace pierce::internal {

/// What a command puts in the place of a problem file. `read` is called first.
class Frontend {
 public:
  virtual ~Frontend() = default;

  /// Whether a file of its own goes to standard output.
  virtual bool takes_stdout() const = 0;

  /// `stop` is that of ReadOptions.
  virtual Problem read(const std::function<bool()>& stop) = 0;

  /// A point to offer to the solver, or empty.
  virtual std::vector<double> find_start() const = 0;

  /// The solver is asked for this share of the user's gap.
  virtual double gap_share() const = 0;

  /// May withdraw the solver's claim, before anything is reported.
  virtual void review(Result& result) const = 0;

  /// Follows the report. An InputError for a file that cannot be written waits until the end.
  virtual void present(const Console& console, const Result& result) = 0;

  /// The JSON report with what the command adds to it.
  virtual std::string extend_json(const std::string& report) const = 0;
};

/// Without a `frontend`, the input is a problem file.
int solve_through(Frontend* frontend, const SolveArguments& arguments);

}  // namespace pierce::internal
