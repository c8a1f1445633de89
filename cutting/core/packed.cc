#include "cutting/core/packed.h"

#include <algorithm>
#include <array>

#include "cutting/core/threads.h"
#include "model/storage/block_data.h"

namespace pierce::internal {
namespace {

/// Transposing goes tile by tile, so that neither side leaves the cache.
constexpr int kTile = 32;
/// The numbers in one slice of packed products.
constexpr Eigen::Index kSlice = 32768;

/// A group of vectors fills two registers for each row.
constexpr int kGroup = 2 * kLanes;
/// Each column in flight takes four registers.
constexpr int kColumns = kRegisters == 32 ? 6 : 2;

/// The sums of a panel of quadratic forms fill three quarters of the registers.
constexpr int kFormWidth = 3;
constexpr int kFormColumns = kRegisters / 4;
constexpr int kSmallestStreamed = 90;

template <class Visit>
void for_each_below_diagonal(int order, Visit visit) {
  for (int j0 = 0; j0 < order; j0 += kTile) {
    for (int i0 = j0; i0 < order; i0 += kTile) {
      const int i_end = std::min(order, i0 + kTile);
      for (int j = j0; j < std::min(order, j0 + kTile); ++j) {
        for (int i = std::max(i0, j + 1); i < i_end; ++i) visit(i, j);
      }
    }
  }
}

/// Adds to y = F w what the columns from `first` contribute through their rows from `below` on.
void multiply_panel(const double* packed, int order, int first, int below, const Lanes* w,
                    Lanes* __restrict y) {
  const double* column[kColumns];
  Lanes own[kColumns][2];
  Lanes sum[kColumns][2] = {};
  for (int c = 0; c < kColumns; ++c) {
    column[c] = packed + packed_index(order, first + c, first + c) - (first + c);
    own[c][0] = w[2 * std::size_t(first + c)];
    own[c][1] = w[2 * std::size_t(first + c) + 1];
  }
  // The next panel follows this one in memory, so it can be fetched at the pace of this loop.
  const double* ahead = column[kColumns - 1] + order;
  for (std::size_t i = below; i < order; ++i, ahead += kColumns) {
    __builtin_prefetch(ahead, 0, 2);
    Lanes y0 = y[2 * i];
    Lanes y1 = y[2 * i + 1];
#pragma GCC unroll 6
    for (int c = 0; c < kColumns; ++c) {
      const double entry = column[c][i];
      y0 += entry * own[c][0];
      y1 += entry * own[c][1];
      sum[c][0] += entry * w[2 * i];
      sum[c][1] += entry * w[2 * i + 1];
    }
    y[2 * i] = y0;
    y[2 * i + 1] = y1;
  }
  for (int c = 0; c < kColumns; ++c) {
    y[2 * std::size_t(first + c)] += sum[c][0];
    y[2 * std::size_t(first + c) + 1] += sum[c][1];
  }
}

/// The same for the triangle on the diagonal, from `first` to `end`.
void multiply_triangle(const double* packed, int order, int first, int end, const Lanes* w,
                       Lanes* __restrict y) {
  for (int j = first; j < end; ++j) {
    for (int i = j; i < end; ++i) {
      const double entry = packed[packed_index(order, i, j)];
      for (int half = 0; half < 2; ++half) {
        y[2 * i + half] += entry * w[2 * j + half];
        if (i != j) y[2 * j + half] += entry * w[2 * i + half];
      }
    }
  }
}

/// Adds v' F v, without the factor 2 off the diagonal, over the panel of columns from `first`. The
/// vectors are in the lanes of `kWidth` registers for each row.
template <int kWidth>
void add_panel_forms(const double* packed, int order, int first, const Lanes* v, bool prefetches,
                     Lanes* forms) {
  const int end = std::min(order, first + kFormColumns);
  const double* column[kFormColumns];
  Lanes sum[kFormColumns][kWidth] = {};
  for (int c = 0; c < kFormColumns; ++c) {
    const int j = std::min(first + c, order - 1);
    column[c] = packed + packed_index(order, j, j) - j;
  }
  const double* ahead = column[kFormColumns - 1] + order;
  for (std::size_t i = end; i < order; ++i, ahead += kFormColumns) {
    if (prefetches) __builtin_prefetch(ahead, 0, 2);
#pragma GCC unroll 8
    for (int c = 0; c < kFormColumns; ++c) {
#pragma GCC unroll 3
      for (int w = 0; w < kWidth; ++w) sum[c][w] += column[c][i] * v[kWidth * i + w];
    }
  }
#pragma GCC unroll 8
  for (int c = 0; c < kFormColumns; ++c) {
    const std::size_t j = first + c;
    for (int w = 0; w < kWidth && j < end; ++w) {
      Lanes total = sum[c][w] + column[c][j] / 2 * v[kWidth * j + w];
      for (std::size_t i = j + 1; i < end; ++i) total += column[c][i] * v[kWidth * i + w];
      forms[w] += total * v[kWidth * j + w];
    }
  }
}

void stream_forms(const ConstMatrixRef& matrices, const ConstMatrixRef& vectors, MatrixRef forms) {
  constexpr std::array kKernels{add_panel_forms<1>, add_panel_forms<2>,
                                add_panel_forms<kFormWidth>};
  const int n = vectors.rows();
  const int registers = (vectors.cols() + kLanes - 1) / kLanes;
  const auto width_from = [&](int first) { return std::min(kFormWidth, registers - first); };
  std::vector<Lanes> groups(std::size_t(registers) * n);
  for (int r = 0; r < vectors.cols(); ++r) {
    const int first = r / kLanes / kFormWidth * kFormWidth;
    Lanes* own = &groups[std::size_t(first) * n + r / kLanes - first];
    for (std::size_t i = 0; i < n; ++i) own[i * width_from(first)][r % kLanes] = vectors(i, r);
  }
  std::vector<Lanes> sums(registers);
  for (Eigen::Index m = 0; m < matrices.cols(); ++m) {
    std::fill(sums.begin(), sums.end(), Lanes{});
    for (int j = 0; j < n; j += kFormColumns) {
      for (int first = 0; first < registers; first += kFormWidth) {
        kKernels[width_from(first) - 1](matrices.col(m).data(), n, j,
                                        &groups[std::size_t(first) * n], first == 0, &sums[first]);
      }
    }
    for (int r = 0; r < vectors.cols(); ++r) forms(m, r) = 2 * sums[r / kLanes][r % kLanes];
  }
}

}  // namespace

void symmetrize(MatrixRef a) {
  for_each_below_diagonal(a.rows(),
                          [&](int i, int j) { a(i, j) = a(j, i) = (a(i, j) + a(j, i)) / 2; });
}

void unpack(const double* packed, MatrixRef full) {
  const int n = full.rows();
  for (int j = 0; j < n; ++j) std::copy_n(packed + packed_index(n, j, j), n - j, &full(j, j));
  fill_upper(full);
}

void pack_for_products(const ConstMatrixRef& a, double* packed) {
  const int n = a.rows();
  for (int j = 0; j < n; ++j) packed[packed_index(n, j, j)] = a(j, j);
  for_each_below_diagonal(n,
                          [&](int i, int j) { packed[packed_index(n, i, j)] = a(i, j) + a(j, i); });
}

void packed_forms(const ConstMatrixRef& matrices, const ConstMatrixRef& vectors, MatrixRef forms) {
  const int n = vectors.rows();
  const Eigen::Index count = vectors.cols();
  if (n >= kSmallestStreamed && count > 1) {
    const int threads = threads_for(2.0 * static_cast<double>(matrices.size() * count));
    return run_ranges(matrices.cols(), threads, [&](int first, int end) {
      stream_forms(matrices.middleCols(first, end - first), vectors,
                   forms.middleRows(first, end - first));
    });
  }
  Matrix slice(std::min(matrices.rows(), std::max<Eigen::Index>(n, kSlice / count)), count);
  forms.setZero();
  for (int j = 0; j < n;) {
    const auto first = static_cast<Eigen::Index>(packed_index(n, j, j));
    Eigen::Index filled = 0;
    for (; j < n && filled + n - j <= slice.rows(); filled += n - j, ++j) {
      for (Eigen::Index r = 0; r < count; ++r) {
        slice.col(r).segment(filled, n - j) = 2 * vectors(j, r) * vectors.col(r).tail(n - j);
        slice(filled, r) /= 2;
      }
    }
    forms.noalias() += matrices.middleRows(first, filled).transpose() * slice.topRows(filled);
  }
}

PackedMultiplier::PackedMultiplier(const ConstMatrixRef& vectors)
    : order_(vectors.rows()),
      count_(vectors.cols()),
      vectors_(2 * std::size_t(order_) * ((count_ + kGroup - 1) / kGroup)),
      product_(2 * std::size_t(order_)) {
  for (int r = 0; r < count_; ++r) {
    Lanes* group = &vectors_[r / kGroup * product_.size()];
    for (int i = 0; i < order_; ++i) group[2 * i + r % kGroup / kLanes][r % kLanes] = vectors(i, r);
  }
}

void PackedMultiplier::apply(const double* packed, MatrixRef product) {
  for (int r = 0; r < count_; r += kGroup) {
    const Lanes* w = &vectors_[r / kGroup * product_.size()];
    std::fill(product_.begin(), product_.end(), Lanes{});
    for (int j = 0; j < order_; j += kColumns) {
      const int end = std::min(order_, j + kColumns);
      multiply_triangle(packed, order_, j, end, w, product_.data());
      if (end < order_) multiply_panel(packed, order_, j, end, w, product_.data());
    }
    const int width = std::min(kGroup, count_ - r);
    const Eigen::Map<const Matrix> result(reinterpret_cast<const double*>(product_.data()), kGroup,
                                          order_);
    product.middleRows(r, width) = result.topRows(width);
  }
}

}  // namespace pierce::internal
