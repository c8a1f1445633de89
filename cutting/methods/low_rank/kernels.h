// The dense loops of the low-rank method, in single or double precision. At orders near 100, BLAS
// spends as long on packing as on these products.
//
// A matrix has `stride` numbers a column, padded with zeros, and a factor has a multiple of four
// columns.
#pragma once

#include <algorithm>
#include <cstring>

#include "cutting/core/lanes.h"

namespace pierce::internal {

inline constexpr int kRankStep = 4;

template <class Real>
struct FactorKernels {
  static constexpr int kWidth = kLanes * sizeof(double) / sizeof(Real);
  using Pack [[gnu::vector_size(kLanes * sizeof(double))]] = Real;

  static int stride_of(int order) {
    constexpr int kStep = std::max(kWidth, kRankStep);
    return (order + kStep - 1) / kStep * kStep;
  }
  static Pack load(const Real* from) {
    Pack pack;
    std::memcpy(&pack, from, sizeof(pack));
    return pack;
  }
  static void store(Real* to, Pack pack) { std::memcpy(to, &pack, sizeof(pack)); }

  /// Column i of X gets its entries up to row i, and a few more.
  static void gram(const Real* factor, int stride, int order, int rank, Real* x) {
    for (std::ptrdiff_t i = 0; i < order; i += kRankStep)
      strip(factor + i, 1, stride, factor, stride, rank, int(i) + kRankStep, x + i * stride);
  }
  /// product = H V, for a symmetric H.
  static void multiply(const Real* h, const Real* factor, int stride, int order, int rank,
                       Real* product) {
    for (std::ptrdiff_t k = 0; k < rank; k += kRankStep)
      strip(factor + k * stride, stride, 1, h, stride, order, order, product + k * stride);
  }

  /// Copies the entries that `gram` writes to the other triangle, in squares of four.
  static void mirror(Real* x, std::ptrdiff_t stride, int order) {
    using Four [[gnu::vector_size(4 * sizeof(Real))]] = Real;
    for (std::ptrdiff_t i = 0; i < order; i += 4) {
      for (std::ptrdiff_t j = 0; j < i; j += 4) {
        Four from[4];
        for (int k = 0; k < 4; ++k) std::memcpy(&from[k], x + (i + k) * stride + j, sizeof(Four));
        const Four a = __builtin_shufflevector(from[0], from[1], 0, 4, 1, 5);
        const Four b = __builtin_shufflevector(from[2], from[3], 0, 4, 1, 5);
        const Four c = __builtin_shufflevector(from[0], from[1], 2, 6, 3, 7);
        const Four d = __builtin_shufflevector(from[2], from[3], 2, 6, 3, 7);
        const Four to[] = {
            __builtin_shufflevector(a, b, 0, 1, 4, 5), __builtin_shufflevector(a, b, 2, 3, 6, 7),
            __builtin_shufflevector(c, d, 0, 1, 4, 5), __builtin_shufflevector(c, d, 2, 3, 6, 7)};
        for (int k = 0; k < 4; ++k) std::memcpy(x + (j + k) * stride + i, &to[k], sizeof(Four));
      }
      for (std::ptrdiff_t s = i + 1; s < i + 4; ++s) {
        for (std::ptrdiff_t t = i; t < s; ++t) x[t * stride + s] = x[s * stride + t];
      }
    }
  }

  /// y = scale (y + weight x). Returns the product of the new y with `other`.
  static Real update_and_dot(Real* y, Real scale, Real weight, const Real* x, const Real* other,
                             std::ptrdiff_t size) {
    Pack sums[kRankStep] = {};
    for (std::ptrdiff_t p = 0; p < size; p += std::ptrdiff_t(kRankStep) * kWidth) {
      for (std::ptrdiff_t u = 0; u < kRankStep; ++u) {
        const std::ptrdiff_t at = p + u * kWidth;
        const Pack value = scale * (load(y + at) + weight * load(x + at));
        store(y + at, value);
        sums[u] += value * load(other + at);
      }
    }
    const Pack sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    Real total = 0;
    for (int lane = 0; lane < kWidth; ++lane) total += sum[lane];
    return total;
  }

 private:
  /// Four columns of the result: column m is the sum of a(m, p) times column p of b.
  template <int kPacks>
  static void tile(const Real* a, std::ptrdiff_t m_step, std::ptrdiff_t p_step, const Real* b,
                   std::ptrdiff_t stride, int depth, Real* result) {
    Pack sums[kRankStep][kPacks] = {};
    for (int p = 0; p < depth; ++p, a += p_step, b += stride) {
      Pack column[kPacks];
#pragma GCC unroll 4
      for (int v = 0; v < kPacks; ++v) column[v] = load(b + v * kWidth);
#pragma GCC unroll 4
      for (int m = 0; m < kRankStep; ++m) {
#pragma GCC unroll 4
        for (int v = 0; v < kPacks; ++v) sums[m][v] += a[m * m_step] * column[v];
      }
    }
#pragma GCC unroll 4
    for (int m = 0; m < kRankStep; ++m) {
#pragma GCC unroll 4
      for (int v = 0; v < kPacks; ++v) store(result + m * stride + v * kWidth, sums[m][v]);
    }
  }

  static void strip(const Real* a, std::ptrdiff_t m_step, std::ptrdiff_t p_step, const Real* b,
                    std::ptrdiff_t stride, int depth, int rows, Real* result) {
    int packs = (rows + kWidth - 1) / kWidth;
    // One pack alone waits for its own sums, so four become two and two.
    for (; packs >= 3 && packs != 4; packs -= 3, b += 3 * kWidth, result += 3 * kWidth)
      tile<3>(a, m_step, p_step, b, stride, depth, result);
    for (; packs >= 2; packs -= 2, b += 2 * kWidth, result += 2 * kWidth)
      tile<2>(a, m_step, p_step, b, stride, depth, result);
    if (packs == 1) tile<1>(a, m_step, p_step, b, stride, depth, result);
  }
};

}  // namespace pierce::internal
