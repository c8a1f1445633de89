// A linear matrix inequality  sum_j y_j F_j PSD,  and the passes over its matrices.
//
// The engine has no constant matrix: the column kOne is fixed at 1, so that a point has y[kOne] = 1
// and a direction y[kOne] = 0. The matrices are numbered by slots: first the dense ones, then those
// of low rank, then the sparse ones.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "model/storage/block_data.h"
#include "projection/dense/lapack.h"

namespace pierce::internal {

/// The column that carries the constants.
inline constexpr int kOne = 0;
/// The column s whose matrix is a block's metric: X(y) + s M is definite for a large enough s.
/// It is fixed at 0, except while an interior point is being sought.
inline constexpr int kShift = 1;

class Lmi {
 public:
  /// The variables in `data` are the engine's columns.
  explicit Lmi(BlockData data);

  int order() const { return data_.order; }
  const BlockData& data() const { return data_; }

  int slot_count() const { return static_cast<int>(columns_.size()); }
  int first_low_rank() const { return static_cast<int>(data_.dense.variables.size()); }
  int first_sparse() const {
    return slot_count() - static_cast<int>(data_.sparse.variables.size());
  }
  /// The column of each slot. Only kOne may have several.
  std::span<const int> columns() const { return columns_; }

  /// The packed dense matrices, one in each column.
  Eigen::Map<const Matrix> dense() const;
  /// The vectors of all low-rank matrices.
  Eigen::Map<const Matrix> factors() const;

  /// The natural size of each diagonal entry. The data is never rescaled; its diagonal matrix M
  /// stands in for the identity wherever a method is not invariant under congruence.
  const Vector& metric() const { return metric_; }
  /// Sets the metric, once, and makes it the matrix of kShift unless that column has one.
  void set_metric(Vector metric);
  /// Adds U U' to the constant matrix.
  void add_to_constant(const Matrix& u);

  /// x = sum_j y_j F_j, both triangles.
  void sum(const Vector& y, MatrixRef x) const;
  /// Adds the part of that sum that comes from the sparse matrices.
  void add_sparse(const Vector& y, MatrixRef x) const;
  /// products[slot] = trace(F Z), for any square Z and the slots from `first` on.
  void inner_products(const ConstMatrixRef& z, Vector& products, int first = 0) const;
  /// Row `slot` has v' F v for each column v.
  Matrix forms(const ConstMatrixRef& vectors) const;
  /// Calls take(slot, W' F V) for each slot, where W is the last `fresh` columns of V. If asked,
  /// also writes the products W' F side by side.
  void compress(const Matrix& basis, int fresh, const std::function<void(int, const Matrix&)>& take,
                Matrix* images = nullptr) const;

  struct DiagonalEntry {
    int slot;
    int row;
    double value;
  };
  /// The nonzeros on the diagonals, by slot.
  std::span<const DiagonalEntry> diagonal() const { return diagonal_; }
  /// What the answer check would compare each diagonal entry with at y.
  Vector diagonal_sizes(const Vector& y) const;

  /// The numbers that one pass over the matrices reads, weighted by how slow they are to reach.
  double pass_cost() const;

 private:
  void index_slots();

  BlockData data_;
  std::vector<int> columns_;
  std::vector<DiagonalEntry> diagonal_;
  Vector metric_;
  mutable Vector packed_;
  mutable Vector weights_;
  mutable Matrix wide_;
};

}  // namespace pierce::internal
