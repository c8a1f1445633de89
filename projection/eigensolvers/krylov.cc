#include "projection/eigensolvers/krylov.h"

namespace pierce::internal {

template <class Scalar>
void orthonormalize(Eigen::Ref<MatrixOf<Scalar>> basis, int first, Noise& noise) {
  // What is left of a unit column is orthogonal enough above the first length, and nothing but
  // rounding errors below the second.
  constexpr Scalar kSafeLength = 0.25;
  constexpr Scalar kLostLength = 8 * std::numeric_limits<Scalar>::epsilon();
  constexpr int kMaxPasses = 4;
  const auto old = basis.leftCols(first);
  auto block = basis.rightCols(basis.cols() - first);
  MatrixOf<Scalar> overlap(first, block.cols());
  Eigen::Matrix<Scalar, Eigen::Dynamic, 1> weights(block.cols());
  Eigen::Matrix<Scalar, Eigen::Dynamic, 1> lengths(block.cols());

  Scalar shortest = 0;
  for (int pass = 0; pass < kMaxPasses && shortest < kSafeLength; ++pass) {
    lengths = block.colwise().norm();
    if (first > 0) {
      overlap.noalias() = old.transpose() * block;
      block.noalias() -= old * overlap;
    }
    shortest = 1;
    for (int j = 0; j < block.cols(); ++j) {
      auto column = block.col(j);
      if (j > 0) {
        weights.head(j).noalias() = block.leftCols(j).transpose() * column;
        column.noalias() -= block.leftCols(j) * weights.head(j);
      }
      const Scalar length = column.norm();
      if (length > kLostLength * lengths[j]) {
        shortest = std::min(shortest, length / lengths[j]);
        column *= 1 / length;
      } else {
        shortest = 0;
        noise.fill(column);
        column.normalize();
      }
    }
  }
}

template void orthonormalize<float>(Eigen::Ref<MatrixOf<float>>, int, Noise&);
template void orthonormalize<double>(Eigen::Ref<MatrixOf<double>>, int, Noise&);

}  // namespace pierce::internal
