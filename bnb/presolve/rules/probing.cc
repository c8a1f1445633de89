// Each binary variable is tried at both values. If one is infeasible, the other holds; a bound that
// follows from both holds; and a variable that both fix is a function of the first (Savelsbergh).
#include <algorithm>

#include "bnb/presolve/rules.h"
#include "bnb/propagation/propagator.h"

namespace pierce::internal {
namespace {

constexpr int kMostFruitlessProbes = 60;
constexpr double kMostProbingWork = 1e9;

/// Sorted by variable. Nothing if the value is infeasible.
std::optional<std::vector<Range>> try_value(Propagator& domain, int j, double value) {
  const std::size_t mark = domain.trail().size();
  std::optional<std::vector<Range>> found;
  if (domain.tighten(j, value, value) && domain.propagate()) {
    found.emplace();
    for (const Domain::Change& change : domain.trail().subspan(mark + 1)) {
      found->push_back(
          {change.variable, domain.lower(change.variable), domain.upper(change.variable)});
    }
    std::sort(found->begin(), found->end(),
              [](const auto& a, const auto& b) { return a.variable < b.variable; });
  }
  domain.undo(mark);
  return found;
}

/// Returns the number of equations that it adds.
int combine(int j, std::span<const Range> at_zero, std::span<const Range> at_one,
            Propagator& domain, std::vector<Affine>& equations) {
  int count = 0;
  auto one = at_one.begin();
  for (const Range& zero : at_zero) {
    while (one != at_one.end() && one->variable < zero.variable) ++one;
    if (one == at_one.end() || one->variable != zero.variable) continue;
    domain.improve(zero.variable, std::min(zero.lower, one->lower), false);
    domain.improve(zero.variable, std::max(zero.upper, one->upper), true);
    if (domain.is_integer(zero.variable) && zero.lower == zero.upper && one->lower == one->upper &&
        zero.lower != one->lower) {
      equations.push_back({{{zero.variable, -1}, {j, one->lower - zero.lower}}, zero.lower});
      ++count;
    }
    ++one;
  }
  return count;
}

}  // namespace

int probe_binaries(Model& model) {
  Propagator domain(model.variables, model.rows, model.blocks);
  std::vector<Affine> equations;
  bool holds = true;
  for (int j = 0, fruitless = 0; holds && j < domain.size() && fruitless < kMostFruitlessProbes &&
                                 domain.work < kMostProbingWork;
       ++j) {
    if (!is_binary(model.variables[j]) || domain.is_fixed(j)) continue;
    const std::size_t before = domain.trail().size();
    const auto at_zero = try_value(domain, j, 0);
    const auto at_one = try_value(domain, j, 1);
    const int found = at_zero && at_one ? combine(j, *at_zero, *at_one, domain, equations) : 0;
    holds = domain.tighten(j, at_zero ? 0 : 1, at_one ? 1 : 0) && domain.propagate();
    fruitless = found > 0 || domain.trail().size() > before ? 0 : fruitless + 1;
  }
  for (const Affine& equation : equations) model.add_row(equation, true);
  return model.adopt(domain, holds) + static_cast<int>(equations.size());
}

}  // namespace pierce::internal
