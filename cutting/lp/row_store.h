// Rows in one array. A row with many entries is stored dense, so that its loops are vector loops.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "cutting/lp/dot.h"

namespace pierce::internal {

template <class Scalar>
class RowStore {
 public:
  int count() const { return static_cast<int>(rows_.size()); }
  /// The work of multiplying a vector by all rows.
  double pass_work() const {
    return kRowWork * count() + kDenseWork * double(values_.size()) +
           kIndexWork * double(columns_.size());
  }

  /// The same for one row.
  double row_work(int row) const {
    return kRowWork + (kDenseWork + (is_dense(row) ? 0 : kIndexWork)) * length(row);
  }
  bool is_dense(int row) const { return rows_[row].columns == kDense; }
  /// How many values are stored.
  int length(int row) const { return rows_[row].length; }

  /// The columns differ, and lie below `width`.
  template <class Value>
  void add(std::span<const int> columns, std::span<const Value> values, int width) {
    const bool is_dense = columns.size() > kLongestShort && kDenseShare * columns.size() >= width;
    rows_.push_back({values_.size(), is_dense ? kDense : columns_.size(),
                     is_dense ? width : static_cast<int>(columns.size())});
    if (is_dense) {
      values_.resize(values_.size() + width);
      for (std::size_t p = 0; p < columns.size(); ++p)
        values_[rows_.back().values + columns[p]] = values[p];
    } else {
      values_.insert(values_.end(), values.begin(), values.end());
      columns_.insert(columns_.end(), columns.begin(), columns.end());
    }
  }

  template <class Keeps>
  void keep_if(Keeps keeps) {
    std::size_t kept = 0;
    std::size_t values = 0;
    std::size_t columns = 0;
    for (int i = 0; i < count(); ++i) {
      if (!keeps(i)) continue;
      const Place old = rows_[i];
      rows_[kept++] = {values, old.columns == kDense ? kDense : columns, old.length};
      move_down(values_, old.values, values, old.length);
      if (old.columns != kDense) move_down(columns_, old.columns, columns, old.length);
    }
    rows_.resize(kept);
    values_.resize(values);
    columns_.resize(columns);
  }

  Scalar dot(int row, const Scalar* x) const {
    const auto [a, index, length] = view(row);
    if (index == nullptr) return dot_product(a, x, length);
    Scalar sum = 0;
    for (int p = 0; p < length; ++p) sum += a[p] * x[index[p]];
    return sum;
  }

  void add_to(int row, Scalar weight, Scalar* x) const {
    const auto [a, index, length] = view(row);
    if (index == nullptr) {
      add_scaled(weight, a, length, x);
    } else {
      for (int p = 0; p < length; ++p) x[index[p]] += weight * a[p];
    }
  }

  /// Calls visit(column, value) for the stored values.
  template <class Visit>
  void for_each(int row, Visit visit) const {
    const auto [a, index, length] = view(row);
    for (int p = 0; p < length; ++p) visit(index == nullptr ? p : index[p], a[p]);
  }

  Scalar entry(int row, int column) const {
    const auto [a, index, length] = view(row);
    if (index == nullptr) return column < length ? a[column] : 0;
    int p = 0;
    while (p < length && index[p] != column) ++p;
    return p < length ? a[p] : 0;
  }

 private:
  static void add_scaled(Scalar weight, const Scalar* a, int length, Scalar* x) {
#pragma omp simd
    for (int j = 0; j < length; ++j) x[j] += weight * a[j];
  }

  static constexpr std::size_t kDense = -1;
  static constexpr std::size_t kLongestShort = 6;
  static constexpr std::size_t kDenseShare = 6;
  static constexpr double kRowWork = 200;
  static constexpr double kDenseWork = sizeof(Scalar);
  static constexpr double kIndexWork = 30;

  struct Place {
    std::size_t values;
    std::size_t columns;
    int length;
  };
  struct View {
    const Scalar* values;
    const int* columns;
    int length;
  };

  View view(int row) const {
    const Place& place = rows_[row];
    return {values_.data() + place.values,
            place.columns == kDense ? nullptr : columns_.data() + place.columns, place.length};
  }

  template <class T>
  static void move_down(std::vector<T>& all, std::size_t from, std::size_t& to, int length) {
    if (from != to) std::copy_n(all.begin() + from, length, all.begin() + to);
    to += length;
  }

  std::vector<Place> rows_;
  std::vector<Scalar> values_;
  std::vector<int> columns_;
};

}  // namespace pierce::internal
