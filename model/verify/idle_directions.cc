// V'X(y)V is PSD whenever X(y) is, for any V. So only the arithmetic here has to be exact, and a
// wrong guess of the direction does no harm.
#include <Eigen/Core>

#include <algorithm>

#include "model/copies.h"
#include "model/dual_matrix.h"
#include "model/verify/entries.h"
#include "model/verify/membership.h"
#include "model/verify/proofs.h"

namespace pierce::internal {
namespace {

/// The most entries that are formed for one block.
constexpr double kMostRestrictedEntries = 5e7;

/// The columns of V are e_i - factors[i] e_pivot, for the rows i other than the pivot.
struct Complement {
  int pivot = -1;
  std::vector<double> factors;

  /// Then e_pivot is a column of V too, which makes V invertible.
  bool keeps_pivot = false;

  bool drops(int i) const { return i == pivot && !keeps_pivot; }
  int place(int i) const { return i - (i > pivot && !keeps_pivot ? 1 : 0); }
};

/// Of the largest column of a matrix, if its diagonal lets the variable grow for ever.
std::optional<Complement> guess_complement(const BlockData& block, const StoredMatrix& matrix,
                                           const Variable& variable) {
  Complement guess{-1, std::vector<double>(block.order)};
  double largest = 0;
  for_each_ball(block, matrix, [&](int i, int j, Ball entry) {
    if (i != j || std::abs(entry.middle) <= std::abs(largest)) return;
    largest = entry.middle;
    guess.pivot = i;
  });
  if (largest == 0 || std::isfinite(largest > 0 ? variable.upper : variable.lower))
    return std::nullopt;
  for_each_ball(block, matrix, [&](int i, int j, Ball entry) {
    if (i == guess.pivot || j == guess.pivot)
      guess.factors[i + j - guess.pivot] = entry.middle / largest;
  });
  bool has_rank_one = true;
  for_each_ball(block, matrix, [&](int i, int j, Ball entry) {
    has_rank_one &= entry.middle == largest * guess.factors[i] * guess.factors[j];
  });
  guess.factors[guess.pivot] = 0;
  return has_rank_one ? std::optional(guess) : std::nullopt;
}

/// Adds V'AV to the builder. False if that needs rounding, or more than the entries that are left.
bool add_restricted(const BlockData& block, const StoredMatrix& matrix, const Complement& v,
                    BlockBuilder& builder, double& entries_left) {
  std::vector<Entry> others;
  std::vector<double> column;
  bool is_exact = true;
  for_each_ball(block, matrix, [&](int i, int j, Ball entry) {
    is_exact &= entry.radius == 0;
    if (entry.middle == 0) return;
    if (i != v.pivot && j != v.pivot) return others.push_back({i, j, entry.middle});
    column.resize(block.order);
    column[i + j - v.pivot] = entry.middle;
  });
  if (column.empty()) {
    for (const auto& [i, j, a] : others)
      builder.add_entry(matrix.variable, v.place(i), v.place(j), a);
    return is_exact;
  }
  entries_left -= static_cast<double>(packed_size(block.order));
  auto other = others.begin();
  for (int j = 0; j < block.order && is_exact && entries_left > 0; ++j) {
    for (int i = j; i < block.order; ++i) {
      if (v.drops(i) || v.drops(j)) continue;
      ExactSum corner;
      corner.add(v.factors[j], column[v.pivot]);
      ExactSum sum;
      if (other != others.end() && other->row == i && other->column == j)
        sum.add((other++)->value, 1);
      if (i == v.pivot || j == v.pivot) sum.add(column[i + j - v.pivot], 1);
      sum.add(-v.factors[i], column[j]);
      sum.add(-v.factors[j], column[i]);
      sum.add(v.factors[i], corner.ball());
      const Ball entry = sum.ball();
      is_exact &= entry.radius == 0;
      if (is_exact && entry.middle != 0)
        builder.add_entry(matrix.variable, v.place(i), v.place(j), entry.middle);
    }
  }
  return is_exact && entries_left > 0;
}

std::optional<Block> restricted_block(const BlockData& block, const Complement& v) {
  BlockBuilder builder(block.order - (v.keeps_pivot ? 0 : 1));
  double entries_left = kMostRestrictedEntries;
  for (const StoredMatrix& matrix : stored_matrices(block)) {
    if (!add_restricted(block, matrix, v, builder, entries_left)) return std::nullopt;
  }
  return builder.build();
}

/// Projects W along a, after which W = V R for its rows R other than the pivot.
void restrict_factor(const Complement& v, DualFactor& factor) {
  const auto order = std::ssize(v.factors);
  Eigen::MatrixXd w = Eigen::MatrixXd::Zero(order, values_of(factor).cols());
  w(factor.rows, Eigen::all) = values_of(factor);
  Eigen::VectorXd a = Eigen::Map<const Eigen::VectorXd>(v.factors.data(), order);
  a[v.pivot] = 1;
  a.normalize();
  w -= a * (a.transpose() * w).eval();
  std::vector<int> kept;
  for (int i = 0; i < order; ++i) {
    if (i != v.pivot && !w.row(i).isZero(0)) kept.push_back(i);
  }
  w = w(kept, Eigen::all).eval();
  factor.values.assign(w.data(), w.data() + w.size());
  for (int& i : kept) i = v.place(i);
  factor.rows = std::move(kept);
}

/// For each variable, whether it has no cost and is in just one constraint.
std::vector<bool> find_idle_variables(const Problem& problem) {
  std::vector<int> uses(problem.variable_count());
  for (const Row& row : problem.rows()) {
    for (const Term& term : row.terms) ++uses[term.variable];
  }
  for (const Cone& cone : problem.cones()) {
    for (const Affine& member : cone.members) {
      for (const Term& term : member.terms) ++uses[term.variable];
    }
  }
  for (const Block& block : problem.blocks()) {
    for (const StoredMatrix& matrix : stored_matrices(block.data())) {
      if (matrix.variable != kConstant) ++uses[matrix.variable];
    }
  }
  std::vector<bool> is_idle(uses.size());
  for (int j = 0; j < uses.size(); ++j)
    is_idle[j] = uses[j] == 1 && problem.variables()[j].cost == 0;
  return is_idle;
}

}  // namespace

std::optional<Block> with_idle_direction_apart(const Problem& problem, const BlockData& block) {
  const std::vector<bool> is_idle = find_idle_variables(problem);
  for (const StoredMatrix& matrix : stored_matrices(block)) {
    if (matrix.variable == kConstant || !is_idle[matrix.variable]) continue;
    std::optional<Complement> v =
        guess_complement(block, matrix, problem.variables()[matrix.variable]);
    if (!v || std::ranges::count(v->factors, 0) == block.order) continue;
    v->keeps_pivot = true;
    return restricted_block(block, *v);
  }
  return std::nullopt;
}

std::optional<Problem> without_idle_directions(const Problem& problem, Dual& dual) {
  constexpr int kMostDirections = 20;
  const std::vector<bool> is_idle = find_idle_variables(problem);
  std::vector<Block> blocks(problem.blocks().begin(), problem.blocks().end());
  int count = 0;
  for (int b = 0; b < blocks.size() && count < kMostDirections; ++b) {
    const Block block = blocks[b];
    if (block.order() < 2 || block.order() > kLargestVerifiedOrder) continue;
    for (const StoredMatrix& matrix : stored_matrices(block.data())) {
      if (matrix.variable == kConstant || !is_idle[matrix.variable]) continue;
      const std::optional<Complement> v =
          guess_complement(block.data(), matrix, problem.variables()[matrix.variable]);
      if (!v) continue;
      ++count;
      const std::optional<Block> smaller = restricted_block(block.data(), *v);
      if (!smaller) break;
      for (DualFactor& factor : dual.factors) {
        if (factor.block == b && fits(factor, block.order())) restrict_factor(*v, factor);
      }
      std::erase_if(dual.entries, [&](const DualEntry& entry) { return entry.block == b; });
      blocks[b--] = *smaller;  // and look at it again
      break;
    }
  }
  return count > 0 ? std::optional(with_blocks(problem, blocks)) : std::nullopt;
}

}  // namespace pierce::internal
