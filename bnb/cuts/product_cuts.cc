#include "bnb/cuts/product_cuts.h"

#include <algorithm>

namespace pierce::internal {

ProductCuts::ProductCuts(const Products& products, const Problem& problem) : products_(products) {
  constexpr std::size_t kMostSides = 200;
  std::vector<int> tie_of(problem.variable_count(), -1);
  for (int t = 0; t < products.count(); ++t) tie_of[products.variable(t)] = t;
  for (const Row& row : problem.rows()) {
    const std::vector<Term> terms = renumbered(row.terms, tie_of);
    const auto is_other = [](const Term& term) { return term.variable < 0; };
    if (row.indicator >= 0 || sides_.size() >= kMostSides ||
        std::any_of(terms.begin(), terms.end(), is_other))
      continue;
    if (std::isfinite(row.lower)) add_scaled(sides_.emplace_back(), 1, terms, -row.lower);
    if (std::isfinite(row.upper)) add_scaled(sides_.emplace_back(), -1, terms, -row.upper);
  }
}

std::vector<Affine> ProductCuts::find(std::span<const double> y, double& work) const {
  constexpr double kLeastViolation = 1e-3;
  std::vector<Affine> cuts;
  Affine product;
  for (const Affine& side : sides_) {
    Affine plain = side;
    for (Term& term : plain.terms) term.variable = products_.variable(term.variable);
    const double largest = largest_coefficient(plain.terms);
    const double slack = value_at(plain, y);
    for (int s = 0; s < products_.count(); ++s) {
      product.constant = 0;
      product.terms.assign(1, {products_.variable(s), side.constant});
      for (const auto& [t, a] : side.terms) products_.add_product(product, a, s, t);
      const double value = value_at(product, y);
      if (std::min(value, slack - value) >= -kLeastViolation * largest) continue;
      Affine& cut = cuts.emplace_back(value < 0 ? Affine() : plain);
      add_scaled(cut, value < 0 ? 1 : -1, product.terms, product.constant);
      merge_terms(cut.terms);
    }
    work += 1000.0 * products_.count() * static_cast<double>(side.terms.size());
  }
  return cuts;
}

}  // namespace pierce::internal
