// A semidefinite constraint  F0 + y1 F1 + ... + yk Fk is PSD,  and how to put one together.
#pragma once

#include <concepts>
#include <cstddef>
#include <memory>
#include <span>

namespace pierce {

namespace internal {
struct BlockData;
}

/// Stands for a variable's index where the constant matrix F0 is meant.
inline constexpr int kConstant = -1;

/// The caller's dense matrix, not owned. Entry (i, j) is data[i * row_stride + j * column_stride].
struct DenseView {
  DenseView(const double* first, int row_count, int column_count)
      : data(first), rows(row_count), columns(column_count), column_stride(row_count) {}

  /// From an Eigen matrix, map or block, in either storage order.
  template <class Matrix>
  requires requires(const Matrix& m) {
    { m.data() } -> std::convertible_to<const double*>;
    m.rowStride();
  }
  DenseView(const Matrix& m)
      : data(m.data()),
        rows(static_cast<int>(m.rows())),
        columns(static_cast<int>(m.cols())),
        row_stride(m.rowStride()),
        column_stride(m.colStride()) {}

  const double* data;
  int rows;
  int columns;
  std::ptrdiff_t row_stride = 1;
  std::ptrdiff_t column_stride;
};

/// The matrices of one constraint. They never change, and copies share them.
class Block {
 public:
  /// The number of rows and columns.
  int order() const;

  // For the library's own use, and no part of the interface.
  explicit Block(std::shared_ptr<const internal::BlockData> data);
  const internal::BlockData& data() const { return *data_; }

 private:
  std::shared_ptr<const internal::BlockData> data_;
};

/// Collects a block's symmetric matrices and stores each in the form that is cheapest for it.
/// `variable` is an index from 0, or kConstant. Each matrix is given in one of the three ways; one
/// that is not given is zero. Mistakes throw InputError.
class BlockBuilder {
 public:
  explicit BlockBuilder(int order);
  BlockBuilder(BlockBuilder&&) noexcept;
  BlockBuilder& operator=(BlockBuilder&&) noexcept;
  ~BlockBuilder();

  /// Adds `value` to the entries (row, column) and (column, row), counted from 0.
  void add_entry(int variable, int row, int column, double value);

  /// The whole matrix, which must be symmetric up to rounding.
  void set_matrix(int variable, DenseView matrix);

  /// The sum of weights[r] u u' over the columns u of `factors`.
  void set_low_rank(int variable, DenseView factors, std::span<const double> weights);

  /// Hands the matrices over and leaves the builder empty.
  Block build();

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace pierce
