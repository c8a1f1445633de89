// `pierce convert` and `pierce generate`.

#include <fmt/core.h>

#include "apps/cli/console.h"
#include "apps/cli/files.h"
#include "apps/commands/commands.h"
#include "model/formats/writers.h"
#include "model/text.h"

namespace pierce::internal {
namespace {

bool is_plain_minimization(const Problem& problem) {
  return problem.sense() == Sense::kMinimize && problem.offset() == 0;
}

// Returns how to get the original objective back, or nothing if it has not changed.
std::string make_plain_minimization(Problem& problem) {
  if (is_plain_minimization(problem)) return {};
  const bool negated = problem.sense() == Sense::kMaximize;
  std::string note = negated ? "the original objective, to be maximised, is minus this file's"
                             : "the original objective is this file's";
  if (problem.offset() != 0) note += fmt::format(" plus {}", problem.offset());
  for (int v = 0; negated && v < problem.variable_count(); ++v) {
    Variable variable = problem.variables()[v];
    variable.cost = 0.0 - variable.cost;
    problem.set_variable(v, variable);
  }
  problem.set_sense(Sense::kMinimize);
  problem.set_offset(0);
  return note;
}

void write_and_tell(Problem problem, const std::string& path, Format format, bool minimize,
                    bool silent = false) {
  const std::string note = minimize ? make_plain_minimization(problem) : "";
  write_file(problem, path, format, note);
  const Console console(silent || OutputFile::is_stream(path) ? nullptr : stdout);
  console.line(fmt::format("{}: {}", path, summarize(problem)));
  if (!note.empty()) console.line(fmt::format("{}: {}", path, note));
}

}  // namespace

Format choose_format(const Output& output) {
  if (output.format) return *output.format;
  std::string name = to_upper(output.path);
  if (name.ends_with(".GZ")) name.erase(name.rfind('.'));
  if (name.ends_with(".CBF")) return Format::kCbf;
  if (name.ends_with(".DAT")) return Format::kDenseSdpa;
  if (name.ends_with(".DAT-S") || name.ends_with(".SDPA") || name == "-") return Format::kSdpa;
  throw InputError(output.path +
                   ": the name does not end in .dat-s, .sdpa, .dat or .cbf; give --to FORMAT");
}

int run_convert(const Input& input, const Output& output, bool minimize) {
  const Format format = choose_format(output);
  require_output(output.path, {input.path});
  Problem problem = load_one(input);
  if (format != Format::kCbf && !minimize && !is_plain_minimization(problem) &&
      problem.cones().empty()) {
    throw InputError(fmt::format(
        "{}: SDPA cannot hold {}; --minimize writes a problem with the same solutions", output.path,
        problem.sense() == Sense::kMaximize ? "a maximisation" : "a constant in the objective"));
  }
  write_and_tell(std::move(problem), output.path, format, minimize);
  return kExitProven;
}

int run_generate(const std::function<Problem()>& build, const std::string& source,
                 const Output& output) {
  choose_format(output);
  require_output(output.path, {source});
  write_generated(build(), output, false);
  return kExitProven;
}

void write_generated(Problem problem, const Output& output, bool silent) {
  const Format format = choose_format(output);
  write_and_tell(std::move(problem), output.path, format, format != Format::kCbf, silent);
}

}  // namespace pierce::internal
