// Kernels on packed lower triangles. For large dense blocks the solve spends its time here.
#pragma once

#include <vector>

#include "cutting/core/lanes.h"
#include "projection/dense/triangular.h"

namespace pierce::internal {

/// Writes both triangles of `full`.
void unpack(const double* packed, MatrixRef full);

/// Replaces A by (A + A') / 2.
void symmetrize(MatrixRef a);

/// Packs A so that a dot product with a packed symmetric F gives trace(F A).
void pack_for_products(const ConstMatrixRef& a, double* packed);

/// forms(m, r) = v_r' F_m v_r for the packed matrices in the columns of `matrices`. Small matrices
/// take one GEMM with the packed products v v'. On large ones that GEMM copies the data before it
/// multiplies, so a loop of our own, which computes while it reads, is over twice as fast.
void packed_forms(const ConstMatrixRef& matrices, const ConstMatrixRef& vectors, MatrixRef forms);

/// Multiplies packed matrices by a few vectors, reading each entry once. BLAS would need every
/// matrix unpacked first, which takes longer than the product.
class PackedMultiplier {
 public:
  explicit PackedMultiplier(const ConstMatrixRef& vectors);

  /// product = (F W)'.
  void apply(const double* packed, MatrixRef product);

 private:
  int order_;
  int count_;
  std::vector<Lanes> vectors_;  // groups of vectors, each stored row by row
  std::vector<Lanes> product_;
};

}  // namespace pierce::internal
