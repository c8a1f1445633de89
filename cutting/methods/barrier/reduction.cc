#include "cutting/methods/barrier/reduction.h"

#include <algorithm>
#include <cmath>

namespace pierce::internal {
namespace {

/// Sides that are closer than this share of the row's terms count as equal.
constexpr double kTouching = 1e-11;
/// Sides that cross by less than this share count as equal too.
constexpr double kCrossing = 1e-9;
constexpr double kParallel = 1e-14;
constexpr int kMostPasses = 50;

}  // namespace

bool Reduction::run(const Columns& columns, std::span<const LinearRow* const> rows,
                    std::vector<double>& multipliers) {
  columns_ = columns;
  given_ = rows;
  tightenings_.clear();
  sides_.clear();
  for (const LinearRow* row : rows) sides_.push_back({row->lower, row->upper});
  multipliers.assign(rows.size(), 0);

  for (int pass = 0; pass < kMostPasses; ++pass) {
    const std::size_t before = tightenings_.size();
    for (int i = 0; i < rows.size(); ++i) {
      if (sides_[i].open() && !simplify(i, multipliers)) return false;
    }
    if (tightenings_.size() == before) break;
  }
  // Between bounds that differ only by rounding there is no room for a start.
  for (int j = 0; j < columns_.count(); ++j) {
    const double width = columns_.upper[j] - columns_.lower[j];
    if (width > 0 && std::isfinite(width) && width < kTouching * std::abs(columns_.lower[j]))
      columns_.upper[j] = columns_.lower[j];
  }
  reduced_count_ = 0;
  for (int i = 0; i < rows.size(); ++i) {
    if (sides_[i].open()) collect(i);
  }
  return merge_parallel(multipliers);
}

bool Reduction::simplify(int index, std::vector<double>& multipliers) {
  const LinearRow& row = *given_[index];
  Range& sides = sides_[index];
  double fixed = 0;
  double size = 0;
  Range reach{0, 0};
  int free_count = 0;
  const Term* single = nullptr;
  for (const Term& term : row.terms) {
    const double at_lower = term.coefficient * columns_.lower[term.variable];
    const double at_upper = term.coefficient * columns_.upper[term.variable];
    size = std::max(size, std::min(1.0, std::abs(term.coefficient)));
    if (columns_.fixed(term.variable)) {
      fixed += at_lower;
      size = std::max(size, std::abs(at_lower));
    } else if (term.coefficient != 0) {
      reach.lower += std::min(at_lower, at_upper);
      reach.upper += std::max(at_lower, at_upper);
      ++free_count;
      single = &term;
    }
  }
  for (const bool lower : {true, false}) {
    double& side = lower ? sides.lower : sides.upper;
    if (std::isinf(side)) continue;
    const double sign = lower ? 1 : -1;
    const double scale = std::max(size, std::abs(side));
    const double most_slack = sign * (fixed + (lower ? reach.upper : reach.lower) - side);
    const double least_slack = sign * (fixed + (lower ? reach.lower : reach.upper) - side);
    if (most_slack < -kCrossing * scale) {
      multipliers[index] = sign;
      return false;
    }
    if (most_slack <= kTouching * scale) {
      for (const Term& term : row.terms) {
        if (columns_.fixed(term.variable) || term.coefficient == 0) continue;
        const bool up = sign * term.coefficient > 0;
        tighten(index, term, up, (up ? columns_.upper : columns_.lower)[term.variable]);
      }
    } else if (least_slack < 0 && free_count == 1) {
      tighten(index, *single, sign * single->coefficient > 0, (side - fixed) / single->coefficient);
    } else if (least_slack < 0) {
      continue;
    }
    const bool changed = !tightenings_.empty() && tightenings_.back().row == index;
    side = -sign * kInfinity;
    if (changed && sides.open()) return simplify(index, multipliers);  // the reach is out of date
  }
  return true;
}

void Reduction::tighten(int row, const Term& term, bool of_lower, double value) {
  (of_lower ? columns_.lower : columns_.upper)[term.variable] = value;
  tightenings_.push_back({term.variable, of_lower, row, term.coefficient});
}

void Reduction::collect(int index) {
  if (reduced_count_ == reduced_.size()) reduced_.emplace_back();
  Reduced& row = reduced_[reduced_count_];
  row.terms.clear();
  double fixed = 0;
  for (const Term& term : given_[index]->terms) {
    if (columns_.fixed(term.variable)) {
      fixed += term.coefficient * columns_.lower[term.variable];
    } else if (term.coefficient != 0) {
      row.terms.push_back(term);
    }
  }
  row.lower = sides_[index].lower - fixed;
  row.upper = sides_[index].upper - fixed;
  row.of_lower = row.of_upper = {index, 1};
  if (!row.terms.empty()) ++reduced_count_;
}

bool Reduction::merge_parallel(std::vector<double>& multipliers) {
  std::vector<std::pair<std::uint64_t, int>> order;
  order.reserve(reduced_count_);
  for (int i = 0; i < reduced_count_; ++i)
    order.emplace_back(hash_of_direction(reduced_[i].terms), i);
  std::sort(order.begin(), order.end());
  for (std::size_t first = 0, next = 1; next < order.size(); ++next) {
    Reduced& kept = reduced_[order[first].second];
    Reduced& other = reduced_[order[next].second];
    const double factor = order[first].first == order[next].first
                              ? ratio_between(kept.terms, other.terms, kParallel)
                              : 0;
    if (factor == 0) {
      first = next;
      continue;
    }
    if (const double lower = factor * (factor > 0 ? other.lower : other.upper);
        lower > kept.lower) {
      kept.lower = lower;
      kept.of_lower = {other.of_lower.row, factor};
    }
    if (const double upper = factor * (factor > 0 ? other.upper : other.lower);
        upper < kept.upper) {
      kept.upper = upper;
      kept.of_upper = {other.of_upper.row, factor};
    }
    other.terms.clear();
  }

  std::size_t count = 0;
  for (std::size_t i = 0; i < reduced_count_; ++i) {
    Reduced& row = reduced_[i];
    if (row.terms.empty()) continue;
    const double size = std::max(std::min(1.0, std::abs(row.terms.front().coefficient)),
                                 std::min(std::abs(row.lower), std::abs(row.upper)));
    if (row.lower - row.upper > kCrossing * size) {
      credit(row, 1, multipliers);
      credit(row, -1, multipliers);
      return false;
    }
    if (row.upper - row.lower <= kTouching * size)
      row.lower = row.upper = (row.lower + row.upper) / 2;
    if (count != i) std::swap(reduced_[count], row);
    ++count;
  }
  reduced_count_ = count;
  return true;
}

void Reduction::credit(const Reduced& row, double multiplier, std::vector<double>& multipliers) {
  const Source& source = multiplier > 0 ? row.of_lower : row.of_upper;
  multipliers[source.row] += multiplier * source.factor;
}

void Reduction::restore(double cost, std::vector<double>& multipliers, ConstraintSum& proof) const {
  for (auto step = tightenings_.rbegin(); step != tightenings_.rend(); ++step) {
    const double reduced = cost * columns_.cost[step->column] - proof.values()[step->column];
    if (step->of_lower ? reduced <= 0 : reduced >= 0) continue;
    multipliers[step->row] += reduced / step->coefficient;
    proof.add(*given_[step->row], reduced / step->coefficient);
  }
}

}  // namespace pierce::internal
