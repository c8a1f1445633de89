// The products of tiles behind tiled_pencil.h. A tile is square and stored by columns, and a lower
// triangle is stored as its columns of tiles, each from the diagonal down.
#pragma once

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

namespace pierce::internal {

/// How many tiles come before a column, in a triangle that is so many tiles across.
inline std::ptrdiff_t tiles_before(std::ptrdiff_t column, std::ptrdiff_t across) {
  return column * across - column * (column - 1) / 2;
}

/// The hardware does not fetch ahead across the ends of pages.
inline void prefetch_stream(const void* position) {
  constexpr std::ptrdiff_t kBytesAhead = 2048;
  __builtin_prefetch(static_cast<const char*>(position) + kBytesAhead);
}

/// A column is one cache line.
template <class Number>
struct alignas(64) Tile {
  using Scalar = Number;
  static constexpr std::ptrdiff_t kSide = 64 / sizeof(Scalar);
  using Line = Eigen::Array<Scalar, kSide, 1>;

  Line column(std::ptrdiff_t k) const {
    prefetch_stream(&entries[k * kSide]);
    return Line::Map(&entries[k * kSide]);
  }

  static constexpr Scalar scale = 1;
  std::array<Scalar, kSide * kSide> entries;
};

/// A tile in half the bytes: integers of 16 bits times a common scale.
struct alignas(32) CoarseTile {
  using Scalar = float;
  using Line = Tile<float>::Line;
  static constexpr std::ptrdiff_t kSide = Tile<float>::kSide;

  void round(const Tile<float>& tile) {
    constexpr float kLargest = 32767;
    const float size =
        Eigen::Array<float, kSide * kSide, 1>::Map(tile.entries.data()).abs().maxCoeff();
    scale = size / kLargest;
    const float factor = size > 0 ? kLargest / size : 0;
#pragma omp simd
    for (int i = 0; i < kSide * kSide; ++i) {
      const float entry = tile.entries[i] * factor;
      entries[i] = static_cast<std::int16_t>(entry + std::copysign(0.5F, entry));
    }
  }

  Line column(std::ptrdiff_t k) const {
    if (k % 2 == 0) prefetch_stream(&entries[k * kSide]);
#ifdef __AVX512F__  // compilers convert the two halves apart, at half the speed
    Line line;
    const auto* shorts = reinterpret_cast<const __m256i*>(&entries[k * kSide]);
    _mm512_storeu_ps(line.data(), _mm512_cvtepi32_ps(_mm512_cvtepi16_epi32(*shorts)));
    return line;
#else
    return Eigen::Array<std::int16_t, kSide, 1>::Map(&entries[k * kSide]).cast<float>();
#endif
  }

  std::array<std::int16_t, kSide * kSide> entries;
  float scale;
};

/// Products of tiles with one vector.
template <class Stored>
struct VectorKernel {
  using Scalar = typename Stored::Scalar;
  using Line = typename Stored::Line;
  static constexpr std::ptrdiff_t kSide = Stored::kSide;
  /// The numbers of the operand that belong to one tile.
  static constexpr std::ptrdiff_t kStep = kSide;

  /// For a column T of tiles: y += T x if `kPlain`, and z += T'w if `kTransposed`.
  template <bool kPlain, bool kTransposed>
  static void add(int count, const Stored* tiles, const Scalar* x, Scalar* y, const Scalar* w,
                  Scalar* z) {
    std::array<Line, kSide> dots;
    for (Line& dot : dots) dot.setZero();
    for (int t = 0; t < count; ++t) {
      std::array<Line, 2> sums = {Line::Zero(), Line::Zero()};
      Line weights = Line::Zero();
      if constexpr (kTransposed) weights = Line::Map(w + t * kStep) * tiles[t].scale;
#pragma GCC unroll 16
      for (int k = 0; k < kSide; ++k) {
        const Line column = tiles[t].column(k);
        if constexpr (kPlain) sums[k % 2] += column * x[k];
        if constexpr (kTransposed) dots[k] += column * weights;
      }
      if constexpr (kPlain) Line::Map(y + t * kStep) += (sums[0] + sums[1]) * tiles[t].scale;
    }
    if constexpr (kTransposed) {
#pragma GCC unroll 16
      for (int k = 0; k < kSide; ++k) z[k] += dots[k].sum();
    }
  }
};

/// The same with a block of vectors, stored by rows of one cache line each.
template <class Scalar>
struct BlockKernel {
  using Line = typename Tile<Scalar>::Line;
  static constexpr std::ptrdiff_t kSide = Tile<Scalar>::kSide;
  static constexpr std::ptrdiff_t kStep = kSide * kSide;

  template <bool kPlain, bool kTransposed>
  static void add(int count, const Tile<Scalar>* tiles, const Scalar* x, Scalar* y, const Scalar* w,
                  Scalar* z) {
    for (int t = 0; t < count; ++t) {
      if constexpr (kPlain) add_tile<1, kSide>(tiles[t].entries.data(), x, y + t * kStep);
      if constexpr (kTransposed) add_tile<kSide, 1>(tiles[t].entries.data(), w + t * kStep, z);
    }
  }

  template <int kRowStep, int kColumnStep>
  static void add_tile(const Scalar* t, const Scalar* x, Scalar* y) {
    std::array<Line, kSide> rows;
#pragma GCC unroll 16
    for (int i = 0; i < kSide; ++i) rows[i] = Line::Map(y + i * kSide);
#pragma GCC unroll 1
    for (std::ptrdiff_t k = 0; k < kSide; ++k) {
      prefetch_stream(t + k * kSide);
      const Line line = Line::Map(x + k * kSide);
#pragma GCC unroll 16
      for (std::ptrdiff_t i = 0; i < kSide; ++i)
        rows[i] += line * t[i * kRowStep + k * kColumnStep];
    }
#pragma GCC unroll 16
    for (int i = 0; i < kSide; ++i) Line::Map(y + i * kSide) = rows[i];
  }
};

/// y = inv(L) D inv(L') x. The operand x is spoilt.
template <class Kernel, class Stored, class Scalar>
void multiply_tiles(int across, const Stored* factor, const Stored* direction, Scalar* x,
                    Scalar* y) {
  constexpr std::ptrdiff_t kStep = Kernel::kStep;

  alignas(64) std::array<Scalar, kStep> pending;
  const auto take = [&pending](Scalar* rows) {
    std::copy_n(rows, kStep, pending.begin());
    std::fill_n(rows, kStep, Scalar{0});
    return pending.data();
  };
  for (int j = across - 1; j >= 0; --j) {
    const Stored* l = factor + tiles_before(j, across);
    Scalar* xj = x + j * kStep;
    Kernel::template add<false, true>(across - j - 1, l + 1, nullptr, nullptr, xj + kStep, xj);
    Kernel::template add<false, true>(1, l, nullptr, nullptr, take(xj), xj);
  }
  std::fill_n(y, across * kStep, Scalar{0});
  for (int j = 0; j < across; ++j) {
    const Stored* d = direction + tiles_before(j, across);
    const Stored* l = factor + tiles_before(j, across);
    const Scalar* xj = x + j * kStep;
    Scalar* yj = y + j * kStep;
    Kernel::template add<true, true>(across - j, d, xj, yj, xj, yj);
    // These rows of D x are complete, so the forward solve can follow at once.
    Kernel::template add<true, false>(1, l, take(yj), yj, nullptr, nullptr);
    Kernel::template add<true, false>(across - j - 1, l + 1, yj, yj + kStep, nullptr, nullptr);
  }
}

}  // namespace pierce::internal
