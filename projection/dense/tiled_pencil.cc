#include "projection/dense/tiled_pencil.h"

#include <array>

#include "projection/dense/triangular.h"

namespace pierce::internal {
namespace {

/// Stores diag(row_scales) A diag(column_scales) below the diagonal tiles, with zeros beyond the
/// order. Entries far below the rounding error become zero, since subnormal products are slow.
template <class Scalar>
void pack_below_diagonal(const ConstMatrixRef& a, const Vector& row_scales,
                         const Vector& column_scales, int across, Workspace<Tile<Scalar>>& tiles) {
  using T = Tile<Scalar>;
  constexpr Scalar kEpsilon = std::numeric_limits<Scalar>::epsilon();
  const int n = a.rows();
  tiles.reserve(tiles_before(across, across));
  for (int left = 0; left + T::kSide < n; left += T::kSide) {
    T* next = tiles.data() + tiles_before(left / T::kSide, across) + 1;
    for (int top = left + T::kSide; top < n; top += T::kSide) {
      Scalar* tile = (next++)->entries.data();
      const auto pack = [&](int rows) {
        const double* scales = row_scales.data() + top;
        for (int j = 0; j < T::kSide; ++j) {
          const double* column = a.col(left + j).data() + top;
          const double scale = column_scales[left + j];
#pragma omp simd
          for (int i = 0; i < rows; ++i) {
            const auto entry = static_cast<Scalar>(column[i] * scales[i] * scale);
            tile[j * T::kSide + i] = std::abs(entry) < kEpsilon * kEpsilon ? 0 : entry;
          }
        }
      };
      if (top + T::kSide <= n) {
        pack(T::kSide);
      } else {
        std::fill_n(tile, T::kSide * T::kSide, Scalar{0});
        pack(n - top);
      }
    }
  }
}

/// Stores the top left corner of a diagonal tile and clears the rest.
template <class Scalar>
void pack_diagonal(const MatrixMap& corner, Tile<Scalar>& tile) {
  Eigen::Map<MatrixOf<Scalar>> square(tile.entries.data(), tile.kSide, tile.kSide);
  square.setZero();
  square.topLeftCorner(corner.rows(), corner.cols()) = corner.cast<Scalar>();
}

}  // namespace

template <class Scalar>
void TiledPencil<Scalar>::set_factor(const ConstMatrixRef& factor, const Vector& scales) {
  order_ = factor.rows();
  tiles_across_ = (order_ + kTile - 1) / kTile;
  pack_below_diagonal(factor, scales, Vector::Constant(order_, -1), tiles_across_, factor_);
  std::array<double, std::size_t{kTile} * kTile> storage;
  for (int j = 0; j < tiles_across_; ++j) {
    const int first = j * kTile;
    const int size = std::min(kTile, order_ - first);
    MatrixMap inverse(storage.data(), size, size);
    inverse = scales.segment(first, size).cwiseInverse().asDiagonal();
    solve_factor(factor.block(first, first, size, size), inverse);
    pack_diagonal(inverse, factor_.data()[tiles_before(j, tiles_across_)]);
  }
}

template <class Scalar>
double TiledPencil<Scalar>::set_direction(const ConstMatrixRef& d, const Vector& scales) {
  double size = std::numeric_limits<double>::min();
  for (int j = 0; j < order_; ++j) {
    const auto column = d.col(j).tail(order_ - j).cwiseProduct(scales.tail(order_ - j));
    size = std::max(size, column.cwiseAbs().maxCoeff() * scales[j]);
  }
  pack_below_diagonal(d, scales, scales / size, tiles_across_, direction_);
  std::array<double, std::size_t{kTile} * kTile> storage;
  for (int j = 0; j < tiles_across_; ++j) {
    const int first = j * kTile;
    const auto part = scales.segment(first, std::min(kTile, order_ - first));
    MatrixMap half(storage.data(), part.size(), part.size());
    half = part.asDiagonal() * d.block(first, first, part.size(), part.size()) * part.asDiagonal();
    half /= size;
    // A product adds each tile and its transpose, so a diagonal one holds half of itself.
    half.triangularView<Eigen::StrictlyUpper>().setZero();
    half.diagonal() /= 2;
    pack_diagonal(half, direction_.data()[tiles_before(j, tiles_across_)]);
  }
  return size;
}

template <class Scalar>
void TiledPencil<Scalar>::apply(const Eigen::Ref<const MatrixOf<Scalar>>& in,
                                Eigen::Ref<MatrixOf<Scalar>> out) {
  const int width = in.cols() == 1 ? 1 : kTile;
  const int padded = tiles_across_ * kTile;
  auto x = lifted_.shaped(width, padded);
  auto y = product_.shaped(width, padded);
  for (int first = 0; first < in.cols(); first += width) {
    const int columns = std::min<int>(width, in.cols() - first);
    x.setZero();
    x.topLeftCorner(columns, order_) = in.middleCols(first, columns).transpose();
    const auto product = width == 1
                             ? multiply_tiles<VectorKernel<Tile<Scalar>>, Tile<Scalar>, Scalar>
                             : multiply_tiles<BlockKernel<Scalar>, Tile<Scalar>, Scalar>;
    product(tiles_across_, factor_.data(), direction_.data(), x.data(), y.data());
    out.middleCols(first, columns) = y.topLeftCorner(columns, order_).transpose();
  }
}

template class TiledPencil<float>;
template class TiledPencil<double>;

void CoarsePencil::round(const TiledPencil<float>& fine) {
  order_ = fine.order_;
  tiles_across_ = fine.tiles_across_;
  const std::ptrdiff_t count = tiles_before(tiles_across_, tiles_across_);
  CoarseTile* tiles = tiles_.reserve(2 * count);
  for (std::ptrdiff_t t = 0; t < count; ++t) {
    tiles[t].round(fine.factor_.data()[t]);
    tiles[count + t].round(fine.direction_.data()[t]);
  }
}

void CoarsePencil::apply(const Eigen::Ref<const MatrixOf<float>>& in,
                         Eigen::Ref<MatrixOf<float>> out) {
  auto operands = operands_.shaped(tiles_across_ * CoarseTile::kSide, 2);
  const CoarseTile* direction = tiles_.data() + tiles_before(tiles_across_, tiles_across_);
  for (int k = 0; k < in.cols(); ++k) {
    operands.setZero();
    operands.col(0).head(order_) = in.col(k);
    multiply_tiles<VectorKernel<CoarseTile>, CoarseTile>(tiles_across_, tiles_.data(), direction,
                                                         &operands(0, 0), &operands(0, 1));
    out.col(k) = operands.col(1).head(order_);
  }
}

}  // namespace pierce::internal
