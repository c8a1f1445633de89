#include "cutting/prepare/formulation.h"

#include <utility>

#include "cutting/oracles/cones/robust_row.h"
#include "cutting/oracles/cones/smooth_cone.h"
#include "cutting/oracles/cones/user_constraint.h"
#include "cutting/prepare/equilibrate.h"
#include "cutting/prepare/low_rank.h"
#include "cutting/prepare/null_space.h"
#include "cutting/prepare/split.h"
#include "model/check/noise.h"

namespace pierce::internal {

Formulation::Formulation(const Problem& problem, std::vector<Switch> switches)
    : problem_(problem), switches_(std::move(switches)) {
  Columns& columns = program_.columns;
  columns.append(2);
  columns.lower = columns.upper = Vector::Unit(2, kOne);
}

void Formulation::catch_up() {
  const int first_column = program_.columns.count();
  const std::size_t first_block = program_.blocks.size();
  const std::size_t first_row = program_.rows.size();
  const std::size_t first_cone = other_cones_.size();
  program_.columns.cost[kOne] = sign() * problem_.offset();
  take_variables();
  while (user_rows_.size() < problem_.rows().size()) take_row(static_cast<int>(user_rows_.size()));
  while (blocks_taken_ < problem_.blocks().size()) take_block(blocks_taken_++);
  while (cones_taken_ < problem_.cones().size()) take_cone(cones_taken_++);
  while (constraints_taken_ < problem_.constraints().size()) {
    oracles_.push_back(std::make_unique<UserConstraint>(problem_, constraints_taken_++, *this));
  }
  const bool has_only_new_rows = first_column == program_.columns.count() &&
                                 first_block == program_.blocks.size() &&
                                 first_cone == other_cones_.size();
  if (std::exchange(has_changed_rows_, false) || !has_only_new_rows) leave_out_noise();
  if (has_only_new_rows) {
    for (const LinearRow& row : std::span(program_.rows).subspan(first_row)) {
      for (const auto& [j, a] : row.terms) {
        program_.columns.largest[j] = std::max(program_.columns.largest[j], std::abs(a));
      }
    }
    return;
  }
  equilibrate(program_, other_cones_, first_column);
  for (std::size_t b = first_block; b < program_.blocks.size(); ++b) {
    if (block_origins_[b].block >= 0)
      fill_shared_null_space(program_.blocks[b], program_.columns.unit);
  }
}

void Formulation::leave_out_noise() {
  for (const int i : std::exchange(noise_rows_, find_noise_rows(problem_))) set_sides(i);
  for (const int i : noise_rows_) set_sides(i);
}

void Formulation::take_variables() {
  const auto first = static_cast<int>(column_of_.size());
  if (first == problem_.variable_count()) return;
  const int first_column = program_.columns.append(problem_.variable_count() - first);
  indicated_.resize(problem_.variable_count());
  variable_of_.resize(first_column, -1);
  for (int j = first; j < problem_.variable_count(); ++j) {
    column_of_.push_back(first_column + j - first);
    variable_of_.push_back(j);
    update_variable(j);
  }
}

void Formulation::update_variable(int index) {
  if (index >= column_of_.size()) return;
  const Variable& variable = problem_.variables()[index];
  Columns& columns = program_.columns;
  columns.cost[column_of_[index]] = sign() * variable.cost;
  columns.lower[column_of_[index]] = variable.lower;
  columns.upper[column_of_[index]] = variable.upper;
  for (const int row : indicated_[index]) set_sides(row);
}

void Formulation::take_row(int index) {
  const Row& row = problem_.rows()[index];
  user_rows_.push_back({static_cast<int>(program_.rows.size())});
  user_row_of_.resize(program_.rows.size(), -1);
  user_row_of_.push_back(index);
  program_.rows.push_back({renumbered(row.terms, column_of_)});
  if (row.indicator >= 0) indicated_[row.indicator].push_back(index);
  has_indicators_ |= row.indicator >= 0;
  update_row(index);
}

void Formulation::update_row(int index) {
  if (index >= user_rows_.size()) return;
  has_changed_rows_ = true;
  if (int& oracle = user_rows_[index].oracle; oracle >= 0)
    oracles_[std::exchange(oracle, -1)].reset();
  set_sides(index);
}

// A robust row has an oracle for as long as it is switched on. Its place is taken at once, so that
// cuts can move between engines of the same problem.
void Formulation::set_sides(int index) {
  const Row& row = problem_.rows()[index];
  UserRow& own = user_rows_[index];
  LinearRow& linear = program_.rows[own.row];
  const bool on = (row.indicator < 0 || problem_.variables()[row.indicator].lower > 0) &&
                  !std::ranges::binary_search(noise_rows_, index);
  linear.lower = on ? row.lower : -kInfinity;
  linear.upper = on ? row.upper : kInfinity;
  if (row.budget == 0 || row.deviation == 0) return;
  if (own.oracle < 0) {
    own.oracle = static_cast<int>(oracles_.size());
    oracles_.emplace_back();
  }
  if (on && !oracles_[own.oracle]) {
    oracles_[own.oracle] = std::make_unique<RobustRow>(index, linear, row.budget, row.deviation);
  } else if (!on) {
    oracles_[own.oracle].reset();
  }
}

void Formulation::take_block(int index) {
  SplitBlock split = split_block(problem_.blocks()[index].data());
  for (auto& [rows, data] : split.pieces) {
    for (auto* variables :
         {&data.dense.variables, &data.low_rank.variables, &data.sparse.variables}) {
      for (int& j : *variables) j = j == kConstant ? kOne : column_of_[j];
    }
    factor_low_rank(data);
    program_.blocks.emplace_back(std::move(data));
    block_origins_.push_back({index, std::move(rows)});
  }
  for (const auto& [i, j, entry] : split.scalars) {
    scalar_origins_.push_back({static_cast<int>(program_.rows.size()), {index, i, j}});
    LinearRow row = Cut{.terms = to_engine(entry), .witness = {}}.as_row();
    if (i != j) row.upper = row.lower;
    program_.rows.push_back(std::move(row));
  }
}

void Formulation::take_cone(int index) {
  const Cone& cone = problem_.cones()[index];
  std::vector<std::vector<Term>> members;
  members.reserve(cone.members.size());
  for (const Affine& member : cone.members) members.push_back(to_engine(member));
  const auto switch_of = [&](int column) {
    Switch own = switches_[variable_of(column)];
    if (own.binary >= 0) own.binary = column_of_[own.binary];
    return own;
  };
  if (cone.kind == ConeKind::kSecondOrder || cone.kind == ConeKind::kRotated) {
    quadratic_cones_.emplace_back(
        index, QuadraticCone(cone.kind, std::move(members), program_,
                             switches_.empty() ? QuadraticCone::SwitchOf() : switch_of));
    block_origins_.resize(program_.blocks.size());
  } else {
    LinearRow& all = other_cones_.emplace_back(LinearRow{.terms = {}, .lower = 0});
    for (const std::vector<Term>& member : members) {
      all.lower = std::max(all.lower, std::abs(member.front().coefficient));
      all.terms.insert(all.terms.end(), member.begin() + 1, member.end());
    }
    oracles_.push_back(std::make_unique<SmoothCone>(index, cone, std::move(members)));
  }
}

std::vector<Term> Formulation::to_engine(const Affine& function) const {
  std::vector<Term> terms = renumbered(function.terms, column_of_);
  terms.push_back({kOne, function.constant});
  return collect_terms(std::move(terms));
}

Vector Formulation::to_engine(std::span<const double> y) const {
  Vector point = Vector::Unit(program_.columns.count(), kOne);
  for (std::size_t j = 0; j < y.size(); ++j) point[column_of_[j]] = y[j];
  for (const auto& [index, cone] : quadratic_cones_) cone.complete(point);
  return point;
}

std::vector<double> Formulation::to_user(const Vector& y) const {
  std::vector<double> point;
  point.reserve(column_of_.size());
  for (const int column : column_of_) point.push_back(y[column]);
  return point;
}

std::optional<Affine> Formulation::to_user(const Cut& cut) const {
  Affine function{{}, cut.terms.front().coefficient};
  for (const auto& [column, a] : cut.terms) {
    if (column <= kShift) continue;
    if (variable_of(column) < 0) return std::nullopt;
    function.terms.push_back({variable_of(column), a});
  }
  return function;
}

Dual Formulation::to_user(const Multipliers& multipliers) const {
  Dual dual;
  for (const UserRow& row : user_rows_) dual.rows.push_back(multipliers.rows[row.row]);
  for (const Cone& cone : problem_.cones()) dual.cones.emplace_back(cone.members.size());
  for (const auto& [row, entry] : scalar_origins_) {
    const double multiplier = multipliers.rows[row];
    if (multiplier == 0) continue;
    if (entry.row == entry.column) {
      dual.factors.push_back({entry.block, {entry.row}, {std::sqrt(multiplier)}});
    } else {
      dual.entries.push_back({entry.block, entry.row, entry.column, multiplier / 2});
    }
  }

  std::vector<std::vector<double>> factors(program_.blocks.size());
  const auto append = [&](int block, const Matrix& w, double scale) {
    for (const double value : w.reshaped()) factors[block].push_back(scale * value);
  };
  for (int b = 0; b < multipliers.factors.size(); ++b) append(b, multipliers.factors[b], 1);
  for (const auto& [cut, multiplier] : multipliers.cuts) {
    if (cut->block >= 0) {
      append(cut->block, cut->witness, std::sqrt(multiplier));
    } else {
      oracles_[cut->oracle]->credit(*cut, multiplier, dual);
    }
  }
  std::vector<Eigen::Matrix2d> of_cones(factors.size(), Eigen::Matrix2d::Zero());
  for (std::size_t b = 0; b < factors.size(); ++b) {
    if (factors[b].empty()) continue;
    if (const BlockOrigin& origin = block_origins_[b]; origin.block >= 0) {
      dual.factors.push_back({origin.block, origin.rows, std::move(factors[b])});
    } else {
      const Eigen::Map<const Eigen::Matrix2Xd> w(factors[b].data(), 2, std::ssize(factors[b]) / 2);
      of_cones[b] = w.lazyProduct(w.transpose());
    }
  }
  for (const auto& [index, cone] : quadratic_cones_) {
    dual.cones[index] = cone.multiplier(of_cones, multipliers.rows);
  }
  return dual;
}

}  // namespace pierce::internal
