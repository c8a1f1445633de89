// A problem's rows as the verifier sees them. Files state an equation as two inequalities, and
// models repeat rows, so those with the same terms up to the sign become one.
#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "pierce/problem.h"

namespace pierce::internal {

struct MergedRow {
  std::vector<Term> terms;
  int first;  ///< of the rows that it stands for
  double lower = -kInfinity;
  double upper = kInfinity;
  double multiplier = 0;
};

/// Of the rows for which `is_on` holds. A robust row counts with its nominal coefficients.
template <class IsOn>
std::vector<MergedRow> merged_rows(const Problem& problem, std::span<const double> multipliers,
                                   IsOn is_on) {
  std::map<std::vector<std::pair<int, double>>, std::size_t> places;
  std::vector<MergedRow> merged;
  for (int i = 0; i < problem.rows().size(); ++i) {
    const Row& row = problem.rows()[i];
    if (!is_on(row) || (row.lower == -kInfinity && row.upper == kInfinity)) continue;
    const double sign = !row.terms.empty() && row.terms.front().coefficient < 0 ? -1 : 1;
    std::vector<Term> terms = row.terms;
    std::vector<std::pair<int, double>> key;
    key.reserve(terms.size());
    for (Term& term : terms) key.emplace_back(term.variable, term.coefficient *= sign);
    const auto [place, is_new] = places.try_emplace(std::move(key), merged.size());
    if (is_new) merged.push_back({std::move(terms), i});
    MergedRow& own = merged[place->second];
    own.lower = std::max(own.lower, sign > 0 ? row.lower : -row.upper);
    own.upper = std::min(own.upper, sign > 0 ? row.upper : -row.lower);
    own.multiplier += i < multipliers.size() ? sign * multipliers[i] : 0;
  }
  return merged;
}

/// Whether a row holds in the relaxation.
inline bool is_always_on(const Problem& problem, const Row& row) {
  return row.indicator < 0 || problem.variables()[row.indicator].lower > 0;
}

}  // namespace pierce::internal
