#include "cutting/methods/subspace/curvature.h"

namespace pierce::internal {
namespace {

/// Directions with less than this share of the largest curvature are rounding noise.
constexpr double kFlat = 1e-10;

}  // namespace

QuadraticTerm::QuadraticTerm(const Columns& columns, Matrix hessian, const Vector& centre,
                             double size)
    : columns_(columns) {
  const int t = columns_.append(1);
  columns_.cost[t] = 1;
  columns_.unit[t] = size;
  columns_.largest[t] = 1;

  hessian = columns.unit.asDiagonal() * hessian * columns.unit.asDiagonal();
  Eigen::VectorXi pivots;
  const int rank = pivoted_cholesky(hessian, kFlat * hessian.diagonal().maxCoeff(), pivots);
  BlockBuilder arrow(rank + 1);
  arrow.add_entry(t, 0, 0, 1);
  for (int r = 0; r < rank; ++r) {
    arrow.add_entry(kOne, r + 1, r + 1, 1);
    double at_centre = 0;
    for (int p = r; p < hessian.rows(); ++p) {
      const int j = pivots[p];
      const double entry = hessian(p, r) / columns.unit[j];
      if (j == kOne || entry == 0) continue;
      arrow.add_entry(j, r + 1, 0, entry);
      at_centre += entry * centre[j];
    }
    arrow.add_entry(kOne, r + 1, 0, -at_centre);
  }
  Vector metric = Vector::Ones(rank + 1);
  metric[0] = size;
  block_.emplace(arrow.build().data()).set_metric(metric);
  part_ = PsdPart::of(*block_);
}

}  // namespace pierce::internal
