// The operator C = inv(L) D inv(L') of a dense pencil, laid out for many products.
//
// A product reads L twice and D once, and is bound by that traffic. So the lower triangles are
// copied into square tiles, one cache line high, that lie in memory in the order of their use; in
// single precision where that is enough. L and D are scaled by the diagonal of X = L L', which
// leaves C as it is and keeps their entries in range. The diagonal tiles of L are stored inverted
// and the others negated, so that a triangular solve is nothing but products of tiles.
#pragma once

#include "projection/dense/lapack.h"
#include "projection/dense/tile_kernels.h"
#include "projection/dense/workspace.h"
#include "projection/eigensolvers/krylov.h"

namespace pierce::internal {

template <class Scalar>
class TiledPencil final : public SymmetricOperator<Scalar> {
 public:
  static constexpr int kTile = Tile<Scalar>::kSide;

  /// `scales` holds 1 / sqrt(X_ii), or numbers of about that size.
  void set_factor(const ConstMatrixRef& factor, const Vector& scales);

  /// Returns the positive number by which D, and so C, has been divided to bring it to size one.
  double set_direction(const ConstMatrixRef& d, const Vector& scales);

  int order() const override { return order_; }
  void apply(const Eigen::Ref<const MatrixOf<Scalar>>& in,
             Eigen::Ref<MatrixOf<Scalar>> out) override;

 private:
  friend class CoarsePencil;

  int order_ = 0;
  int tiles_across_ = 0;
  Workspace<Tile<Scalar>> factor_;
  Workspace<Tile<Scalar>> direction_;
  Workspace<Scalar> lifted_;
  Workspace<Scalar> product_;
};

/// A copy in 16 bits, which halves the traffic again. Its relative error of about 1e-4 spreads over
/// all eigenvectors, and so costs a Rayleigh quotient only about the square of that.
class CoarsePencil final : public SymmetricOperator<float> {
 public:
  void round(const TiledPencil<float>& fine);

  int order() const override { return order_; }
  void apply(const Eigen::Ref<const MatrixOf<float>>& in, Eigen::Ref<MatrixOf<float>> out) override;

 private:
  int order_ = 0;
  int tiles_across_ = 0;
  /// Those of L, and then those of D.
  Workspace<CoarseTile> tiles_;
  Workspace<float> operands_;
};

}  // namespace pierce::internal
