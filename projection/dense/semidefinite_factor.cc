#include "projection/dense/semidefinite_factor.h"

#include "projection/dense/triangular.h"

namespace pierce::internal {

bool SemidefiniteFactor::compute(const ConstMatrixRef& a, const Vector& sizes, double tolerance) {
  // What is left of a PSD matrix is below the tolerance, but for the rounding errors in it.
  constexpr double kResidualMargin = 4;
  const int n = a.rows();
  const Vector scales = sizes.cwiseInverse();
  Matrix work = scales.asDiagonal() * a * scales.asDiagonal();
  Eigen::VectorXi pivots;
  const int r = pivoted_cholesky(work, tolerance, pivots);
  core.assign(pivots.begin(), pivots.begin() + r);
  rest.assign(pivots.begin() + r, pivots.end());
  const Vector ordered_sizes = select_rows(sizes, {pivots.begin(), pivots.end()});

  const Matrix l = ordered_sizes.asDiagonal() * work.leftCols(r);
  factor = l.topRows(r).triangularView<Eigen::Lower>();
  dependence = l.bottomRows(n - r).transpose();
  work = select_square(a, rest);
  work.noalias() -= dependence.transpose() * dependence;
  solve_factor_transposed(factor, dependence);

  const Vector rest_scales = ordered_sizes.tail(n - r).cwiseInverse();
  work = rest_scales.asDiagonal() * work * rest_scales.asDiagonal();
  residual = work.lpNorm<Eigen::Infinity>();
  return std::isfinite(work.sum()) && residual <= kResidualMargin * tolerance;
}

Matrix SemidefiniteFactor::null_rows(const ConstMatrixRef& b) const {
  Matrix result = select_rows(b, rest);
  result.noalias() -= dependence.transpose() * select_rows(b, core);
  return result;
}

Matrix SemidefiniteFactor::combine(const ConstMatrixRef& core_part,
                                   const ConstMatrixRef& null_part) const {
  Matrix top = core_part;
  top.noalias() -= dependence * null_part;
  Matrix result(rank() + nullity(), top.cols());
  for (int i = 0; i < rank(); ++i) result.row(core[i]) = top.row(i);
  for (int i = 0; i < nullity(); ++i) result.row(rest[i]) = null_part.row(i);
  return result;
}

Matrix select_rows(const ConstMatrixRef& a, const std::vector<int>& rows) {
  return a(rows, Eigen::all);
}

Matrix select_square(const ConstMatrixRef& a, const std::vector<int>& indices) {
  return a(indices, indices);
}

}  // namespace pierce::internal
