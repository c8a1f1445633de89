#include "apps/cli/console.h"
#include "apps/cli/files.h"
#include "apps/commands/commands.h"
#include "bnb/forms/slater.h"
#include "cutting/core/threads.h"

namespace pierce::internal {
namespace {

constexpr std::size_t kShownPlaces = 20;

void print_side(const Console& console, std::string_view label, std::string_view blame,
                const SlaterSide& side) {
  constexpr std::array kVerdicts{"has an interior", "has no interior", "is infeasible",
                                 "unknown: the auxiliary solve did not decide"};
  console.field(label, kVerdicts[static_cast<int>(side.interior)]);
  for (std::size_t p = 0; p < std::min(side.places.size(), kShownPlaces); ++p)
    console.field(p == 0 ? blame : "", side.places[p]);
  if (side.places.size() > kShownPlaces)
    console.field("", "and " + counted(side.places.size() - kShownPlaces, "other"));
  console.flush();
}

}  // namespace

void print_slater(const Problem& problem) {
  const Options options;
  const ThreadScope threads(options.threads);
  Monitor monitor;
  const Console console(stdout);
  console.line("Slater's condition");
  print_side(console, "  problem", "    tight", examine_primal(problem, {options, monitor}));
  print_side(console, "  dual", "    unlimited", examine_dual(problem, {options, monitor}));
}

}  // namespace pierce::internal
