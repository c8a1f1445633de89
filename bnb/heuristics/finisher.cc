#include "bnb/heuristics/finisher.h"

#include <algorithm>

namespace pierce::internal {

Finisher::Finisher(const Structure& structure, Incumbent& incumbent, Propagator& domain,
                   NodeBounder& bounder)
    : structure_(structure), incumbent_(incumbent), domain_(domain), bounder_(bounder) {
  check_work_ += 300.0 * domain_.size();
  for (const Row& row : structure.problem.rows())
    check_work_ += 200.0 * static_cast<double>(row.terms.size());
  for (const Block& block : structure.problem.blocks()) {
    const BlockData& data = block.data();
    const double n = block.order();
    check_work_ += 10.0 * static_cast<double>(coefficient_count(data)) +
                   200.0 * static_cast<double>(data.sparse.entries.size()) + (n + 300) * n * n;
  }
}

bool Finisher::offer(std::vector<double> y) {
  if (!(structure_.problem.objective(y) < incumbent_.cutoff())) return false;
  domain_.work += check_work_;
  return incumbent_.offer(std::move(y));
}

bool Finisher::finish(std::span<const double> y) {
  Excursion excursion = begin_excursion();
  const std::span<const int> decisions = structure_.decisions;
  const auto fixes = [&](int j) { return domain_.tighten(j, std::round(y[j]), std::round(y[j])); };
  domain_.work += 200.0 * static_cast<double>(decisions.size());
  if (!std::all_of(decisions.begin(), decisions.end(), fixes)) return false;
  return (domain_.is_point() || domain_.propagate()) && finish_domain(excursion);
}

bool Finisher::finish_domain(Excursion& excursion) {
  constexpr std::size_t kMostRemembered = 100000;
  std::size_t hash = 0;
  for (const int j : structure_.decisions)
    hash = hash * 1000003 + static_cast<std::size_t>(std::llround(domain_.lower(j)));
  if (tried_.size() == kMostRemembered) tried_.clear();
  if (!tried_.insert(hash).second) return false;
  if (domain_.is_point()) return offer({domain_.lower().begin(), domain_.lower().end()});

  excursion.keep_warm_state();
  NodeBound solved = bounder_.solve_leaf();
  return solved.is_feasible && offer(std::move(solved.point.y));
}

}  // namespace pierce::internal
