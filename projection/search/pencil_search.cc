#include "projection/search/pencil_search.h"

#include "projection/dense/triangular.h"

namespace pierce::internal {

void RayPoint::write(std::size_t first, std::size_t count, double* values) const {
  const auto part = [&](std::span<const double> a) { return Vector::Map(a.data() + first, count); };
  if (step == 0) {
    Vector::Map(values, count) = part(x);
  } else {
    Vector::Map(values, count) = part(x) + step * part(d);
  }
}

void RayPoint::write(std::vector<double>& values) const {
  values.resize(x.size());
  write(0, x.size(), values.data());
}

void find_directly(const ConstMatrixRef& factor, const ConstMatrixRef& d, int count,
                   Workspace<double>& work, Hits& hits) {
  MatrixMap reduced = work.shaped(d.rows(), d.cols());
  reduce_pencil(factor, d, reduced);
  if (lowest_eigenpairs(reduced, count, hits.values, hits.vectors)) {
    solve_factor_transposed(factor, hits.vectors);
  } else {
    hits = {};
  }
}

bool rayleigh_ritz(Matrix x, const Matrix& d, Hits& hits) {
  // The Ritz vectors lose their orthogonality by the rounding error over the square of this.
  constexpr double kLeastSine = 1e-3;
  const Vector lengths = x.diagonal().cwiseSqrt();
  if (!cholesky(x) || (x.diagonal().array() < kLeastSine * lengths.array()).any()) return false;
  Workspace<double> work;
  Hits small;
  find_directly(x, d, x.rows(), work, small);
  if (small.values.size() == 0) return false;
  hits.values = small.values;
  hits.vectors = hits.vectors * small.vectors;
  return true;
}

}  // namespace pierce::internal
