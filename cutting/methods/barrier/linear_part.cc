#include "cutting/methods/barrier/linear_part.h"

#include <algorithm>
#include <utility>

namespace pierce::internal {

void LinearPart::attach(std::span<const Reduction::Reduced> rows, const Columns& columns,
                        std::span<const int> unknown_of) {
  terms_.clear();
  inequalities_.clear();
  equations_.clear();
  const auto add = [&](std::vector<Side>& to, std::span<const Term> given, double side, double sign,
                       const Reduction::Reduced* row) {
    if (std::isinf(side)) return;
    const auto first = static_cast<int>(terms_.size());
    for (const auto& [j, a] : given) terms_.push_back({unknown_of[j], sign * a});
    to.push_back({first, static_cast<int>(terms_.size()), -sign * side, row, sign});
  };
  for (int j = 0; j < columns.count(); ++j) {
    if (unknown_of[j] < 0) continue;
    const Term itself{j, 1};
    add(inequalities_, {&itself, 1}, columns.lower[j], 1, nullptr);
    add(inequalities_, {&itself, 1}, columns.upper[j], -1, nullptr);
  }
  for (const Reduction::Reduced& row : rows) {
    const bool equation = row.lower == row.upper;
    add(equation ? equations_ : inequalities_, row.terms, row.lower, 1, &row);
    if (!equation) add(inequalities_, row.terms, row.upper, -1, &row);
  }
  join_rows();
}

void LinearPart::join_rows() {
  outer_rows_.clear();
  for (std::vector<Side>* sides : {&inequalities_, &equations_}) {
    for (Side& side : *sides) side.outer = -1;
  }
  for (const Side& side : equations_) outer_rows_.push_back({terms(side)});
}

// The Schur matrix must stay definite without them. So each of their unknowns needs a bound, or a
// cone that has no more unknowns than members.
bool LinearPart::set_long_rows_apart(std::span<const std::vector<int>> cliques, int unknowns) {
  constexpr int kLongestJoinedRow = 12;
  constexpr std::size_t kConeMembers = 3;
  std::vector<bool> is_held(unknowns);
  for (const std::vector<int>& clique : cliques) {
    if (clique.size() > unknowns / 3) return false;
    for (const int u : clique) is_held[u] = is_held[u] || clique.size() <= kConeMembers;
  }
  for (const Side& side : inequalities_) {
    if (side.end - side.first == 1) is_held[terms(side).front().variable] = true;
  }
  const auto may_go = [&](const Side& side) {
    return side.end - side.first > kLongestJoinedRow &&
           std::ranges::all_of(terms(side),
                               [&](const Term& term) { return is_held[term.variable]; });
  };
  for (int i = 0; i < equations_.size(); ++i) {
    outer_rows_[i].is_apart = may_go(equations_[i]);
    if (outer_rows_[i].is_apart) equations_[i].outer = i;
  }
  for (Side& side : inequalities_) {
    if (!may_go(side)) continue;
    side.outer = static_cast<int>(outer_rows_.size());
    outer_rows_.push_back({terms(side), true});
  }
  if (3 * outer_rows_.size() > std::size_t(2) * unknowns) join_rows();
  return has_rows_apart();
}

void LinearPart::add_cliques(std::vector<std::vector<int>>& cliques) const {
  for (const std::vector<Side>* sides : {&inequalities_, &equations_}) {
    for (const Side& side : *sides) {
      if (side.end - side.first < 2 || side.outer >= 0) continue;
      std::vector<int>& clique = cliques.emplace_back();
      for (const Term& term : terms(side)) clique.push_back(term.variable);
    }
  }
}

void LinearPart::start(const Vector& y, const Vector& units, double margin, double product) {
  for (Vector* v : {&s_, &z_, &shift_, &ds_, &dz_, &predictor_}) v->setZero(inequality_count());
  w_.setZero(static_cast<Eigen::Index>(equations_.size()));
  for (int i = 0; i < inequality_count(); ++i) {
    const Side& side = inequalities_[i];
    const double value = activity(terms(side), y) + side.constant;
    double size = 0;
    for (const auto& [j, a] : terms(side)) size = std::max(size, std::abs(a) * units[j]);
    s_[i] = side.row == nullptr ? value : std::max(std::abs(value), margin * size);
    shift_[i] = s_[i] - value;
    z_[i] = product / s_[i];
  }
}

void LinearPart::raise_multipliers(std::span<const double> of_rows, const Vector& reduced_costs,
                                   std::span<const int> column_of) {
  const auto of_source = [&](const Reduction::Source& source) {
    return source.row < of_rows.size() ? of_rows[source.row] / source.factor : 0;
  };
  for (int i = 0; i < inequality_count(); ++i) {
    const Side& side = inequalities_[i];
    const int j = column_of[terms(side).front().variable];
    const double old = side.row != nullptr
                           ? of_source(side.sign > 0 ? side.row->of_lower : side.row->of_upper)
                       : j < reduced_costs.size() ? reduced_costs[j]
                                                  : 0;
    z_[i] += std::max(0.0, side.sign * old);
  }
  for (int i = 0; i < equations_.size(); ++i) {
    const Reduction::Reduced& row = *equations_[i].row;
    w_[i] = of_source(row.of_lower) +
            (row.of_upper.row != row.of_lower.row ? of_source(row.of_upper) : 0);
  }
}

double LinearPart::complementarity_after(Steps steps) const {
  return (s_ + steps.slack * ds_).dot(z_ + steps.dual * dz_);
}

double LinearPart::shift_gain(const Vector& y) const {
  double gain = 0;
  for (int i = 0; i < equations_.size(); ++i) {
    gain += w_[i] * (activity(terms(equations_[i]), y) + equations_[i].constant);
  }
  return std::abs(gain) + shift_.dot(z_);
}

void LinearPart::credit(std::vector<double>& multipliers) const {
  for (int i = 0; i < inequality_count(); ++i) {
    const Side& side = inequalities_[i];
    if (side.row != nullptr) Reduction::credit(*side.row, side.sign * z_[i], multipliers);
  }
  for (int i = 0; i < equations_.size(); ++i) {
    Reduction::credit(*equations_[i].row, w_[i], multipliers);
  }
}

std::vector<Affine> LinearPart::functions(bool of_equations) const {
  std::vector<Affine> functions;
  for (const Side& side : of_equations ? equations_ : inequalities_) {
    functions.push_back({{terms(side).begin(), terms(side).end()}, side.constant});
  }
  return functions;
}

void LinearPart::save(Iterate& iterate) const {
  for (int i = 0; i < inequality_count(); ++i) {
    iterate.cones.push_back({Matrix::Constant(1, 1, std::sqrt(z_[i])), shift_[i]});
  }
  iterate.of_equations = w_;
}

void LinearPart::load(const Iterate& iterate) {
  const auto cones = std::span(iterate.cones).last(inequality_count());
  for (int i = 0; i < inequality_count(); ++i) {
    z_[i] = cones[i].factor.squaredNorm();
    shift_[i] = cones[i].shift;
  }
  w_ = iterate.of_equations;
}

double LinearPart::add_schur(NewtonSystem& system) {
  predictor_.setZero();
  has_predictor_ = false;
  double work = 0;
  for (int i = 0; i < inequality_count(); ++i) {
    const Side& side = inequalities_[i];
    const double length = side.end - side.first;
    work += 300 * length + 1000;
    if (side.outer >= 0) {
      outer_rows_[side.outer].give = s_[i] / z_[i];
    } else {
      system.add_outer(terms(side), z_[i] / s_[i]);
      work += 6 * length * length;
    }
  }
  return work;
}

void LinearPart::spread(const Side& side, double weight, Vector& sums) const {
  for (const auto& [j, a] : terms(side)) sums[j] += weight * a;
}

void LinearPart::add_right_side(double target, Vector& right_side) const {
  for (int i = 0; i < inequality_count(); ++i) {
    spread(inequalities_[i], (target + shift_[i] * z_[i] - predictor_[i]) / s_[i], right_side);
  }
  for (int i = 0; i < equations_.size(); ++i) spread(equations_[i], w_[i], right_side);
}

void LinearPart::equation_residual(const Vector& y, Vector& residual) const {
  residual.setZero(std::ssize(outer_rows_));
  for (int i = 0; i < equations_.size(); ++i) {
    residual[i] = -activity(terms(equations_[i]), y) - equations_[i].constant;
  }
}

void LinearPart::set_direction(const Vector& dy, const Vector& dw, double target) {
  for (int i = 0; i < inequality_count(); ++i) {
    ds_[i] = activity(terms(inequalities_[i]), dy) - shift_[i];
  }
  dz_ = (target - predictor_.array() - z_.array() * ds_.array()) / s_.array() - z_.array();
  // A row that is apart has its dz more exactly than its ds.
  for (int i = 0; i < inequality_count() && dw.size() > w_.size(); ++i) {
    if (const int outer = inequalities_[i].outer; outer >= 0)
      dz_[i] = (target - predictor_[i] + z_[i] * shift_[i]) / s_[i] - z_[i] + dw[outer];
  }
  dw_ = dw.head(w_.size());
  if (!std::exchange(has_predictor_, true)) predictor_ = ds_.cwiseProduct(dz_);
}

void LinearPart::subtract_new_dual(Vector& residual) const {
  for (int i = 0; i < inequality_count(); ++i) spread(inequalities_[i], -z_[i] - dz_[i], residual);
  for (int i = 0; i < equations_.size(); ++i) spread(equations_[i], -w_[i] - dw_[i], residual);
}

void LinearPart::correct_direction(const Vector& dy, const Vector& dw) {
  for (int i = 0; i < inequality_count(); ++i) {
    const double change = activity(terms(inequalities_[i]), dy);
    ds_[i] += change;
    dz_[i] += inequalities_[i].outer >= 0 ? dw[inequalities_[i].outer] : -z_[i] * change / s_[i];
  }
  dw_ += dw.head(w_.size());
}

void LinearPart::limit(Steps& steps) const {
  for (int i = 0; i < inequality_count(); ++i) {
    if (s_[i] + steps.slack * ds_[i] < 0) steps.slack = -s_[i] / ds_[i];
    if (z_[i] + steps.dual * dz_[i] < 0) steps.dual = -z_[i] / dz_[i];
  }
}

void LinearPart::commit(Steps steps) {
  s_ += steps.slack * ds_;
  shift_ *= 1 - steps.slack;
  z_ += steps.dual * dz_;
  w_ += steps.dual * dw_;
}

}  // namespace pierce::internal
