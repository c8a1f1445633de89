#include "model/check/aggregate.h"

#include <Eigen/Core>

#include <map>

#include "model/check/cones.h"
#include "model/check/terms.h"

namespace pierce::internal {
namespace {

/// How far rounding may take a multiplier out of its cone or budget, relative to its size.
constexpr double kSlack = 1e-10;

void note_entry(CombinedTerm& sum, double entry, bool is_used) {
  sum.data = std::max(sum.data, std::abs(entry));
  if (is_used) sum.used = std::max(sum.used, std::abs(entry));
}

void add(CombinedTerm& sum, double multiplier, double entry) {
  sum.value += multiplier * entry;
  sum.terms += std::abs(multiplier * entry);
  sum.weight += entry != 0 ? std::abs(multiplier) : 0;
  note_entry(sum, entry, multiplier != 0);
}

bool add_row(const Problem& problem, const Row& row, double multiplier,
             std::span<const double> shares, Aggregate& sum) {
  for (std::size_t t = 0; t < row.terms.size(); ++t) {
    const double factor = shares.empty() ? 1 : 1 + row.deviation * shares[t];
    add(sum[row.terms[t].variable], multiplier, factor * row.terms[t].coefficient);
  }
  if (multiplier == 0) return true;
  const double side = multiplier > 0 ? row.lower : row.upper;
  add(sum.constant, multiplier, -side);
  return std::isfinite(side) && (row.indicator < 0 || problem.variables()[row.indicator].lower > 0);
}

bool add_scenario(const Problem& problem, const DualScenario& scenario, Aggregate& sum) {
  if (scenario.row < 0 || scenario.row >= problem.rows().size()) return false;
  const Row& row = problem.rows()[scenario.row];
  double used = 0;
  for (const double share : scenario.shares) {
    if (!(std::abs(share) <= 1 + kSlack)) return false;
    used += std::abs(share);
  }
  return scenario.shares.size() == row.terms.size() && used <= row.budget * (1 + kSlack) &&
         add_row(problem, row, scenario.multiplier, scenario.shares, sum);
}

bool add_affine(const Affine& function, double multiplier, Aggregate& sum) {
  add(sum.constant, multiplier, function.constant);
  for (const Term& term : function.terms) {
    if (term.variable < 0 || term.variable >= sum.linear.size()) return false;
    add(sum[term.variable], multiplier, term.coefficient);
  }
  return true;
}

bool add_cone(const Cone& cone, const std::vector<double>& z, Aggregate& sum) {
  if (z.size() != cone.members.size()) return false;
  double largest = 0;
  for (std::size_t i = 0; i < z.size(); ++i) {
    add_affine(cone.members[i], z[i], sum);
    largest = std::max(largest, std::abs(z[i]));
  }
  const std::vector<double> sizes(z.size(), largest);
  return shift_into_cone(dual_kind(cone.kind), cone.weights, z, sizes) <= kSlack;
}

/// A block's dual matrix: the sum of W W' over its factors.
class DualMatrix {
 public:
  explicit DualMatrix(int order) : root_(Eigen::VectorXd::Zero(order)), parts_of_row_(order) {}

  bool add_factor(const DualFactor& factor) {
    const auto size = static_cast<Eigen::Index>(factor.rows.size());
    if (size == 0) return factor.values.empty();
    if (factor.values.size() % size != 0) return false;
    const Eigen::Map<const Eigen::MatrixXd> w(
        factor.values.data(), size, static_cast<Eigen::Index>(factor.values.size()) / size);
    for (int p = 0; p < size; ++p) {
      const int i = factor.rows[p];
      if (i < 0 || i >= root_.size()) return false;
      parts_of_row_[i].push_back({static_cast<int>(parts_.size()), p});
    }
    parts_.emplace_back(w.transpose());
    for (int p = 0; p < size; ++p) {
      root_[factor.rows[p]] = std::hypot(root_[factor.rows[p]], parts_.back().col(p).norm());
    }
    rows_.push_back(&factor.rows);
    return w.allFinite();
  }

  double entry(int i, int j) const {
    double value = 0;
    for (const auto& [part, p] : parts_of_row_[i]) {
      for (const auto& [other, q] : parts_of_row_[j]) {
        if (part == other) value += parts_[part].col(p).dot(parts_[part].col(q));
      }
    }
    return value;
  }

  /// The packed lower triangle, with the entries off the diagonal doubled.
  std::vector<double> packed() const {
    const auto order = static_cast<int>(root_.size());
    std::vector<double> z(packed_size(order));
    for (std::size_t part = 0; part < parts_.size(); ++part) {
      const std::vector<int>& rows = *rows_[part];
      const Eigen::MatrixXd product = parts_[part].transpose() * parts_[part];
      for (int q = 0; q < rows.size(); ++q) {
        for (int p = 0; p < rows.size(); ++p) {
          if (rows[p] < rows[q]) continue;
          z[packed_index(order, rows[p], rows[q])] += (rows[p] == rows[q] ? 1 : 2) * product(p, q);
        }
      }
    }
    return z;
  }

  /// The square roots of the diagonal: root[i] * root[j] is the size of entry (i, j).
  const Eigen::VectorXd& root() const { return root_; }

