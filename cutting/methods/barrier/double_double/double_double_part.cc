#include "cutting/methods/barrier/double_double/double_double_part.h"

#include <algorithm>

#include "cutting/core/packed.h"

namespace pierce::internal {
namespace {

/// The first shift that is tried where rounding has left S just outside the cone.
constexpr double kRoundingShift = 1e-16;
/// One product alone takes as long as so many in a vectorised loop.
constexpr std::size_t kScalarCost = 10;

DoubleDouble product_with(const std::vector<Entry>& entries, const DoubleDoubleMatrix& t) {
  DoubleDouble sum;
  for (const Entry& e : entries) sum += t(e.row, e.column) * e.value;
  return sum;
}

DoubleDouble product_with(const std::vector<Entry>& entries, const DoubleDoubleMatrix& a,
                          const DoubleDoubleMatrix& b) {
  DoubleDouble sum;
  for (const Entry& e : entries) {
    DoubleDouble entry;
    for (int l = 0; l < b.rows(); ++l) entry += a(e.row, l) * b(l, e.column);
    sum += entry * e.value;
  }
  return sum;
}

/// T = Z F inv(S) as a product: the columns of Z F that are not zero, and those rows of inv(S).
std::pair<DoubleDoubleMatrix, DoubleDoubleMatrix> halves_of(const std::vector<Entry>& entries,
                                                            const DoubleDoubleMatrix& z,
                                                            const DoubleDoubleMatrix& inverse) {
  int count = 0;
  for (std::size_t e = 0; e < entries.size(); ++e)
    count += e == 0 || entries[e].column != entries[e - 1].column;
  DoubleDoubleMatrix images(z.rows(), count);
  DoubleDoubleMatrix rows(count, z.rows());
  auto e = entries.begin();
  for (int p = 0; p < count; ++p) {
    const int l = e->column;
    for (; e != entries.end() && e->column == l; ++e) images.add_column(p, e->value, z, e->row);
    for (int j = 0; j < z.rows(); ++j) rows.set(p, j, inverse(j, l));
  }
  return {std::move(images), std::move(rows)};
}

std::vector<Entry> entries_of(const Lmi& lmi, int slot) {
  std::vector<Entry> entries;
  if (slot >= lmi.first_sparse()) {
    for (const Entry& e : lmi.data().sparse.of(slot - lmi.first_sparse())) {
      entries.push_back(e);
      if (e.row != e.column) entries.push_back({e.column, e.row, e.value});
    }
    std::stable_sort(entries.begin(), entries.end(),
                     [](const Entry& a, const Entry& b) { return a.column < b.column; });
    return entries;
  }
  Matrix full = Matrix::Zero(lmi.order(), lmi.order());
  if (const int m = slot - lmi.first_low_rank(); m >= 0) {
    const LowRankMatrices& low = lmi.data().low_rank;
    for (int r = low.starts[m]; r < low.starts[m + 1]; ++r) {
      full += low.weights[r] * lmi.factors().col(r).lazyProduct(lmi.factors().col(r).transpose());
    }
    fill_upper(full);
  } else {
    unpack(lmi.data().packed(slot), full);
  }
  for (int j = 0; j < full.cols(); ++j) {
    for (int i = 0; i < full.rows(); ++i) {
      if (full(i, j) != 0) entries.push_back({i, j, full(i, j)});
    }
  }
  return entries;
}

}  // namespace

std::vector<DoubleDoublePart::Summand> DoubleDoublePart::summands_of(
    const Lmi& lmi, std::span<const int> unknown_of, const Vector& y) {
  std::vector<Summand> summands;
  for (int slot = 0; slot < lmi.slot_count(); ++slot) {
    const int j = lmi.columns()[slot];
    if (unknown_of[j] >= 0 || y[j] != 0)
      summands.push_back({unknown_of[j], y[j], entries_of(lmi, slot)});
  }
  return summands;
}

DoubleDoublePart::DoubleDoublePart(std::vector<Summand> summands, Vector metric,
                                   const DoubleDoubleMatrix& y, const Iterate::Cone& start)
    : summands_(std::move(summands)), metric_(std::move(metric)), shift_(start.shift) {
  std::stable_sort(summands_.begin(), summands_.end(),
                   [](const Summand& a, const Summand& b) { return a.unknown < b.unknown; });
  for (s_ = combine(y, 1, shift_); !DoubleDoubleMatrix(s_).factor() && shift_ < 1;) {
    shift_ = std::max(kRoundingShift, 4 * shift_);
    s_ = combine(y, 1, shift_);
  }
  DoubleDoubleMatrix w(order());
  for (int j = 0; j < order(); ++j) {
    for (int i = j; i < order(); ++i) w.set(i, j, start.factor(i, j));
  }
  z_ = ds_ = dz_ = DoubleDoubleMatrix(order());
  z_.add_product(w, w.transposed());
}

DoubleDoubleMatrix DoubleDoublePart::combine(const DoubleDoubleMatrix& y, double fixed_weight,
                                             double shift) const {
  DoubleDoubleMatrix x(static_cast<int>(metric_.size()));
  for (const Summand& summand : summands_) {
    const DoubleDouble weight =
        summand.unknown >= 0 ? y(summand.unknown) : fixed_weight * summand.fixed;
    for (const Entry& e : summand.entries) x.add(e.row, e.column, weight * e.value);
  }
  for (int i = 0; i < x.rows(); ++i) x.add(i, i, DoubleDouble(shift) * metric_[i]);
  return x;
}

DoubleDouble DoubleDoublePart::complementarity_after(Steps steps) const {
  DoubleDoubleMatrix s = s_;
  DoubleDoubleMatrix z = z_;
  s.add_multiple(steps.slack, ds_);
  z.add_multiple(steps.dual, dz_);
  return s.dot(z);
}

bool DoubleDoublePart::add_schur(DoubleDoubleMatrix& schur) {
  const int n = order();
  DoubleDoubleMatrix factor = s_;
  if (!factor.factor()) return false;
  inverse_ = DoubleDoubleMatrix(n);
  for (int i = 0; i < n; ++i) inverse_.set(i, i, 1);
  inverse_ = factor.solve(inverse_);
  has_predictor_ = false;

  std::size_t entries_left = 0;
  for (const Summand& summand : summands_)
    entries_left += summand.unknown >= 0 ? summand.entries.size() : 0;
  for (auto left = summands_.begin(); left != summands_.end(); ++left) {
    if (left->unknown < 0) continue;
    const auto [images, rows] = halves_of(left->entries, z_, inverse_);
    // T is formed whole only if the later matrices read a fair share of it.
    const bool is_formed = kScalarCost * entries_left > std::size_t(n) * n;
    DoubleDoubleMatrix t(is_formed ? n : 0);
    if (is_formed) t.add_product(images, rows);
    for (auto right = left; right != summands_.end(); ++right) {
      schur.add(
          right->unknown, left->unknown,
          is_formed ? product_with(right->entries, t) : product_with(right->entries, images, rows));
    }
    entries_left -= left->entries.size();
  }
  return true;
}

DoubleDoubleMatrix DoubleDoublePart::deflection(const DoubleDoubleMatrix& ds,
                                                DoubleDouble target) const {
  DoubleDoubleMatrix left = has_predictor_ ? predictor_ : DoubleDoubleMatrix(order());
  left.add_product(z_, ds);
  for (int i = 0; i < order(); ++i) left.add(i, i, -target);
  DoubleDoubleMatrix transpose(order());  // costs nothing where `left` is zero, and serves as well
  transpose.add_product(inverse_, left.transposed());
  return transpose;
}

void DoubleDoublePart::add_right_side(DoubleDouble target, DoubleDoubleMatrix& right_side) const {
  DoubleDoubleMatrix ds(order());
  for (int i = 0; i < order(); ++i) ds.set(i, i, DoubleDouble(-shift_) * metric_[i]);
  const DoubleDoubleMatrix t = deflection(ds, target);
  for (const Summand& summand : summands_) {
    if (summand.unknown >= 0) right_side.add(summand.unknown, 0, -product_with(summand.entries, t));
  }
}

void DoubleDoublePart::set_direction(const DoubleDoubleMatrix& dy, DoubleDouble target) {
  ds_ = combine(dy, 0, -shift_);
  const DoubleDoubleMatrix t = deflection(ds_, target);
  dz_ = DoubleDoubleMatrix(order());
  dz_.add_multiple(-0.5, t);
  dz_.add_multiple(-0.5, t.transposed());
  dz_.add_multiple(-1, z_);
  if (has_predictor_) return;
  predictor_ = DoubleDoubleMatrix(order());
  predictor_.add_product(dz_, ds_);
  has_predictor_ = true;
}

bool DoubleDoublePart::allows(bool slack, double step) const {
  DoubleDoubleMatrix moved = slack ? s_ : z_;
  moved.add_multiple(step, slack ? ds_ : dz_);
  return moved.factor();
}

bool DoubleDoublePart::commit(Steps steps, Iterate::Cone& rounded) {
  s_.add_multiple(steps.slack, ds_);
  z_.add_multiple(steps.dual, dz_);
  rounded.shift = shift_ *= 1 - steps.slack;
  DoubleDoubleMatrix factor = z_;
  if (!factor.factor()) return false;
  for (int j = 0; j < order(); ++j) {
    for (int i = j; i < order(); ++i) rounded.factor(i, j) = factor(i, j).high;
  }
  return true;
}

}  // namespace pierce::internal
