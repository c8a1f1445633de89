#include "bnb/structure/implied_bounds.h"

#include "bnb/propagation/propagator.h"

namespace pierce::internal {
namespace {

constexpr double kMostImplicationWork = 1e9;
/// So many bounds are kept for each side of a variable. Those from the shortest chains come first.
constexpr int kMostBoundsOfASide = 8;

struct Finding {
  std::size_t steps;
  ImpliedBound bound;
  bool fixes;
};

void probe(Propagator& domain, int binary, bool at_one, std::vector<Finding>& findings) {
  const std::size_t mark = domain.trail().size();
  if (domain.tighten(binary, at_one, at_one) && domain.propagate()) {
    std::size_t steps = 0;  // the integer variables that were fixed on the way
    for (const auto& [j, is_upper, old] : domain.trail().subspan(mark)) {
      steps += domain.is_integer(j);
      if (domain.is_integer(j)) continue;
      const double bound = is_upper ? domain.upper(j) : domain.lower(j);
      findings.push_back({steps, {j, is_upper, bound, binary, at_one}, domain.is_fixed(j)});
    }
  }
  domain.undo(mark);
}

}  // namespace

Implications find_implications(const Problem& problem) {
  const std::span<const Variable> variables = problem.variables();
  Implications found{{}, std::vector<Switch>(variables.size())};
  const bool has_continuous = !std::ranges::all_of(variables, &Variable::integer);
  Propagator domain(variables, problem.rows(), {});
  std::vector<Finding> findings;
  for (int j = 0; j < variables.size(); ++j) {
    if (!is_binary(variables[j])) continue;
    found.switches[j].binary = j;
    if (!has_continuous || domain.work > kMostImplicationWork) continue;
    probe(domain, j, false, findings);
    probe(domain, j, true, findings);
  }
  std::ranges::stable_sort(findings, {}, &Finding::steps);
  std::vector<std::array<int, 2>> counts(variables.size());
  for (const auto& [steps, implied, fixes] : findings) {
    if (Switch& own = found.switches[implied.variable]; fixes && own.binary < 0)
      own = {implied.binary, !implied.at_one, implied.bound};
    if (counts[implied.variable][implied.is_upper]++ < kMostBoundsOfASide)
      found.bounds.push_back(implied);
  }
  return found;
}

}  // namespace pierce::internal
