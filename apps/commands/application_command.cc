#include "apps/commands/application_command.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "apps/cli/files.h"
#include "apps/commands/solve_command.h"
#include "model/memory.h"

namespace pierce::internal {
namespace {

using SubjectReader = std::function<Subject(const FileOpener&)>;

Subject read_subject(const SubjectReader& read, const std::function<bool()>& stop) {
  return read([&stop](const std::string& path) {
    return LineReader(open_file(path, stop), display_name(path), usable_memory());
  });
}

void export_problem(const ApplicationArguments& arguments, const Problem& problem, bool silent) {
  write_generated(problem, {*arguments.write, arguments.write_format}, silent);
}

class ApplicationFrontend : public Frontend {
 public:
  ApplicationFrontend(const ApplicationArguments& arguments, std::string key, SubjectReader read)
      : arguments_(arguments), key_(std::move(key)), read_(std::move(read)) {}

  bool takes_stdout() const override { return arguments_.svg == "-" || arguments_.write == "-"; }

  Problem read(const std::function<bool()>& stop) override {
    subject_ = read_subject(read_, stop);
    if (arguments_.write) export_problem(arguments_, subject_.problem, true);
    return subject_.problem;
  }

  std::vector<double> find_start() const override {
    const bool searches = !arguments_.solve.options.relax &&
                          std::ranges::any_of(subject_.problem.variables(), &Variable::integer);
    return searches ? subject_.find_start() : std::vector<double>();
  }

  // The gap is absolute for objectives below 1. In the user's units, every design may be that
  // small.
  double gap_share() const override {
    double largest = 0;
    for (const Variable& variable : subject_.problem.variables()) {
      largest = std::max(largest, std::abs(variable.cost));
    }
    return largest > 0 ? std::min(1.0, largest) : 1;
  }

  void review(Result& result) const override {
    if (!subject_.find_fault) return;
    if (std::string fault = subject_.find_fault(result.status, result.y); !fault.empty()) {
      result.status = Status::kInaccurate;
      result.reason = std::move(fault);
    }
  }

  void present(const Console& console, const Result& result) override {
    if (!result.objective) {
      if (arguments_.svg) {
        Console(stderr).line(*arguments_.svg + ": not written, since there is no feasible point");
      }
      return;
    }
    if (arguments_.solve.options.relax && !subject_.describes_relaxation) return;
    console.line("");
    answer_ = subject_.describe(result.y, console);
    if (!arguments_.svg) return;
    OutputFile out(*arguments_.svg);
    out.write(subject_.draw(result.y));
    out.commit();
  }

  std::string extend_json(const std::string& report) const override {
    return answer_ ? with_member(report, key_, *answer_) : report;
  }

 private:
  const ApplicationArguments& arguments_;
  std::string key_;
  SubjectReader read_;
  Subject subject_;
  std::optional<JsonTree> answer_;
};

void require_files(const ApplicationArguments& arguments) {
  const SolveArguments& solve = arguments.solve;
  const std::optional<std::string> outputs[] = {solve.json, solve.solution, arguments.svg,
                                                arguments.write};
  if (std::count(std::begin(outputs), std::end(outputs), "-") > 1) {
    throw InputError("only one file can go to standard output");
  }
  require_one_stdin(solve.input.path, arguments.weights);
  if (arguments.weights) require_one_stdin(*arguments.weights, solve.start);
  require_output(solve.json, {arguments.weights});
  require_output(solve.solution, {arguments.weights});
  require_output(arguments.svg, {solve.input.path, solve.start, solve.json, solve.solution});
  require_output(arguments.write, {solve.input.path, solve.start, arguments.weights, solve.json,
                                   solve.solution, arguments.svg});
  if (arguments.write_format && !arguments.write) throw InputError("--to needs --write");
  if (arguments.write) choose_format({*arguments.write, arguments.write_format});
}

}  // namespace

int run_application(const ApplicationArguments& arguments, const std::string& key,
                    const SubjectReader& read) {
  require_files(arguments);
  if (arguments.write && !arguments.solve.json && !arguments.solve.solution && !arguments.svg) {
    export_problem(arguments, read_subject(read, {}).problem, false);
    return kExitProven;
  }
  ApplicationFrontend frontend(arguments, key, read);
  return solve_through(&frontend, arguments.solve);
}

void blame_input(const ApplicationArguments& arguments, const InputError& error) {
  throw InputError(fmt::format("{}: {}", display_name(arguments.solve.input.path), error.what()));
}

}  // namespace pierce::internal
