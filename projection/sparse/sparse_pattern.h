// Products with sparse symmetric matrices that share one pattern.
#pragma once

#include <span>
#include <vector>

#include "projection/dense/lapack.h"

namespace pierce::internal {

/// A matrix is passed as its values on the lower triangle, as for a sparse HitFinder.
class SparsePattern {
 public:
  /// A lower triangle by columns, with sorted rows and the whole diagonal.
  SparsePattern(std::span<const int> starts, std::span<const int> rows);

  int order() const { return static_cast<int>(starts_.size()) - 1; }
  int size() const { return static_cast<int>(rows_.size()); }

  /// Calls `visit(row, column, position)` for each entry of the lower triangle.
  template <class Visit>
  void for_each_entry(const Visit& visit) const {
    for (int j = 0; j < order(); ++j) {
      for (int k = starts_[j]; k < starts_[j + 1]; ++k) visit(rows_[k], j, k);
    }
  }

  int diagonal_position(int row) const { return starts_[row]; }
  Vector diagonal(std::span<const double> a) const;
  void multiply(std::span<const double> a, const ConstMatrixRef& in, MatrixRef out) const;

  /// Overwrites V with T(A) V, for the Chebyshev polynomial T of this degree.
  void apply_chebyshev(std::span<const double> a, int degree, MatrixRef v) const;

 private:
  /// The values of both triangles, by rows.
  std::vector<double> expand(std::span<const double> a) const;

  /// Calls `store(i, row i of A V)`, for a panel V that is stored by rows.
  template <class Panel, class Store>
  void multiply_panel(const std::vector<double>& expanded, const Panel& panel,
                      const Store& store) const;

  std::vector<int> starts_;
  std::vector<int> rows_;
  // Both triangles by rows: a product then gathers, and writes each row of its result once.
  std::vector<std::size_t> row_starts_;
  std::vector<int> columns_;
  std::vector<int> positions_;
};

}  // namespace pierce::internal
