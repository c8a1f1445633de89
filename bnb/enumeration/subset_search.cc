#include "bnb/enumeration/subset_search.h"

namespace pierce::internal {
namespace {

/// For each entry of an elimination or a pass over the minors, and for each of their columns.
constexpr double kEntryWork = 8;
constexpr double kColumnWork = 200;

double pass_work(double rows) { return rows * (kEntryWork * rows / 2 + kColumnWork); }

}  // namespace

// With d rows chosen, there are binomial(others, d + 2) entries in all.
double SubsetSearch::estimate_work(int others, int most_others) {
  double work = 0;
  double subsets = 1;
  for (int size = 1; size <= std::min(others, most_others); ++size) {
    work += 2 * kColumnWork * subsets;
    subsets *= (others - size + 1.0) / size;
    work += 2 * kEntryWork * subsets;
  }
  return work;
}

std::optional<std::vector<int>> SubsetSearch::find(const Matrix& m, int given, int most_others) {
  complements_.assign(std::max(most_others, 1), m);
  chosen_.clear();
  for (int row = 0; row < given; ++row) {
    if (!(complements_[0](row, row) > 0)) return chosen_;
    eliminate(complements_[0], row, complements_[0]);
  }
  return most_others > 0 && fails(0, given, most_others) ? std::optional(chosen_) : std::nullopt;
}

void SubsetSearch::eliminate(const Matrix& from, int row, Matrix& to) {
  const auto n = static_cast<int>(from.rows());
  const double* pivots = from.col(row).data();
  for (int j = row + 1; j < n; ++j) {
    const double weight = pivots[j] / pivots[row];
    const double* old = from.col(j).data();
    double* fresh = to.col(j).data();
#pragma omp simd
    for (int i = j; i < n; ++i) fresh[i] = old[i] - weight * pivots[i];
  }
  monitor_.work += pass_work(n - row);
}

bool SubsetSearch::has_failing_pair(const Matrix& m, int first, double correlation, bool notes_it) {
  const auto n = static_cast<int>(m.rows());
  monitor_.work += pass_work(n - first);
  const double* diagonal = diagonal_.data();
  for (int j = first; j < n; ++j) {
    const double* column = m.col(j).data();
    const double own = correlation * correlation * diagonal[j];
    const auto is_failing = [&](int i) { return !(column[i] * column[i] < own * diagonal[i]); };
    std::int64_t failures = 0;
#pragma omp simd reduction(+ : failures)
    for (int i = j + 1; i < n; ++i) failures += static_cast<std::int64_t>(is_failing(i));
    if (failures == 0) continue;
    int i = j + 1;
    while (i < n - 1 && !is_failing(i)) ++i;
    if (notes_it) chosen_.insert(chosen_.end(), {j, i});
    return true;
  }
  return false;
}

// `left` more rows may be chosen, from `first` on.
bool SubsetSearch::fails(int level, int first, int left) {
  const Matrix& m = complements_[level];
  const auto n = static_cast<int>(m.rows());
  diagonal_.resize(n);
  for (int row = first; row < n; ++row) {
    diagonal_[row] = m(row, row);
    if (diagonal_[row] > 0) continue;
    chosen_.push_back(row);
    return true;
  }
  left = std::min(left, n - first);
  if (left <= 1 || !has_failing_pair(m, first, 1.0 / (left - 1), left == 2)) return false;
  if (left == 2) return true;
  // A subset of fewer rows is part of one that starts no later than this.
  for (int row = first; row <= n - left && !(left > 3 && monitor_.halted()); ++row) {
    eliminate(m, row, complements_[level + 1]);
    chosen_.push_back(row);
    if (fails(level + 1, row + 1, left - 1)) return true;
    chosen_.pop_back();
  }
  return false;
}

}  // namespace pierce::internal
