#include "bnb/presolve/completion.h"

#include <algorithm>

#include "projection/dense/triangular.h"

namespace pierce::internal {
namespace {

/// False if a clique is not definite.
bool complete(const Completion& plan, Matrix& x) {
  std::vector<int> done;
  for (auto v = plan.elimination.rbegin(); v != plan.elimination.rend(); done.push_back(*v++)) {
    const std::vector<int>& given = plan.neighbours[*v];
    const auto count = std::ssize(given);
    Matrix clique =
        Matrix::NullaryExpr(count, count, [&](auto i, auto j) { return x(given[i], given[j]); });
    Matrix weights = Matrix::NullaryExpr(count, 1, [&](auto i, auto) { return x(given[i], *v); });
    if (count > 0) {
      if (!cholesky(clique)) return false;
      solve_factor(clique, weights);
      if (weights.squaredNorm() > x(*v, *v)) return false;
      solve_factor_transposed(clique, weights);
    }
    for (const int u : done) {
      if (std::binary_search(given.begin(), given.end(), u)) continue;
      double entry = 0;
      for (int i = 0; i < count; ++i) entry += weights(i, 0) * x(given[i], u);
      x(u, *v) = x(*v, u) = entry;
    }
  }
  return true;
}

}  // namespace

void Completion::fill(std::vector<double>& y) const {
  const int n = table.order();
  const Matrix given =
      Matrix::NullaryExpr(n, n, [&](auto i, auto j) { return table.value(i, j, y); });
  // The cliques are singular at an optimum, so the least shift that makes them definite is added.
  Matrix x;
  for (const double shift : {1e-11, 1e-9, 1e-8, 1e-7, 1e-6}) {
    x = given;
    x.diagonal().array() +=
        shift * (given.diagonal().array().abs() + 1e-6 * given.diagonal().maxCoeff()) + 1e-100;
    if (complete(*this, x)) break;
  }
  for (int j = 0; j < n; ++j) {
    for (int i = j + 1; i < n; ++i) {
      if (x(i, j) == given(i, j)) continue;
      const Term& open = table.terms(i, j).front();
      y[open.variable] += (x(i, j) - given(i, j)) / open.coefficient;
    }
  }
}

}  // namespace pierce::internal
