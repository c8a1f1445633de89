#include "cutting/methods/low_rank/slack.h"

#include "cutting/methods/low_rank/kernels.h"

namespace pierce::internal {
namespace {

/// Of the data, by the change of variables and by the basis of the kernel.
constexpr double kLiftError = 1e-14;
constexpr double kKernelError = 1e-11;

int column_of_entry(int row, int column) { return kShift + 1 + row * (row + 1) / 2 + column; }

// A group's trace limits its entries. Every other diagonal entry is 1.
Columns entry_columns(const LiftedNode& node) {
  Columns columns;
  columns.append(column_of_entry(node.order, 0));
  columns.lower.setConstant(-1);
  columns.upper.setOnes();
  columns.lower[kOne] = 1;
  columns.cost[kOne] = node.offset;
  for (int i = 0; i < node.order; ++i) {
    for (int j = 0; j < i; ++j) columns.cost[column_of_entry(i, j)] = 2 * node.cost(j, i);
    columns.cost[column_of_entry(i, i)] = node.cost(i, i);
    columns.lower[column_of_entry(i, i)] = 1;
  }
  for (const auto [first, count] : node.groups) {
    const int start = column_of_entry(first, 0);
    const int length = column_of_entry(first + count, 0) - start;
    columns.lower.segment(start, length).setConstant(-node.order);
    columns.upper.segment(start, length).setConstant(node.order);
  }
  return columns;
}

void add_entries(const Matrix& z, ConstraintSum& sum) {
  for (int i = 0; i < z.rows(); ++i) {
    for (int j = 0; j <= i; ++j) {
      const double value = (i == j ? 1 : 2) * z(i, j);
      sum.add(column_of_entry(i, j), value, std::abs(value));
    }
  }
}

}  // namespace

ProvenBound prove_by_inequality(const LiftedNode& node, const Matrix& matrix, double least) {
  const Columns columns = entry_columns(node);
  ConstraintSum sum;
  sum.reset(columns.count());
  add_entries(matrix, sum);
  sum.add(kOne, -least, std::abs(least));
  ProvenBound bound = ProvenBound::on_objective(sum, columns, columns.unit);
  bound.weaken(sum.error(columns, kLiftError));
  return bound;
}

Slack::Slack(const LiftedNode& node, const ActiveSet& set, Vector diagonal, double& work)
    : node_(node), set_(set), diagonal_(std::move(diagonal)), work_(work), matrix_(node.cost) {
  value_ = node.offset + diagonal_.sum();
  for (const ActiveSet::Constraint& constraint : set.constraints) {
    if (constraint.multiplier == 0) continue;
    value_ -= constraint.multiplier * constraint.constant;
    set.for_each_entry(constraint, [&](int row, int column, double a) {
      matrix_(column, row) -= constraint.multiplier * a * (row == column ? 1 : 0.5);
    });
  }
  matrix_.triangularView<Eigen::StrictlyLower>() = matrix_.transpose();
  matrix_.diagonal() -= diagonal_;
  work_ += 60.0 * static_cast<double>(set.term_count());
  if (node.kernel.size() == 0) return;

  const Matrix& q = node.kernel;
  Matrix m = matrix_ * q;
  Matrix inner = q.transpose() * m;
  inner.diagonal().array() += matrix_.cwiseAbs().maxCoeff();
  m -= q * inner / 2;
  on_kernel_ = q * m.transpose();
  on_kernel_ += on_kernel_.transpose().eval();
  matrix_ -= on_kernel_;
}

double Slack::least_shift(Matrix& directions) const {
  const int n = node_.order;
  Matrix copy = matrix_;
  Vector values;
  work_ += (4.0 * n + 600) * n * n;
  if (!copy.allFinite() || !lowest_eigenpairs(copy, std::min(n, kRankStep), values, directions))
    return kInfinity;
  return 1e-13 * n * std::max(matrix_.cwiseAbs().maxCoeff(), 1e-200) - values[0];
}

double Slack::shift_for(double bound) const {
  const double size = std::abs(node_.offset) + node_.cost.cwiseAbs().sum() + diagonal_.lpNorm<1>();
  const double error = node_.kernel.size() > 0 ? kKernelError : kLiftError;
  return (value_ - bound - 100 * error * size) / node_.order;
}

bool Slack::factor(double shift, Matrix& lower) const {
  lower = matrix_;
  lower.diagonal().array() += shift;
  work_ += (node_.order + 100.0) * node_.order * node_.order / 2;
  return std::isfinite(shift) && cholesky(lower);
}

ProvenBound Slack::prove(double shift) const {
  const int n = node_.order;
  Matrix lower;
  if (!factor(shift, lower)) return {};
  // The factorisation's own errors are below (n + 1) eps times the trace.
  shift += 2.3e-16 * (n + 1) * std::abs(matrix_.trace() + n * shift);
  const Columns columns = entry_columns(node_);
  ConstraintSum sum;
  sum.reset(columns.count());
  const auto add = [&](int column, double value) { sum.add(column, value, std::abs(value)); };
  add_entries(matrix_, sum);
  add_entries(on_kernel_, sum);
  for (int i = 0; i < n; ++i) add(column_of_entry(i, i), shift);
  for (const ActiveSet::Constraint& constraint : set_.constraints) {
    const double multiplier = constraint.multiplier;
    if (multiplier == 0) continue;
    add(kOne, multiplier * constraint.constant);
    set_.for_each_entry(
        constraint, [&](int i, int j, double a) { add(column_of_entry(i, j), multiplier * a); });
  }
  for (const auto [first, count] : node_.groups) {
    const double multiplier = diagonal_[first] - shift;
    add(kOne, -multiplier * count);
    for (int i = first; i < first + count; ++i) add(column_of_entry(i, i), multiplier);
  }
  work_ += 150.0 * n * n + 60.0 * static_cast<double>(set_.term_count());

  ProvenBound bound = ProvenBound::on_objective(sum, columns, columns.unit);
  bound.weaken(sum.error(columns, node_.kernel.size() > 0 ? kKernelError : kLiftError));
  const double most = node_.offset + node_.cost.cwiseAbs().sum() * (node_.groups.empty() ? 1 : n);
  return bound > most ? std::max(bound, ProvenBound::by_contradiction(sum, columns)) : bound;
}

// A block is B = M X M', where M has the radii on its diagonal and the centres in the anchor's
// column. So a factor L of its part of S gives the factor inv(M') L of its dual matrix.
Proof Slack::prove_for(const Program& program, const Columns& columns, const Vector& y,
                       double shift) const {
  Matrix lower;
  Proof proof;
  proof.near = y;
  if (!factor(shift, lower)) return proof;
  std::vector<double>& rows = proof.multipliers.rows;
  rows.resize(program.rows.size());
  for (const ActiveSet::Constraint& constraint : set_.constraints) {
    if (const auto [row, sign] = node_.row_of(constraint.key.side); row >= 0)
      rows[row] += sign * constraint.multiplier / constraint.norm;
  }
  proof.sum.reset(columns.count());
  for (int b = 0; b < program.blocks.size(); ++b) {
    const Lmi& block = program.blocks[b];
    const auto& [first, anchor, radii, centres, trace_rows] = node_.lift.places[b];
    const int n = block.order();
    Matrix w = lower.block(first, first, n, n).triangularView<Eigen::Lower>();
    w = radii.cwiseInverse().asDiagonal() * w;
    w.row(anchor) -= (centres.transpose() * w).eval() / radii[anchor];
    const Matrix z = w * w.transpose();
    Vector products;
    block.inner_products(z, products);
    for (int slot = 0; slot < block.slot_count(); ++slot)
      proof.sum.add(block.columns()[slot], products[slot], std::abs(products[slot]));
    proof.sum.add(kOne, 0, std::abs(diagonal_.lpNorm<1>()));
    proof.multipliers.factors.push_back(std::move(w));
    for (const auto& [row, weight] : trace_rows)
      rows[row] += weight * std::pow(lower(first + n, first + n), 2);
    work_ += 2.0 * n * n * n + 100.0 * block.slot_count();
  }
  for (int r = 0; r < rows.size(); ++r) proof.sum.add(program.rows[r], rows[r]);
  proof.bound = ProvenBound::by_contradiction(proof.sum, columns);
  if (!proof.is_infeasible()) proof.bound = ProvenBound::on_objective(proof.sum, columns, y);
  return proof;
}

}  // namespace pierce::internal
