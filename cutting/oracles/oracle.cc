#include "cutting/oracles/oracle.h"

#include <algorithm>

namespace pierce::internal {
namespace {

constexpr int kMostRootSteps = 50;
constexpr double kOnBoundary = 1e-12;

}  // namespace

double SeparatingOracle::violation(const Vector& y) {
  Cut cut;
  return separate(y, cut);
}

double SeparatingOracle::project(const Vector* inner, const Vector& outer, std::vector<Cut>& cuts) {
  Cut cut;
  if (separate(outer, cut) <= kOnBoundary) return 1;
  cuts.push_back(cut);
  if (inner == nullptr) return 0;

  double step = 1;
  for (int round = 0; round < kMostRootSteps; ++round) {
    const double at_inner = activity(cut.terms, *inner);
    const double root = at_inner / (at_inner - activity(cut.terms, outer));
    if (!(at_inner > 0)) return 0;
    if (!(root < step)) break;
    step = root;
    if (Cut next; separate(*inner + step * (outer - *inner), next) > kOnBoundary) {
      cut = std::move(next);
    } else {
      if (round > 0) cuts.push_back(std::move(cut));
      break;
    }
  }
  return step;
}

std::vector<Term> collect_terms(std::vector<Term> terms) {
  std::stable_sort(terms.begin(), terms.end(),
                   [](const Term& a, const Term& b) { return a.variable < b.variable; });
  std::vector<Term> sums{{kOne, 0}};
  for (const Term& term : terms) {
    if (term.coefficient == 0) continue;
    if (sums.back().variable != term.variable) sums.push_back({term.variable, 0});
    sums.back().coefficient += term.coefficient;
  }
  return sums;
}

}  // namespace pierce::internal
