#include "cutting/oracles/pair_block.h"

#include <map>

namespace pierce::internal {

PairBlock::PairBlock(const Lmi& lmi, int index)
    : index_(index), metric_a_(lmi.metric()[0]), metric_b_(lmi.metric()[1]) {
  std::array<Vector, 3> entries;
  for (int e = 0; e < 3; ++e) {
    Eigen::Matrix2d unit = Eigen::Matrix2d::Zero();
    unit(e == 0 ? 0 : 1, e == 2 ? 1 : 0) = 1;
    lmi.inner_products(unit, entries[e]);
  }
  std::map<int, Values> sums{{kOne, {}}};
  for (int slot = 0; slot < lmi.slot_count(); ++slot) {
    Values& sum = sums[lmi.columns()[slot]];
    sum = {sum.a + entries[0][slot], sum.x + entries[1][slot], sum.b + entries[2][slot]};
  }
  for (const auto& [j, sum] : sums) {
    columns_.push_back({j, sum.a, sum.x, sum.b});
    moves_a_ |= j > kShift && sum.a != 0;
    moves_b_ |= j > kShift && sum.b != 0;
  }
  moves_a_ |= !(columns_.front().a > 0) || !moves_b_;
  moves_b_ |= !(columns_.front().b > 0);
}

PairBlock::Values PairBlock::at(const Vector& y) const {
  Values values{};
  for (const auto& [j, a, x, b] : columns_)
    values = {values.a + a * y[j], values.x + x * y[j], values.b + b * y[j]};
  return values;
}

Cut PairBlock::cut(double p, double q) const {
  const double length = std::sqrt(p * p * metric_a_ + q * q * metric_b_);
  p /= length;
  q /= length;
  Cut cut{.terms = {}, .size = 1, .block = index_, .witness = Eigen::Vector2d(p, q)};
  cut.terms.reserve(columns_.size());
  for (const auto& [j, a, x, b] : columns_) {
    const double value = p * p * a + 2 * p * q * x + q * q * b;
    if (value != 0 || j == kOne) cut.terms.push_back({j, value});
  }
  return cut;
}

std::optional<Cut> PairBlock::separate(Values values, double tolerance) const {
  const double root = std::sqrt(metric_a_ * metric_b_);
  const double a = values.a / metric_a_;
  const double x = values.x / root;
  const double b = values.b / metric_b_;
  if (a >= 0 && b >= 0 && x * x <= (1 + tolerance) * a * b) return std::nullopt;
  const auto in_metric = [&](double p, double q) {
    return cut(p / std::sqrt(metric_a_), q / std::sqrt(metric_b_));
  };
  if (!moves_a_) return in_metric(x, -a);
  if (!moves_b_) return in_metric(-b, x);
  // The larger diagonal entry after the move has no cancellation.
  const double larger = std::abs(a - b) / 2 + std::hypot((a - b) / 2, x);
  if (!(larger > 0)) return in_metric(1, 0);
  return a > b ? in_metric(x, -larger) : in_metric(-larger, x);
}

void PairBlock::add_dual_cut(const Matrix& factor, std::vector<Cut>& cuts) const {
  if (factor.size() == 0) return;
  const double a = metric_a_ * factor.row(0).squaredNorm();
  const double b = metric_b_ * factor.row(1).squaredNorm();
  const double x = std::sqrt(metric_a_ * metric_b_) * factor.row(0).dot(factor.row(1));
  const double larger = std::abs(a - b) / 2 + std::hypot((a - b) / 2, x);
  if (!(larger > 0)) return;
  cuts.push_back(cut((a > b ? larger : x) / std::sqrt(metric_a_),
                     (a > b ? x : larger) / std::sqrt(metric_b_)));
}

void PairBlock::first_cuts(const Columns& bounds, std::vector<Cut>& cuts) const {
  for (const double p : {1, 0}) {
    Cut diagonal = cut(p, 1 - p);
    double least = 0;
    for (const auto& [j, value] : diagonal.terms) least += value * bounds.cheapest_side(j, value);
    if (!(least >= 0)) cuts.push_back(std::move(diagonal));
  }
}

}  // namespace pierce::internal
