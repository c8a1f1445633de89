#include "cutting/oracles/cones/user_constraint.h"

#include <algorithm>

#include "model/user_cuts.h"

namespace pierce::internal {
std::vector<double> UserConstraint::user_point(const Vector& y) const {
  const bool lazy = problem_.constraints()[index_]->lazy();
  std::vector<double> point = formulation_.to_user(y);
  for (int j = 0; lazy && j < point.size(); ++j) {
    if (!problem_.variables()[j].integer) continue;
    if (distance_to_integer(point[j]) > kIntegrality) return {};
    point[j] = std::round(point[j]);
  }
  return point;
}

double UserConstraint::project(const Vector* inner, const Vector& outer, std::vector<Cut>& cuts) {
  const std::vector<double> to = user_point(outer);
  if (to.empty()) return 1;
  const std::vector<double> from = inner != nullptr ? user_point(*inner) : std::vector<double>();
  const Hit hit = ask_constraint(problem_, index_, from, to);
  for (const Affine& cut : hit.cuts)
    cuts.push_back({.terms = formulation_.to_engine(cut), .witness = {}});
  if (hit.cuts.empty()) return 1;
  return !from.empty() && hit.step > 0 ? std::min(hit.step, 1.0) : 0;
}

double UserConstraint::violation(const Vector& y) {
  std::vector<Cut> cuts;
  project(nullptr, y, cuts);
  double worst = 0;
  for (const Cut& cut : cuts) {
    const double value = activity(cut.terms, y);
    if (value < 0) worst = std::max(worst, -value / term_size(cut.terms, y));
  }
  return worst;
}

void UserConstraint::credit(const Cut& cut, double multiplier, Dual& dual) const {
  std::vector<Term>& sum = dual.user_cuts.terms;
  for (auto j = static_cast<int>(sum.size()); j < problem_.variable_count(); ++j)
    sum.push_back({j, 0});
  dual.user_cuts.constant += multiplier * cut.terms.front().coefficient;
  for (const auto& [column, coefficient] : std::span(cut.terms).subspan(1))
    sum[formulation_.variable_of(column)].coefficient += multiplier * coefficient;
}

}  // namespace pierce::internal
