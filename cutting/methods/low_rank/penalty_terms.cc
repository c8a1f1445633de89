#include "cutting/methods/low_rank/penalty_terms.h"

#include <numeric>
#include <utility>

namespace pierce::internal {
namespace {

/// In units of a typical cost. A larger penalty moves its multiplier faster and slows the steps
/// down. That of a constraint with more entries may be larger.
double penalty_of(const ActiveSet::Constraint& constraint) {
  constexpr double kOfTriangle = 5.7;
  constexpr double kOfEntry = 4;
  constexpr double kOfProduct = 1.2;
  constexpr double kOfSide = 0.7;
  const int length = constraint.last - constraint.first;
  if (constraint.is_lattice_cut()) return kOfTriangle * std::pow(length * (length - 1) / 6.0, 0.7);
  if (length == 1) return kOfEntry;
  return (constraint.key.length > 0 ? kOfProduct : kOfSide) * std::sqrt(length);
}

template <class Visit>
void for_each_cut_length(Visit visit) {
  [&]<int... kMore>(std::integer_sequence<int, kMore...>) {
    (visit(std::integral_constant<int, 3 + kMore>()), ...);
  }
  (std::make_integer_sequence<int, ConstraintKey::kLongest - 2>());
}

}  // namespace

template <class Real>
void PenaltyTerms<Real>::load(const ActiveSet& set, int stride, double unit, double strength) {
  stride_ = stride;
  const auto count = static_cast<int>(set.constraints.size());
  const auto length_of = [&](int c) {
    const ActiveSet::Constraint& own = set.constraints[c];
    return own.is_lattice_cut() ? own.last - own.first : kOthers;
  };
  first_of_length_ = {};
  for (int c = 0; c < count; ++c) ++first_of_length_[length_of(c) + 1];
  std::partial_sum(first_of_length_.begin(), first_of_length_.end(), first_of_length_.begin());
  origins_.resize(count);
  std::array next_free = first_of_length_;
  for (int c = 0; c < count; ++c) origins_[next_free[length_of(c)]++] = c;

  for (Column* column : {&constants_, &penalties_, &floors_, &multipliers_, &next_, &sums_})
    column->resize(count);
  busy_.resize(count + 1);
  starts_.assign(count + 1, 0);
  places_.resize(set.term_count());
  coefficients_.resize(set.term_count());
  stiffness.setZero(stride);
  work = 0;
  for (int c = 0, filled = 0; c < count; ++c) {
    const ActiveSet::Constraint& own = set.constraints[origins_[c]];
    const int length = own.last - own.first;
    const bool is_like_last =
        c > 0 && c < first_of_length_[kOthers] && length == filled - starts_[c - 1];
    penalties_[c] = is_like_last ? penalties_[c - 1] : Real(strength * penalty_of(own));
    constants_[c] = Real(own.constant);
    floors_[c] = own.is_equation ? -std::numeric_limits<Real>::infinity() : 0;
    multipliers_[c] = Real(own.multiplier / unit);
    const Real weight = own.multiplier != 0 ? penalties_[c] : 0;
    for (const auto& [row, column, a] : set.terms_of(own)) {
      places_[filled] = own.is_lattice_cut() ? row : row * stride + column;
      coefficients_[filled++] = Real(a);
      const Real share = own.is_lattice_cut() ? 1 / Real(length) : Real(a * a);
      stiffness[row] += weight * share;
      stiffness[column] += weight * share;
    }
    starts_[c + 1] = filled;
    work += own.is_lattice_cut() ? 8 * length * length + 30 : 40 * length + 60;
  }
}

template <class Real>
void PenaltyTerms<Real>::store_multipliers(ActiveSet& set, double unit) const {
  for (int c = 0; c < origins_.size(); ++c)
    set.constraints[origins_[c]].multiplier = unit * multipliers_[c];
}

template <class Real>
template <int kLength>
void PenaltyTerms<Real>::sum_cuts(const Real* x) {
  const int first = first_of_length_[kLength];
  const int last = first_of_length_[kLength + 1];
  const std::ptrdiff_t stride = stride_;
  const int* rows = places_.data() + starts_[first];
  const Real* c = coefficients_.data() + starts_[first];
  Real* __restrict const sums = sums_.data();
  for (int cut = first; cut < last; ++cut, rows += kLength, c += kLength) {
    Real sum = 0;
#pragma GCC unroll 16
    for (int s = 1; s < kLength; ++s) {
      const Real* row = x + rows[s] * stride;
      Real inner = c[0] * row[rows[0]];
#pragma GCC unroll 16
      for (int t = 1; t < s; ++t) inner += c[t] * row[rows[t]];
      sum += c[s] * inner;
    }
    sums[cut] = sum;
  }
}

template <class Real>
template <int kLength>
void PenaltyTerms<Real>::weigh_cuts(Real* __restrict weights) {
  const int first = first_of_length_[kLength];
  const int count = first_of_length_[kLength + 1] - first;
  const std::ptrdiff_t stride = stride_;
  const Real* const next = next_.data() + first;
  int* const busy = busy_.data();
  int busy_count = 0;
  for (int cut = 0; cut < count; ++cut) {
    busy[busy_count] = cut;
    busy_count += next[cut] > 0;
  }
  const int* const all_rows = places_.data() + starts_[first];
  const Real* const all_coefficients = coefficients_.data() + starts_[first];
  for (const std::ptrdiff_t cut : std::span(busy, busy_count)) {
    const int* const rows = all_rows + cut * kLength;
    const Real* const c = all_coefficients + cut * kLength;
    const Real multiplier = next[cut];
#pragma GCC unroll 16
    for (int s = 1; s < kLength; ++s) {
      Real* row = weights + rows[s] * stride;
      const Real weight = multiplier * c[s];
#pragma GCC unroll 16
      for (int t = 0; t < s; ++t) row[rows[t]] -= weight * c[t];
    }
  }
}

template <class Real>
double PenaltyTerms<Real>::weigh(const Real* x, Real* weights) {
  const auto count = static_cast<int>(origins_.size());
  const int* const places = places_.data();
  const Real* const coefficients = coefficients_.data();
  for_each_cut_length([&](auto length) { sum_cuts<length>(x); });
  for (int c = first_of_length_[kOthers]; c < count; ++c) {
    std::array<Real, 4> sums{};
    int t = starts_[c];
    for (const int end = starts_[c + 1] - 3; t < end; t += 4) {
      for (int u = 0; u < 4; ++u) sums[u] += coefficients[t + u] * x[places[t + u]];
    }
    for (; t < starts_[c + 1]; ++t) sums[0] += coefficients[t] * x[places[t]];
    sums_[c] = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }
  next_ = (multipliers_ - penalties_ * (sums_ + constants_)).max(floors_);
  for_each_cut_length([&](auto length) { weigh_cuts<length>(weights); });
  for (int c = first_of_length_[kOthers]; c < count; ++c) {
    const Real multiplier = next_[c];
    for (int t = starts_[c], end = multiplier != 0 ? starts_[c + 1] : t; t < end; ++t)
      weights[places[t]] -= multiplier * coefficients[t];
  }
  return (next_ * sums_ + (next_ - multipliers_) * (next_ + multipliers_) / (2 * penalties_)).sum();
}

template <class Real>
double PenaltyTerms<Real>::update() {
  if (is_empty()) return 0;
  const double moved = ((next_ - multipliers_) / penalties_).abs().maxCoeff();
  multipliers_ = next_;
  return moved;
}

template class PenaltyTerms<float>;
template class PenaltyTerms<double>;

}  // namespace pierce::internal
