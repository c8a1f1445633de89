#include "bnb/structure/implied_bounds.h"

#include <map>
#include <tuple>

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

// Propagation leaves a margin around each bound, so it fixes a variable only at a bound of its own.
// Rows such as  l z <= x <= u z  give their bounds exactly.
void find_switches_in_pairs(const Problem& problem, std::vector<Switch>& switches) {
  const std::span<const Variable> variables = problem.variables();
  std::map<std::tuple<int, int, bool>, std::pair<double, double>> ranges;
  for (const Row& row : problem.rows()) {
    if (row.terms.size() != 2 || row.indicator >= 0) continue;
    const bool starts_with_binary = is_binary(variables[row.terms[0].variable]);
    const auto [z, c] = row.terms[starts_with_binary ? 0 : 1];
    const auto [x, a] = row.terms[starts_with_binary ? 1 : 0];
    if (!is_binary(variables[z]) || variables[x].integer || a == 0) continue;
    for (const bool at_one : {false, true}) {
      const double shift = at_one ? c : 0;
      const auto [least, most] = std::minmax({(row.lower - shift) / a, (row.upper - shift) / a});
      auto& [lower, upper] =
          ranges.try_emplace({x, z, at_one}, variables[x].lower, variables[x].upper).first->second;
      lower = std::max(lower, least);
      upper = std::min(upper, most);
      if (lower == upper && switches[x].binary < 0) switches[x] = {z, !at_one, lower};
    }
  }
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
  find_switches_in_pairs(problem, found.switches);
  return found;
}

}  // namespace pierce::internal
