#include "model/check/determinants.h"

#include <algorithm>
#include <set>

#include "model/check/terms.h"
#include "model/storage/block_entries.h"

namespace pierce::internal {
namespace {

/// A larger margin refuses matrices that are only ill-conditioned.
constexpr double kRegularityMargin = 1e-14;
constexpr double kToleranceLeft = 1e-9;

}  // namespace

std::vector<int> find_determinant_factors(const Problem& problem) {
  std::set<int> logarithms;
  for (const Cone& cone : problem.cones()) {
    if (cone.kind == ConeKind::kExponential && cone.members[0].terms.size() == 1 &&
        cone.members[1].terms.empty() && cone.members[1].constant > 0)
      logarithms.insert(cone.members[0].terms[0].variable);
  }
  std::set<int> factors;
  const auto is_logarithm = [&](int j) { return logarithms.contains(j); };
  for (std::size_t b = 0; !logarithms.empty() && b < problem.blocks().size(); ++b) {
    std::set<int> on_diagonal, off_diagonal;
    walk_entries(problem.blocks()[b].data(), is_logarithm,
                 [&](int j, int row, int column, double /*value*/) {
                   (row == column ? on_diagonal : off_diagonal).insert(j);
                 });
    std::ranges::set_intersection(on_diagonal, off_diagonal, std::inserter(factors, factors.end()));
  }
  return {factors.begin(), factors.end()};
}

std::vector<int> find_regular_rows(const BlockData& block, std::span<const int> factors) {
  if (factors.empty()) return {};
  std::vector<bool> has_factor(block.order);
  for_each_diagonal_entry(block, [&](int j, int i, double value) {
    if (value != 0 && std::ranges::binary_search(factors, j)) has_factor[i] = true;
  });
  std::vector<int> rows;
  for (int i = 0; i < block.order; ++i) {
    if (!has_factor[i]) rows.push_back(i);
  }
  return 2 * rows.size() == block.order ? rows : std::vector<int>();
}

void demand_regularity(std::span<const int> rows, Symmetric& x, std::span<double> sizes) {
  if (x.packed.empty()) return;
  for (const int i : rows) {
    double& entry = x.packed[packed_index(x.order, i, i)];
    entry -= kRegularityMargin * std::abs(entry);
    sizes[i] = std::max(kToleranceLeft * std::abs(entry), 1e-100 * sizes[i]);
  }
}

}  // namespace pierce::internal
