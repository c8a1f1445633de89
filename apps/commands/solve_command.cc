#include "apps/commands/solve_command.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <filesystem>
#include <new>
#include <utility>
#include <vector>

#include "apps/cli/files.h"
#include "apps/cli/process.h"
#include "apps/commands/sequence_solver.h"
#include "apps/formats/json.h"

namespace pierce::internal {
namespace {

using Clock = std::chrono::steady_clock;

int exit_code(Status status) {
  const bool proven =
      status == Status::kOptimal || status == Status::kInfeasible || status == Status::kUnbounded;
  return proven ? kExitProven : kExitUnproven;
}

bool has_integers(const Problem& problem) {
  return std::any_of(problem.variables().begin(), problem.variables().end(),
                     [](const Variable& variable) { return variable.integer; });
}

// Where a file goes to standard output, the text for people gives way to standard error.
std::FILE* console_stream(const SolveArguments& arguments, const Frontend* frontend) {
  const bool taken = frontend != nullptr && frontend->takes_stdout();
  if (arguments.json != "-" && arguments.solution != "-" && !taken) return stdout;
  return arguments.quiet ? nullptr : stderr;
}

// The later problems of a sequence get a number before the ending: a.sol, a.2.sol, a.3.sol.
std::string numbered(const std::string& path, std::size_t index) {
  if (index == 0 || OutputFile::is_stream(path)) return path;
  std::filesystem::path result(path);
  return result.replace_extension(fmt::format("{}{}", index + 1, result.extension().string()));
}

class SolveCommand {
 public:
  SolveCommand(const SolveArguments& arguments, Frontend* frontend)
      : arguments_(arguments),
        frontend_(frontend),
        interrupt_(catch_interrupts()),
        console_(console_stream(arguments, frontend)),
        progress_console_(arguments.quiet ? nullptr : console_stream(arguments, frontend)) {}

  int run() {
    if (std::optional<Result> stopped = read()) {
      print_report(console_, *stopped, read_seconds_);
      results_.push_back(std::move(*stopped));
    } else {
      for (std::size_t index = 0; index < file_.problems.size(); ++index) solve(index);
    }
    if (arguments_.json) {
      OutputFile out(*arguments_.json);
      const std::string json = solve_json(arguments_.input.path, read_seconds_, results_);
      out.write(frontend_ != nullptr ? frontend_->extend_json(json) : json);
      out.commit();
    }
    if (write_failure_) throw InputError(*write_failure_);
    int code = kExitProven;
    for (const Result& result : results_) code = std::max(code, exit_code(result.status));
    return code;
  }

 private:
  double elapsed() const { return std::chrono::duration<double>(Clock::now() - began_).count(); }

  // Returns the result if a limit or a signal ends the run here.
  std::optional<Result> read() {
    const auto stop = [&] { return interrupt_ || elapsed() > arguments_.options.time_limit; };
    std::optional<Status> status;
    try {
      file_ = frontend_ != nullptr ? ProblemFile{.problems = {frontend_->read(stop)}}
                                   : load(arguments_.input, stop, arguments_.options.memory_limit);
      if (arguments_.debug_solution)
        debug_solution_ = load_solution(*arguments_.debug_solution, file_, stop).y;
      if (arguments_.start) start_ = load_solution(*arguments_.start, file_, stop).y;
    } catch (const ReadStopped&) {
      status = interrupt_ ? Status::kInterrupted : Status::kTimeLimit;
    } catch (const std::bad_alloc&) {
      status = Status::kMemoryLimit;
    }
    read_seconds_ = elapsed();
    if (!status) return std::nullopt;
    return Result{.status = *status, .reason = "stopped while reading"};
  }

