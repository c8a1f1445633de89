#include "cutting/faces/face.h"

#include <algorithm>
#include <numeric>

namespace pierce::internal {
namespace {

/// A sum or a minor is zero below this share of its terms.
constexpr double kVanished = 1e-14;
/// A minor of this share may hide an entry of its square root, so no less proves a contradiction.
constexpr double kClearContradiction = 1e-6;
constexpr int kMostFacePasses = 4;
constexpr double kLargestRatio = 1e3;

}  // namespace

Face::Face(const BarrierProblem& full)
    : homes_(full.columns->count()), cone_count_(full.cones.size()) {
  for (const PsdPart* part : full.blocks) {
    const Lmi& lmi = part->lmi();
    shapes_.push_back({&lmi, EntryTable::if_thin(lmi.data())});
    for (const int j : lmi.columns()) ++homes_[j];
  }
  for (const auto& [index, cone] : full.cones) {
    for (const int j : cone->columns()) ++homes_[j];
  }
}

Face::Image Face::resolve(int column) const {
  Image image{column};
  while (images_[image.column].column != image.column) {
    const Image& next = images_[image.column];
    image = {next.column, image.factor * next.factor,
             image.constant + image.factor * next.constant};
  }
  if (!columns_.fixed(image.column)) return image;
  return {kOne, 0, image.constant + image.factor * columns_.lower[image.column]};
}

void Face::add_to_sum(std::span<const Term> terms, double weight) {
  for (const auto& [j, a] : terms) {
    const Image image = resolve(j);
    sum_.constant += weight * a * image.constant;
    sum_.size += std::abs(weight * a * image.constant);
    if (image.factor != 0) sum_.terms.push_back({image.column, weight * a * image.factor});
  }
}

const Face::Sum& Face::sum_of(std::span<const Term> terms, std::span<const Term> less,
                              double weight) {
  sum_.terms.clear();
  sum_.constant = sum_.size = 0;
  add_to_sum(terms, 1);
  if (weight != 0) add_to_sum(less, -weight);
  if (std::abs(sum_.constant) <= kVanished * sum_.size) sum_.constant = 0;
  if (sum_.terms.size() > 1) merge_terms(sum_.terms, kVanished / 2);
  return sum_;
}

std::optional<double> Face::fixed_value(std::span<const Term> terms) {
  double value = 0;
  for (const auto& [j, a] : terms) {
    const Image image = resolve(j);
    if (image.factor != 0) return std::nullopt;
    value += a * image.constant;
  }
  return value;
}

// If so, its columns are fixed where they make it zero.
bool Face::is_zero_at_best(std::span<const Term> diagonal) {
  const Sum& sum = sum_of(diagonal);
  const auto best = [&](const Term& t) {
    return (t.coefficient > 0 ? columns_.upper : columns_.lower)[t.variable];
  };
  double most = sum.constant;
  double size = sum.size;
  for (const Term& term : sum.terms) {
    most += term.coefficient * best(term);
    size += std::abs(term.coefficient * best(term));
  }
  if (std::isinf(most) || std::abs(most) > kVanished * size) return false;
  for (const Term& term : sum.terms)
    columns_.lower[term.variable] = columns_.upper[term.variable] = best(term);
  return true;
}

void Face::confine(int column, double lower, double upper, double tolerance) {
  double& low = columns_.lower[column];
  double& high = columns_.upper[column];
  is_empty_ |= lower > high + tolerance || upper < low - tolerance;
  const double old_low = low;
  low = std::clamp(lower, low, high);
  high = std::clamp(upper, old_low, high);
  if (high - low < 1e-10 * std::min(columns_.unit[column], std::abs(high) + 1)) low = high;
}

// Makes the last sum zero.
void Face::impose(double tolerance) {
  std::vector<Term>& terms = sum_.terms;
  tolerance += kClearContradiction * sum_.size;
  if (terms.empty()) {
    is_empty_ |= std::abs(sum_.constant) > tolerance;
    return;
  }
  if (terms.size() == 2 && homes_[terms[1].variable] != 1) std::swap(terms[0], terms[1]);
  const auto [last, pivot] = terms.back();
  const double constant = -sum_.constant / pivot;
  if (terms.size() == 1) return confine(last, constant, constant, tolerance / std::abs(pivot));

  const int first = terms[0].variable;
  const double factor = -terms[0].coefficient / pivot;
  const double ratio = std::abs(factor) * columns_.unit[first] / columns_.unit[last];
  if (terms.size() > 2 || homes_[last] != 1 || std::max(ratio, 1 / ratio) > kLargestRatio) {
    equations_.push_back({terms, -sum_.constant, -sum_.constant});
    return;
  }
  const auto [lower, upper] = std::minmax(
      {(columns_.lower[last] - constant) / factor, (columns_.upper[last] - constant) / factor});
  confine(first, lower, upper, tolerance / std::abs(terms[0].coefficient));
  images_[last] = {first, factor, constant};
  expressed_.push_back(last);
  columns_.cost[first] += factor * columns_.cost[last];
  columns_.cost[kOne] += constant * columns_.cost[last];
  columns_.cost[last] = columns_.lower[last] = columns_.upper[last] = 0;
}

void Face::drop_row(Shape& shape, int row, Image image) {
  const EntryTable& table = *shape.table;
  const Vector& metric = shape.lmi->metric();
  shape.rows[row] = image;
  std::erase(shape.kept, row);
  ++rows_removed_;
  for (const int k : shape.kept) {
    sum_of(table.terms(row, k), table.terms(image.column, k), image.factor);
    impose(kClearContradiction * std::sqrt(metric[row] * metric[k]));
  }
}

// At least one row stays, so that the block does.
bool Face::drop_rows(Shape& shape) {
  const EntryTable& table = *shape.table;
  const int before = rows_removed_;
  std::vector<std::pair<int, double>> fixed;
  for (const int j : std::vector(shape.kept)) {
    if (shape.kept.size() == 1) break;
    if (is_zero_at_best(table.terms(j, j))) {
      drop_row(shape, j, {j, 0});
      continue;
    }
    if (!sum_.terms.empty() || !(sum_.constant > kClearContradiction * sum_.size)) continue;
    const double diagonal = sum_.constant;
    const auto copies = [&](const std::pair<int, double>& earlier) {
      const auto [i, own] = earlier;
      const std::optional<double> entry = fixed_value(table.terms(i, j));
      const double minor = entry ? 1 - *entry * *entry / (own * diagonal) : 1;
      if (minor > kVanished || minor < -kClearContradiction) return false;
      drop_row(shape, j, {i, *entry / own});
      return true;
    };
    if (std::none_of(fixed.begin(), fixed.end(), copies)) fixed.emplace_back(j, diagonal);
  }
  return rows_removed_ > before;
}

Face::Outcome Face::find(const Columns& columns) {
  columns_ = columns;
  images_.resize(columns.count());
  for (int j = 0; j < columns.count(); ++j) images_[j] = {j};
  expressed_.clear();
  equations_.clear();
  is_empty_ = false;
  rows_removed_ = 0;
  for (Shape& shape : shapes_) {
    shape.kept.resize(shape.lmi->order());
    std::iota(shape.kept.begin(), shape.kept.end(), 0);
    shape.rows.clear();
    for (const int i : shape.kept) shape.rows.push_back({i});
  }
  for (int pass = 0, goes_on = 1; goes_on != 0 && pass < kMostFacePasses; ++pass) {
    goes_on = 0;
    for (Shape& shape : shapes_) goes_on += shape.table && !is_empty_ && drop_rows(shape);
  }
  return is_empty_ ? Outcome::kEmpty : rows_removed_ > 0 ? Outcome::kSmaller : Outcome::kFull;
}

LinearRow Face::rewrite(const LinearRow& row) {
  const Sum& sum = sum_of(row.terms);
  double size = sum.size;
  for (const auto& [j, a] : row.terms) size += std::abs(a) * std::min(1.0, columns_.unit[j]);
  const auto shifted = [&](double side) {
    return std::abs(side - sum.constant) <= (sum.terms.empty() ? 1e-9 : 100 * kVanished) * size
               ? 0
               : side - sum.constant;
  };
  return {sum.terms, shifted(row.lower), shifted(row.upper)};
}

Lmi Face::reduce_block(const Shape& shape) {
  const int order = static_cast<int>(shape.kept.size());
  std::vector<Coefficient> all;
  for (int j = 0; j < order; ++j) {
    for (int i = j; i < order; ++i) {
      const Sum& sum = sum_of(shape.table->terms(shape.kept[i], shape.kept[j]));
      if (sum.constant != 0) all.push_back({kOne, i, j, sum.constant});
      for (const auto& [column, value] : sum.terms) all.push_back({column, i, j, value});
    }
  }
  std::stable_sort(all.begin(), all.end(),
                   [](const auto& a, const auto& b) { return a.variable < b.variable; });
  Lmi lmi(to_sparse_block(order, all));
  lmi.set_metric(shape.lmi->metric()(shape.kept));
  return lmi;
}

BarrierProblem Face::restrict(const BarrierProblem& full) {
  own_parts_.clear();
  lmis_.clear();
  own_rows_.clear();
  parts_.assign(full.blocks.begin(), full.blocks.end());
  for (std::size_t b = 0; b < shapes_.size(); ++b) {
    if (shapes_[b].kept.size() == shapes_[b].rows.size()) continue;
    parts_[b] =
        own_parts_.emplace_back(PsdPart::of(lmis_.emplace_back(reduce_block(shapes_[b])))).get();
  }
  rows_.assign(full.rows.begin(), full.rows.end());
  const auto is_expressed = [&](const Term& term) {
    return images_[term.variable].column != term.variable;
  };
  for (const LinearRow*& row : rows_) {
    if (!expressed_.empty() && std::any_of(row->terms.begin(), row->terms.end(), is_expressed))
      row = &own_rows_.emplace_back(rewrite(*row));
  }
  for (const LinearRow& row : equations_) {
    if (!own_rows_.emplace_back(rewrite(row)).terms.empty()) rows_.push_back(&own_rows_.back());
  }
  return {&columns_, rows_, parts_, full.cones};
}

// If X = Q R Q' for the smaller block R, then the dual matrix W W' acts on R as Q'W W'Q.
void Face::restrict(WarmStart& warm) const {
  for (const int j : expressed_)
    warm.reduced_costs[images_[j].column] += images_[j].factor * warm.reduced_costs[j];
  for (std::size_t b = 0; b < warm.multipliers.factors.size(); ++b) {
    const Shape& shape = shapes_[b];
    Matrix& factor = warm.multipliers.factors[b];
    if (shape.kept.size() == shape.rows.size() || factor.size() == 0) continue;
    for (int i = factor.rows() - 1; i >= 0; --i) {
      const Image& image = shape.rows[i];
      if (image.column != i) factor.row(image.column) += image.factor * factor.row(i);
    }
    factor = factor(shape.kept, Eigen::all).eval();
  }
}

void Face::lift(Vector& y) const {
  for (auto j = expressed_.rbegin(); j != expressed_.rend(); ++j) {
    y[*j] = images_[*j].factor * y[images_[*j].column] + images_[*j].constant;
  }
}

void Face::lift(std::vector<Matrix>& factors) const {
  for (std::size_t b = 0; b < factors.size(); ++b) {
    const Shape& shape = shapes_[b];
    if (shape.kept.size() == shape.rows.size() || factors[b].size() == 0) continue;
    Matrix padded = Matrix::Zero(std::ssize(shape.rows), factors[b].cols());
    padded(shape.kept, Eigen::all) = factors[b];
    factors[b] = std::move(padded);
  }
}

}  // namespace pierce::internal
