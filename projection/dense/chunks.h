// Building blocks for kernels on small orders, where a call of BLAS costs more than its arithmetic.
#pragma once

#include <Eigen/Core>

#include <cstddef>

namespace pierce::internal {

/// A matrix by columns without its sizes. It is cheaper to slice and pass than an Eigen::Ref.
template <class Number>
struct Strided {
  Number& operator()(int row, int column) const { return data[row + column * stride]; }
  Strided from(int row, int column) const { return {&(*this)(row, column), stride}; }
  operator Strided<const Number>() const { return {data, stride}; }

  Number* data;
  std::ptrdiff_t stride;
};

/// Consecutive rows of one column, which the compiler keeps in registers.
template <int kRows>
using Chunk = Eigen::Array<double, kRows, 1>;

/// Covers the rows with chunks of fixed sizes, calling `body.operator()<size>(first_row)` for each.
template <class Body>
[[gnu::always_inline]] inline void for_each_chunk(int rows, const Body& body) {
  int row = 0;
  for (; row + 32 <= rows; row += 32) body.template operator()<32>(row);
  const auto cover = [&]<int kRows>() {
    if ((rows & kRows) == 0) return;
    body.template operator()<kRows>(row);
    row += kRows;
  };
  cover.template operator()<16>();
  cover.template operator()<8>();
  cover.template operator()<4>();
  cover.template operator()<2>();
  cover.template operator()<1>();
}

}  // namespace pierce::internal
