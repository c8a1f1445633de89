
#include "apps/cli/console.h"
#include "apps/cli/files.h"
#include "apps/commands/commands.h"
#include "apps/commands/inspection.h"
#include "apps/formats/json.h"

namespace pierce::internal {
namespace {

void print_findings(const Console& console, const Inspection& findings) {
  if (findings.proves)
    console.field("certificate", "proves the problem " + std::string(to_string(*findings.proves)));
  if (findings.has_bad_ray)
    console.field("certificate", "fails: the ray leaves a constraint or gains nothing");
  if (findings.verified) print_verification(console, *findings.verified);
  if (findings.proves == Status::kInfeasible) return;
  const Violations& violations = findings.violations;
  const auto error = [](double value) { return show_errors({&value, 1}); };
  console.field("point", findings.feasible ? "feasible" : "infeasible");
  console.field("objective", show_value(findings.objective));
  console.field("max violation", error(violations.worst) +
                                     (violations.place.empty() ? "" : " at " + violations.place));
  console.field("  bounds", error(violations.bounds));
  console.field("  integrality", error(violations.integrality));
  console.field("  rows", error(violations.rows));
  console.field("  blocks", error(violations.blocks));
  console.field("  cones", error(violations.cones));
  if (!findings.dual) return;
  console.field("bound", show_value(findings.dual->bound));
  console.field("dual residual", error(findings.dual->residual));
  console.field("negative part", error(findings.negative_part));
  console.field("DIMACS errors", show_errors(findings.dual->dimacs));
}

bool passes(const Inspection& findings, Sense sense) {
  if (findings.has_bad_ray || !(findings.feasible || findings.proves)) return false;
  const std::optional<Verification>& verified = findings.verified;
  if (!verified) return true;
  if (findings.proves) return findings.proves == Status::kInfeasible && verified->infeasible;
  return (sense == Sense::kMaximize ? verified->lower : verified->upper).has_value();
}

}  // namespace

int run_check(const CheckArguments& arguments) {
  require_one_stdin(arguments.input.path, arguments.solution);
  require_output(arguments.json, {arguments.input.path, arguments.solution});
  const ProblemFile file = load(arguments.input);
  require_single(file, arguments.input.path);
  const Inspection findings = examine(file.problems.front(), solution_layout(file, 0),
                                      load_solution(arguments.solution, file), arguments.options);
  print_findings(Console(arguments.json == "-" ? nullptr : stdout), findings);
  if (arguments.json) {
    OutputFile out(*arguments.json);
    out.write(check_json(findings));
    out.commit();
  }
  return passes(findings, file.problems.front().sense()) ? kExitProven : kExitUnproven;
}

}  // namespace pierce::internal
