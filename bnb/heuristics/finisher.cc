#include "bnb/heuristics/finisher.h"

#include <algorithm>

namespace pierce::internal {

Finisher::Finisher(WorkerState& context, NodeBounder& bounder)
    : context_(context), bounder_(bounder) {
  check_work_ += 300.0 * context.domain.size();
  for (const Row& row : context.problem().rows())
    check_work_ += 200.0 * static_cast<double>(row.terms.size());
  for (const Block& block : context.problem().blocks()) {
    const BlockData& data = block.data();
    const double n = block.order();
    check_work_ += 10.0 * static_cast<double>(coefficient_count(data)) +
                   200.0 * static_cast<double>(data.sparse.entries.size()) + (n + 300) * n * n;
  }
}

bool Finisher::offer(std::vector<double> y) {
  if (!(context_.problem().objective(y) < context_.incumbent.cutoff())) return false;
  context_.monitor.work += check_work_;
  return context_.incumbent.offer(std::move(y));
}

bool Finisher::finish(std::span<const double> y) {
  Propagator& domain = context_.domain;
  Excursion excursion(context_);
  const std::span<const int> decisions = context_.structure.decisions;
  const auto fixes = [&](int j) { return domain.tighten(j, std::round(y[j]), std::round(y[j])); };
  domain.work += 200.0 * static_cast<double>(decisions.size());
  if (!std::all_of(decisions.begin(), decisions.end(), fixes)) return false;
  return (domain.is_point() || domain.propagate()) && finish_domain(excursion);
}

bool Finisher::finish_domain(Excursion& excursion) {
  constexpr std::size_t kMostRemembered = 100000;
  const Domain& domain = context_.domain;
  std::size_t hash = 0;
  for (const int j : context_.structure.decisions)
    hash = hash * 1000003 + static_cast<std::size_t>(std::llround(domain.lower(j)));
  if (tried_.size() == kMostRemembered) tried_.clear();
  if (!tried_.insert(hash).second) return false;
  if (domain.is_point()) return offer({domain.lower().begin(), domain.lower().end()});

  excursion.keep_warm_state();
  NodeBound solved = bounder_.solve_leaf();
  return solved.is_feasible && offer(std::move(solved.point.y));
}

}  // namespace pierce::internal