  void solve(std::size_t index) {
    const Problem& problem = file_.problems[index];
    if (file_.problems.size() > 1) {
      if (!arguments_.options.checkpoint.empty() || !arguments_.options.resume.empty()) {
        throw InputError(display_name(arguments_.input.path) +
                         ": a checkpoint holds one problem, and this file has several");
      }
      console_.line(fmt::format("{}problem {} of {}", index > 0 ? "\n" : "", index + 1,
                                file_.problems.size()));
    }
    progress_console_.line(
        fmt::format("{}: {}\n", display_name(arguments_.input.path), summarize(problem)));
    progress_console_.flush();

    if (frontend_ != nullptr && !arguments_.start) start_ = frontend_->find_start();
    Result result = solve_with_progress(problem, index == 0 ? start_ : results_.back().y);
    if (index > 0 || !arguments_.start) result.start_rejected.clear();  // it was not the user's
    if (frontend_ != nullptr) frontend_->review(result);
    print_report(console_, result, index == 0 ? read_seconds_ : 0);
    print_counters(progress_console_, result);
    if (arguments_.solution) save_solution(numbered(*arguments_.solution, index), index, result);
    if (frontend_ != nullptr) present(result);
    result.dual.reset();
    results_.push_back(std::move(result));
  }

  Result solve_with_progress(const Problem& problem, std::span<const double> start) {
    Options options = arguments_.options;
    if (frontend_ != nullptr) options.gap *= frontend_->gap_share();
    ProgressTable table(progress_console_, has_integers(problem) && !options.relax);
    const double before = elapsed();
    options.time_limit = std::max(0.0, options.time_limit - before);
    options.interrupt = &interrupt_;
    options.debug_solution = debug_solution_;
    if (!arguments_.quiet) {
      options.callback = [&table](const Progress& progress) {
        table.update(progress);
        return true;
      };
    }
    Result result;
    try {
      result = solver_.solve(problem, options, start);
    } catch (const std::bad_alloc&) {
      result = {.status = Status::kMemoryLimit, .reason = "an allocation failed"};
      result.seconds.solve = elapsed() - before;
    }
    table.close(result);
    return result;
  }

  // A failure waits until the end, so that the report is not lost with the solution.
  void save_solution(const std::string& path, std::size_t index, const Result& result) {
    if (!result.objective && !(result.status == Status::kInfeasible && has_writable_dual(result))) {
      Console(stderr).line(path + ": not written, since there is no feasible point");
      return;
    }
    try {
      OutputFile out(path);
      write_solution(file_.problems[index], solution_layout(file_, index), result, out);
      out.commit();
    } catch (const InputError& error) {
      write_failure_ = error.what();
    }
  }

  void present(const Result& result) {
    try {
      frontend_->present(console_, result);
    } catch (const InputError& error) {
      write_failure_ = error.what();
    }
  }

  const Clock::time_point began_ = Clock::now();
  const SolveArguments& arguments_;
  Frontend* frontend_;
  const std::atomic<bool>& interrupt_;
  Console console_;
  Console progress_console_;
  ProblemFile file_;
  std::vector<double> start_;
  std::vector<double> debug_solution_;
  double read_seconds_ = 0;
  SequenceSolver solver_;
  std::vector<Result> results_;
  std::optional<std::string> write_failure_;
};

}  // namespace

int run_solve(const SolveArguments& arguments) { return solve_through(nullptr, arguments); }

int solve_through(Frontend* frontend, const SolveArguments& arguments) {
  if (arguments.json == "-" && arguments.solution == "-") {
    throw InputError("--json and --solution cannot both go to standard output");
  }
  require_one_stdin(arguments.input.path, arguments.start);
  const std::string& resume = arguments.options.resume;
  require_output(arguments.json, {arguments.input.path, arguments.debug_solution, resume});
  require_output(arguments.solution,
                 {arguments.input.path, arguments.debug_solution, resume, arguments.json});
  if (const std::string& checkpoint = arguments.options.checkpoint; !checkpoint.empty()) {
    require_output(checkpoint, {arguments.input.path, arguments.start, arguments.debug_solution,
                                arguments.json, arguments.solution});
  }
  // The solve goes on when the progress table's reader has left.
  std::signal(SIGPIPE, SIG_IGN);
  return SolveCommand(arguments, frontend).run();
}

}  // namespace pierce::internal
