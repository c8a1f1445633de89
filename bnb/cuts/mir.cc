#include "bnb/cuts/mir.h"

#include <algorithm>

namespace pierce::internal {
namespace {

/// Outside these limits on f(b), a cut is weak or its errors are magnified.
constexpr double kLeastFraction = 0.02;
constexpr double kMostFraction = 0.99;
constexpr double kLargestQuotient = 1e6;
constexpr double kLeastDepth = 1e-3;
constexpr std::size_t kMostDivisors = 8;
/// The side is widened by this share of the terms, for the rounding errors that it came with.
constexpr double kSideError = 1e-10;
/// A term below this share of a cut's largest gives way to its column's bound.
constexpr double kSmallestTerm = 1e-7;
constexpr double kRoundingWorkPerTerm = 150;

double fraction_of(double value) { return value - std::floor(value); }

double rounded(double a, double fraction) {
  return std::floor(a) + std::max(0.0, fraction_of(a) - fraction) / (1 - fraction);
}

}  // namespace

// Among bounds that are equally near, one that depends on a binary variable gives the better cuts.
void Rounder::set_point(const Vector& y) {
  y_ = y;
  nearest_.assign(columns_.size(), {});
  for (int j = 0; j < columns_.size(); ++j) {
    const RoundedColumn& own = columns_[j];
    const auto consider = [&](const VariableBound& bound, double sign, double preference) {
      const double distance = sign * (y[j] - bound.constant - bound.slope * y[bound.binary]);
      if (distance - preference * own.unit < nearest_[j].distance)
        nearest_[j] = {bound, sign, distance};
    };
    consider({.constant = own.lower}, 1, 0);
    consider({.constant = own.upper}, -1, 0);
    for (const bool is_upper : {false, true}) {
      for (const VariableBound& bound : own.variable_bounds[is_upper]) {
        const bool is_first = nearest_[j].bound.binary == kOne;
        const bool is_fractional = distance_to_integer(y[bound.binary]) > kIntegrality;
        consider(bound, is_upper ? -1 : 1,
                 is_first && is_fractional ? kIntegrality : -kIntegrality);
      }
    }
  }
  work_ += 2 * kRoundingWorkPerTerm * static_cast<double>(columns_.size());
}

// The integer terms and the constant gather in `scratch_`. False if the column has no bound.
bool Rounder::take_continuous(int j, double coefficient, double size) {
  const auto& [bound, sign, distance] = nearest_[j];
  if (std::isinf(distance)) return false;
  scratch_.add(kOne, coefficient * bound.constant, size * std::abs(bound.constant));
  scratch_.add(bound.binary, coefficient * bound.slope, size * std::abs(bound.slope));
  if (coefficient * sign > 0 && columns_[j].lower < columns_[j].upper) {
    shifted_.push_back({j, coefficient * sign});
    s_ += coefficient * sign * distance;
    s_squares_ += std::pow(coefficient * columns_[j].unit, 2);
  }
  return true;
}

bool Rounder::split(const RowSum& sum, double sign) {
  wholes_.clear();
  shifted_.clear();
  slacks_.clear();
  s_ = s_squares_ = 0;
  scratch_.reset(static_cast<int>(columns_.size()));
  work_ += 2 * kRoundingWorkPerTerm * static_cast<double>(sum.terms.columns().size() + 10);
  for (const int j : sum.terms.columns()) {
    const double coefficient = sign * sum.terms.value(j);
    if (columns_[j].is_integer || j == kOne) {
      scratch_.add(j, coefficient, sum.terms.size(j));
    } else if (sum.terms.has_cancelled(j)) {
      // What rounding may have left of the term widens the side.
      scratch_.add(kOne, 0, sum.terms.size(j) * (columns_[j].unit + std::abs(y_[j])));
    } else if (!take_continuous(j, coefficient, sum.terms.size(j))) {
      return false;
    }
  }
  for (const auto& [row, weight] : sum.rows) {
    const double coefficient = -sign * weight * row->sign;
    if (row->is_equation || coefficient <= 0) continue;
    slacks_.emplace_back(row, coefficient);
    s_ += coefficient * row->slack;
    s_squares_ += std::pow(coefficient * row->scale, 2);
  }
  side_ = 0;
  for (const int j : scratch_.columns()) {
    const auto& [bound, direction, distance] = nearest_[j];
    if (std::isinf(distance) || bound.constant != std::round(bound.constant)) return false;
    side_ += scratch_.value(j) * bound.constant +
             kSideError * scratch_.size(j) * (1 + std::abs(bound.constant));
    if (columns_[j].lower < columns_[j].upper && scratch_.value(j) != 0)
      wholes_.push_back({j, -scratch_.value(j) * direction, distance, direction < 0});
  }
  return true;
}

double Rounder::depth(double divisor) const {
  work_ += kRoundingWorkPerTerm * static_cast<double>(wholes_.size() + 4);
  const double fraction = fraction_of(side_ / divisor);
  if (!(fraction >= kLeastFraction && fraction <= kMostFraction)) return 0;
  const double weight = 1 / (divisor * (1 - fraction));
  double violation = -std::floor(side_ / divisor) - weight * s_;
  double squares = 1e-12 + weight * weight * s_squares_;
  for (const Whole& term : wholes_) {
    if (std::abs(term.a) > kLargestQuotient * divisor) return 0;
    const double a = rounded(term.a / divisor, fraction);
    violation += a * term.x;
    squares += a * a;
  }
  return violation / std::sqrt(squares);
}

void Rounder::complement(Whole& term) {
  const double range = columns_[term.column].upper - columns_[term.column].lower;
  side_ -= term.a * range;
  term = {term.column, -term.a, range - term.x, !term.is_from_upper};
}

// Returns 0 if no divisor gives a cut.
double Rounder::choose_divisor() {
  std::vector<double> divisors;
  double largest = 0;
  for (const Whole& term : wholes_) {
    largest = std::max(largest, std::abs(term.a));
    if (term.x > kIntegrality && divisors.size() < kMostDivisors &&
        std::ranges::find(divisors, std::abs(term.a)) == divisors.end())
      divisors.push_back(std::abs(term.a));
  }
  if (divisors.empty()) return 0;
  double best = 0;
  double deepest = kLeastDepth;
  const auto improves = [&](double divisor) {
    const double own = depth(divisor);
    if (!(own > deepest)) return false;
    std::tie(best, deepest) = std::pair(divisor, own);
    return true;
  };
  for (const double divisor : divisors) improves(divisor);
  improves(largest + 2 * std::abs(side_));
  if (best == 0) return 0;
  for (const double first = best; const double share : {0.5, 0.25, 0.125}) improves(share * first);
  std::size_t tries = 0;
  for (Whole& term : wholes_) {
    const RoundedColumn& own = columns_[term.column];
    if (term.x <= kIntegrality || !(own.upper - own.lower <= 1) || ++tries > kMostDivisors)
      continue;
    const auto before = std::pair(term, side_);
    complement(term);
    if (!improves(best)) std::tie(term, side_) = before;
  }
  return best;
}

std::optional<RoundedCut> Rounder::make_cut(double divisor) {
  const double fraction = fraction_of(side_ / divisor);
  scratch_.reset(static_cast<int>(columns_.size()));
  scratch_.add(kOne, std::floor(side_ / divisor));
  for (const Whole& term : wholes_) {
    const double a = (term.is_from_upper ? -1 : 1) * rounded(term.a / divisor, fraction);
    scratch_.add(term.column, -a);
    scratch_.add(
        kOne, a * (term.is_from_upper ? columns_[term.column].upper : columns_[term.column].lower));
  }
  const double weight = 1 / (divisor * (1 - fraction));
  for (const auto& [j, coefficient] : shifted_) {
    const double a = weight * coefficient * nearest_[j].sign;
    scratch_.add(j, a);
    scratch_.add(nearest_[j].bound.binary, -a * nearest_[j].bound.slope);
    scratch_.add(kOne, -a * nearest_[j].bound.constant);
  }
  for (const auto& [row, coefficient] : slacks_) {
    row->add_to(scratch_, weight * coefficient * row->sign);
    work_ += kRoundingWorkPerTerm * static_cast<double>(row->terms.size());
  }
  return finish();
}

// Makes a cut of `scratch_` >= 0.
std::optional<RoundedCut> Rounder::finish() {
  const auto size_of = [&](int j) { return std::abs(scratch_.value(j)) * columns_[j].unit; };
  double largest = 0;
  for (const int j : scratch_.columns()) largest = std::max(largest, j > kShift ? size_of(j) : 0);
  std::vector<Term> terms{{kOne, 0}};
  double squares = 0;
  for (const int j : scratch_.columns()) {
    const double a = scratch_.value(j);
    const double most = a > 0 ? columns_[j].upper : columns_[j].lower;
    if (j <= kShift || (size_of(j) < kSmallestTerm * largest && std::isfinite(most))) {
      terms.front().coefficient += a * most;
    } else if (!scratch_.has_cancelled(j)) {
      terms.push_back({j, a});
      squares += size_of(j) * size_of(j);
    }
  }
  work_ += 3 * kRoundingWorkPerTerm * static_cast<double>(scratch_.columns().size());
  std::ranges::sort(terms, {}, &Term::variable);
  const double depth = -activity(terms, y_) / std::sqrt(squares);
  if (!(depth > kLeastDepth / 10 && std::isfinite(depth))) return std::nullopt;
  return RoundedCut{{.terms = std::move(terms), .witness = {}}, depth};
}

std::optional<RoundedCut> Rounder::round(const RowSum& sum, double sign) {
  const double divisor = split(sum, sign) ? choose_divisor() : 0;
  return divisor > 0 ? make_cut(divisor) : std::nullopt;
}

}  // namespace pierce::internal
