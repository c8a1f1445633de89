#include "bnb/heuristics/hyperplanes.h"

#include <algorithm>

namespace pierce::internal {
namespace {

/// The columns of a Cholesky factor. A point of the LP need not be PSD, so small pivots are skipped
/// and the rest is kept in bounds.
std::vector<double> gram_factor(const Lattice& lattice, std::span<const double> y) {
  constexpr double kLeastPivot = 1e-3;
  const std::size_t n = lattice.order();
  std::vector<double> a = lattice.at(y);
  const double scale = a[0];
  for (std::size_t j = 0; j < n; ++j) {
    double* column = &a[j * n];
    const double root = column[j] > kLeastPivot * scale ? std::sqrt(column[j]) : kInfinity;
    std::fill_n(column, j, 0);
    for (std::size_t i = j; i < n; ++i) {
      const double limit = std::sqrt(std::max(a[i * n + i], 0.0));
      column[i] = std::clamp(column[i] / root, -limit, limit);
    }
    for (std::size_t k = j + 1; k < n; ++k) {
      for (std::size_t i = k; i < n; ++i) a[k * n + i] -= column[i] * column[k];
    }
  }
  return a;
}

}  // namespace

Hyperplanes::Hyperplanes(const Structure& structure, Propagator& domain, std::mt19937_64& random,
                         Finisher& finisher)
    : structure_(structure), domain_(domain), random_(random), finisher_(finisher) {
  for (const Lattice& lattice : structure.lattices) {
    if (auto search = PartitionSearch::of(lattice, structure.problem))
      partitions_.emplace_back(&lattice, std::move(*search));
  }
  for (const Products& products : structure.products) {
    if (partitions_.empty()) of_products_.push_back(Lattice::of_products(products));
  }
}

std::vector<int> Hyperplanes::draw_parts(std::span<const double> factor, int order,
                                         int part_count) {
  std::vector<int> parts(order);
  std::vector<double> best(order, -kInfinity);
  for (int part = 0; part < part_count; ++part) {
    std::vector<double> heights(order);
    for (int j = 0; j < order; ++j) {
      const double weight =
          uniform(random_) + uniform(random_) + uniform(random_) - 1.5;  // about normal
      for (int i = j; i < order; ++i) heights[i] += weight * factor[j * order + i];
    }
    for (int i = 0; i < order; ++i) {
      if (heights[i] > best[i]) std::tie(best[i], parts[i]) = std::pair(heights[i], part);
    }
  }
  domain_.work += (10.0 * order + 1500) * order * part_count;
  return parts;
}

bool Hyperplanes::run(std::span<const double> y, int draws, Monitor& monitor) {
  std::vector<std::vector<double>> factors;
  factors.reserve(partitions_.size() + of_products_.size());
  for (const auto& [lattice, search] : partitions_) factors.push_back(gram_factor(*lattice, y));
  for (const Lattice& lattice : of_products_) factors.push_back(gram_factor(lattice, y));
  bool has_improved = false;
  for (int draw = 0; draw < draws && !monitor.halted(); ++draw) {
    std::vector<double> point(y.begin(), y.end());
    auto factor = factors.begin();
    for (auto& [lattice, search] : partitions_) {
      search.improve(draw_parts(*factor++, lattice->order(), search.part_count()), point,
                     domain_.work);
    }
    for (std::size_t p = 0; p < of_products_.size(); ++p) {
      const std::vector<int> sides = draw_parts(*factor++, of_products_[p].order(), 2);
      for (int t = 0; t + 1 < sides.size(); ++t) {
        // The relaxation's value is kept in part, to decide the order of the fixing.
        double& value = point[structure_.products[p].variable(t)];
        value = 0.4 * value + (sides[t] == sides.back() ? 0.6 : 0);
      }
    }
    const bool is_complete = has_partitions() && structure_.integers.size() == point.size() &&
                             fractionality(structure_.integers, point) == 0;
    has_improved |= is_complete ? finisher_.offer(std::move(point))
                                : round_and_propagate(structure_, domain_, random_, finisher_,
                                                      point, Rounding::kNearest);
  }
  return has_improved;
}

}  // namespace pierce::internal