 private:
  Eigen::VectorXd root_;
  std::vector<Eigen::MatrixXd> parts_;  // each is W'
  std::vector<const std::vector<int>*> rows_;
  std::vector<std::vector<std::pair<int, int>>> parts_of_row_;
};

void add_dense_matrices(const BlockData& block, const std::vector<double>& z,
                        const Eigen::VectorXd& root, Aggregate& sum) {
  for (std::size_t m = 0; m < block.dense.variables.size(); ++m) {
    CombinedTerm& coefficient = sum[block.dense.variables[m]];
    for (int j = 0; j < block.order; ++j) {
      const std::size_t first = packed_index(block.order, j, j);
      const Eigen::Map<const Eigen::VectorXd> column(block.packed(m) + first, block.order - j);
      coefficient.value += column.dot(Eigen::Map<const Eigen::VectorXd>(&z[first], column.size()));
      coefficient.terms += root[j] * column.cwiseAbs().dot(root.tail(column.size()));
      coefficient.weight += column[0] != 0 ? root[j] * root[j] : 0;
      note_entry(coefficient, column.cwiseAbs().maxCoeff(), root[j] != 0);
    }
  }
}

void add_block(const BlockData& block, const DualMatrix& z, Aggregate& sum) {
  const bool expand = !block.dense.variables.empty() || !block.low_rank.variables.empty();
  const std::vector<double> packed = expand ? z.packed() : std::vector<double>();
  add_dense_matrices(block, packed, z.root(), sum);
  walk_thin_entries(block, any_matrix, [&](int variable, int i, int j, double value) {
    CombinedTerm& coefficient = sum[variable];
    coefficient.value += value * (expand ? packed[packed_index(block.order, i, j)]
                                         : (i == j ? 1 : 2) * z.entry(i, j));
    coefficient.terms += std::abs(value) * z.root()[i] * z.root()[j];
    coefficient.weight += value != 0 ? z.root()[i] * z.root()[j] : 0;
    note_entry(coefficient, value, z.root()[i] != 0 || z.root()[j] != 0);
  });
}

/// Adds the entries of free sign, if the rows that they lie in are forced to zero.
bool add_entries(const Problem& problem, int index, std::span<const DualEntry> entries,
                 Aggregate& sum) {
  const BlockData& block = problem.blocks()[index].data();
  std::vector<double> highest(block.order);
  for_each_diagonal_entry(block, [&](int j, int i, double value) {
    if (value == 0) return;
    if (j == kConstant) {
      highest[i] += value;
    } else {
      highest[i] +=
          value * (value > 0 ? problem.variables()[j].upper : problem.variables()[j].lower);
    }
  });
  std::map<std::pair<int, int>, double> multipliers;
  for (const DualEntry& e : entries) {
    if (e.block != index) continue;
    if (std::min(e.row, e.column) < 0 || std::max(e.row, e.column) >= block.order) return false;
    if (!(highest[e.row] <= 0)) return false;
    multipliers[std::minmax(e.row, e.column)] += (e.row == e.column ? 1 : 2) * e.value;
  }
  walk_entries(block, any_matrix, [&](int variable, int i, int j, double value) {
    const auto found = multipliers.find({j, i});
    if (found != multipliers.end()) add(sum[variable], found->second, value);
  });
  return true;
}

bool add_blocks(const Problem& problem, const Dual& dual, Aggregate& sum) {
  const std::size_t count = problem.blocks().size();
  std::vector<std::vector<const DualFactor*>> factors(count);
  std::vector<bool> has_entries(count);
  for (const DualFactor& factor : dual.factors) {
    if (factor.block < 0 || factor.block >= count) return false;
    factors[factor.block].push_back(&factor);
  }
  for (const DualEntry& entry : dual.entries) {
    if (entry.block < 0 || entry.block >= count) return false;
    has_entries[entry.block] = true;
  }
  for (int b = 0; b < count; ++b) {
    DualMatrix z(problem.blocks()[b].order());
    for (const DualFactor* factor : factors[b]) {
      if (!z.add_factor(*factor)) return false;
    }
    add_block(problem.blocks()[b].data(), z, sum);
    if (has_entries[b] && !add_entries(problem, b, dual.entries, sum)) return false;
  }
  return true;
}

}  // namespace

std::optional<Aggregate> aggregate(const Problem& problem, const Dual& dual) {
  Aggregate sum{{}, std::vector<CombinedTerm>(problem.variable_count())};
  bool valid = dual.rows.size() <= problem.rows().size() &&
               dual.cones.size() <= problem.cones().size() && add_blocks(problem, dual, sum) &&
               add_affine(dual.user_cuts, problem.constraints().empty() ? 0 : 1, sum);
  for (std::size_t i = 0; valid && i < dual.rows.size(); ++i) {
    valid = add_row(problem, problem.rows()[i], dual.rows[i], {}, sum);
  }
  for (std::size_t i = 0; valid && i < dual.cones.size(); ++i) {
    valid = add_cone(problem.cones()[i], dual.cones[i], sum);
  }
  for (const DualScenario& scenario : dual.scenarios) {
    valid = valid && add_scenario(problem, scenario, sum);
  }
  for (int j = kConstant; j < problem.variable_count(); ++j) {
    valid = valid && std::isfinite(sum[j].value);
  }
  return valid ? std::optional(std::move(sum)) : std::nullopt;
}

}  // namespace pierce::internal
