#include "bnb/forms/dualization.h"

#include <algorithm>

#include "model/check/terms.h"
#include "projection/dense/lapack.h"

namespace pierce::internal {
namespace {

/// Whether the variables with a sole entry fill every block, one to an entry.
bool fills_the_blocks(const Problem& problem, std::span<const SoleEntry> sole) {
  std::size_t entries = 0;
  for (const Block& block : problem.blocks()) entries += packed_size(block.order());
  std::vector<std::array<int, 3>> taken;
  for (const SoleEntry& entry : sole) {
    if (entry.block == SoleEntry::kMany) return false;
    if (entry.block >= 0) taken.push_back({entry.block, entry.row, entry.column});
  }
  std::sort(taken.begin(), taken.end());
  return taken.size() == entries && std::adjacent_find(taken.begin(), taken.end()) == taken.end();
}

std::vector<Matrix> zero_matrices(const Problem& problem) {
  std::vector<Matrix> matrices;
  for (const Block& block : problem.blocks())
    matrices.emplace_back(Matrix::Zero(block.order(), block.order()));
  return matrices;
}

/// A factor of the PSD part of a matrix, from its lower triangle.
DualFactor factor_of(int block, Matrix matrix) {
  const Vector diagonal = matrix.diagonal();
  const Vector root = (diagonal.array() > 0).select(diagonal.cwiseSqrt(), 1);
  matrix = root.cwiseInverse().asDiagonal() * matrix * root.cwiseInverse().asDiagonal();
  Eigen::VectorXi pivots;
  const int rank = pivoted_cholesky(matrix, 1e-15, pivots);
  const Matrix lower = matrix.leftCols(rank).triangularView<Eigen::Lower>();
  const Matrix w = root(pivots).asDiagonal() * lower;
  return {block, {pivots.begin(), pivots.end()}, {w.data(), w.data() + w.size()}};
}

}  // namespace

std::optional<Dualization> Dualization::of(const Problem& problem) {
  const auto is_plain = [](const Row& row) { return row.indicator < 0 && row.budget == 0; };
  if (problem.blocks().empty() || !problem.cones().empty() || !problem.constraints().empty() ||
      !std::all_of(problem.rows().begin(), problem.rows().end(), is_plain)) {
    return std::nullopt;
  }
  std::vector<SoleEntry> sole = find_sole_entries(problem);
  if (!fills_the_blocks(problem, sole)) return std::nullopt;
  return Dualization(problem, std::move(sole));
}

Dualization::Dualization(const Problem& problem, std::vector<SoleEntry> sole)
    : problem_(&problem), sole_(std::move(sole)), apex_(problem.variable_count()) {
  for (int i = 0; i < problem.rows().size(); ++i) {
    add_sides(problem.rows()[i].terms, problem.rows()[i].lower, problem.rows()[i].upper, i);
  }
  std::vector<Matrix> constants = zero_matrices(problem);
  for (std::size_t b = 0; b < constants.size(); ++b) {
    walk_entries(
        problem.blocks()[b].data(), [](int j) { return j == kConstant; },
        [&](int /*j*/, int row, int column, double value) { constants[b](row, column) = value; });
  }
  for (int j = 0; j < problem.variable_count(); ++j) {
    const Variable& variable = problem.variables()[j];
    if (const SoleEntry& entry = sole_[j]; entry.block >= 0) {
      apex_[j] = -constants[entry.block](entry.row, entry.column) / entry.coefficient;
      add_sides({{j, 1}}, variable.lower, variable.upper, -1);
      continue;
    }
    scalars_.push_back(j);
    if (std::isfinite(variable.lower)) {
      apex_[j] = variable.lower;
      add_sides({{j, 1}}, -kInfinity, variable.upper, -1);
    } else if (std::isfinite(variable.upper)) {
      apex_[j] = variable.upper;
    }
  }
}

void Dualization::add_sides(const std::vector<Term>& terms, double lower, double upper, int row) {
  if (std::isfinite(lower)) sides_.push_back({terms, lower, lower == upper ? 0 : 1, row});
  if (std::isfinite(upper) && lower != upper) sides_.push_back({terms, upper, -1, row});
}

double Dualization::cost(int variable) const {
  return (problem_->sense() == Sense::kMaximize ? -1 : 1) * problem_->variables()[variable].cost;
}

double Dualization::entry_scale(int variable) const {
  const SoleEntry& entry = sole_[variable];
  return entry.row == entry.column ? entry.coefficient : 2 * entry.coefficient;
}

Problem Dualization::dual() const {
  const bool maximises = problem_->sense() == Sense::kMaximize;
  Problem dual;
  dual.set_sense(maximises ? Sense::kMinimize : Sense::kMaximize);
  dual.set_offset(problem_->objective(apex_));
  std::vector<BlockBuilder> blocks;
  for (const Block& block : problem_->blocks()) blocks.emplace_back(block.order());
  std::vector<Row> rows(problem_->variable_count());  // those of the scalars are used
  const auto add = [&](int w, int j, double value) {
    if (const SoleEntry& entry = sole_[j]; entry.block >= 0 && value != 0) {
      blocks[entry.block].add_entry(w, entry.row, entry.column, value / entry_scale(j));
    } else if (w != kConstant) {
      rows[j].terms.push_back({w, value});
    }
  };
  for (int j = 0; j < problem_->variable_count(); ++j) add(kConstant, j, cost(j));
  for (const Side& side : sides_) {
    const double gain = -evaluate(side.terms, -side.value, {apex_}).value();
    const int w = dual.add_variable(
        {maximises ? -gain : gain, side.sign > 0 ? 0 : -kInfinity, side.sign < 0 ? 0 : kInfinity});
    for (const auto& [j, a] : side.terms) add(w, j, -a);
  }
  for (const int j : scalars_) {
    const Variable& variable = problem_->variables()[j];
    if (std::isfinite(variable.lower) || std::isinf(variable.upper)) rows[j].lower = -cost(j);
    if (std::isinf(variable.lower)) rows[j].upper = -cost(j);
    dual.add_row(std::move(rows[j]));
  }
  for (BlockBuilder& block : blocks) dual.add_block(block.build());
  return dual;
}

std::vector<double> Dualization::point_from(const Dual& multipliers) const {
  std::vector<Matrix> matrices = zero_matrices(*problem_);
  for (const DualFactor& factor : multipliers.factors) {
    const auto size = std::ssize(factor.rows);
    const Eigen::Map<const Matrix> w(factor.values.data(), size, std::ssize(factor.values) / size);
    const Matrix product = w * w.transpose();
    matrices[factor.block](factor.rows, factor.rows) += product;
  }
  std::vector<double> x(apex_.size());
  for (int j = 0; j < x.size(); ++j) {
    const SoleEntry& entry = sole_[j];
    x[j] = apex_[j];
    if (entry.block >= 0)
      x[j] += matrices[entry.block](entry.row, entry.column) / entry.coefficient;
  }
  for (std::size_t s = 0; s < multipliers.rows.size(); ++s) x[scalars_[s]] += multipliers.rows[s];
  return x;
}

Dual Dualization::multipliers_from(std::span<const double> w, double cost_weight) const {
  Dual dual;
  dual.rows.resize(problem_->rows().size());
  std::vector<double> reduced(apex_.size());
  for (int j = 0; j < reduced.size(); ++j) reduced[j] = cost_weight * cost(j);
  for (std::size_t i = 0; i < sides_.size(); ++i) {
    if (sides_[i].row >= 0) dual.rows[sides_[i].row] += w[i];
    for (const auto& [j, a] : sides_[i].terms) reduced[j] -= w[i] * a;
  }
  std::vector<Matrix> matrices = zero_matrices(*problem_);
  for (int j = 0; j < reduced.size(); ++j) {
    const SoleEntry& entry = sole_[j];
    if (entry.block >= 0)
      matrices[entry.block](entry.row, entry.column) = reduced[j] / entry_scale(j);
  }
  for (int b = 0; b < matrices.size(); ++b)
    dual.factors.push_back(factor_of(b, std::move(matrices[b])));
  return dual;
}

}  // namespace pierce::internal
