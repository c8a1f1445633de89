// Both models choose a support by binary variables z with sum z <= k.
//
// Least squares (Pilanci, Wainwright and El Ghaoui): on a fixed support, the ridge regression's
// optimum is b' inv(I + A Diag(z) A' / ridge) b / 2. By a Schur complement, it is the least t with
//
//     [ I + A Diag(z) A' / ridge   b  ]
//     [ b'                         2t ]  PSD.
//
// Eigenvalues (Gally and Pfetsch): optimise <S, X> with X PSD, trace X = 1, and X zero in the rows
// outside the support. Some optimum has rank one. The link is X_ii <= z_i and abs(X_ij) <= z_i / 2.
#include "pierce/sparse.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "apps/models/sizes.h"
#include "apps/models/square.h"
#include "model/formats/size_limits.h"

namespace pierce::models {
namespace {

using Columns = std::vector<std::vector<double>>;

// Mirror entries may differ by this share of the largest entry.
constexpr double kAsymmetry = 1e-10;

Columns copy_columns(DenseView matrix) {
  internal::require_between("the number of rows", matrix.rows, 1, internal::kMostRows);
  internal::require_between("the number of columns", matrix.columns, 1, internal::kMostVariables);
  if (matrix.data == nullptr) throw InputError("the matrix's data is null");
  Columns columns(matrix.columns, std::vector<double>(matrix.rows));
  for (int j = 0; j < matrix.columns; ++j) {
    for (int i = 0; i < matrix.rows; ++i) {
      const double value = matrix.data[i * matrix.row_stride + j * matrix.column_stride];
      if (!std::isfinite(value)) {
        throw InputError(fmt::format("entry ({}, {}) of the matrix is {}", i, j, value));
      }
      columns[j][i] = value;
    }
  }
  return columns;
}

double inner(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void add_support(Problem& problem, int places, int nonzeros) {
  internal::require_between("the number of nonzeros", nonzeros, 1, places);
  Row budget{.upper = double(nonzeros)};
  for (int j = 0; j < places; ++j)
    budget.terms.push_back({problem.add_variable({0, 0, 1, true}), 1});
  problem.add_row(std::move(budget));
}

SparseVector zero_on_support(std::span<const double> y, int places) {
  SparseVector result{.x = std::vector<double>(places)};
  for (int j = 0; j < places; ++j) {
    if (y[j] > 0.5) result.support.push_back(j);
  }
  return result;
}

// Givens rotations leave no more rows than columns, and every norm of a combination as it was.
void drop_surplus_rows(Columns& columns) {
  const std::size_t count = columns.size();
  const std::size_t rows = columns.front().size();
  if (rows <= count) return;
  for (std::size_t j = 0; j < count; ++j) {
    for (std::size_t i = j + 1; i < rows; ++i) {
      const double length =
          std::sqrt(columns[j][j] * columns[j][j] + columns[j][i] * columns[j][i]);
      if (length == 0) continue;
      const double cosine = columns[j][j] / length;
      const double sine = columns[j][i] / length;
      for (std::size_t k = j; k < count; ++k) {
        const double upper = columns[k][j];
        columns[k][j] = cosine * upper + sine * columns[k][i];
        columns[k][i] = k == j ? 0 : cosine * columns[k][i] - sine * upper;
      }
    }
  }
  for (std::vector<double>& column : columns) column.resize(count);
}

// The last column is b.
SparseVector fit(const Columns& columns, double ridge, std::span<const double> y) {
  SparseVector result = zero_on_support(y, int(columns.size()) - 1);
  const std::vector<int>& support = result.support;
  internal::Square normal(int(support.size()));
  std::vector<double> side;
  for (int i = 0; i < normal.order(); ++i) {
    side.push_back(inner(columns[support[i]], columns.back()));
    for (int j = 0; j <= i; ++j) {
      normal.set_symmetric(i, j, inner(columns[support[i]], columns[support[j]]));
    }
    normal(i, i) += ridge;
  }
  // The normal equations always have a solution, so no residual is held against them.
  const std::vector<double> values = *internal::SemidefiniteSystem(normal).solve(side, kInfinity);
  std::vector<double> residual = columns.back();
  for (int j = 0; j < normal.order(); ++j) {
    result.x[support[j]] = values[j];
    for (std::size_t i = 0; i < residual.size(); ++i) {
      residual[i] -= values[j] * columns[support[j]][i];
    }
  }
  result.objective = (inner(residual, residual) + ridge * inner(values, values)) / 2;
  return result;
}

void require_symmetric(const Columns& columns) {
  const std::size_t order = columns.size();
  if (columns.front().size() != order) {
    throw InputError(fmt::format("the matrix is {} by {}, not square", columns[0].size(), order));
  }
  double largest = 0;
  for (const std::vector<double>& column : columns) {
    for (const double value : column) largest = std::max(largest, std::abs(value));
  }
  for (std::size_t j = 0; j < order; ++j) {
    for (std::size_t i = 0; i < j; ++i) {
      if (std::abs(columns[j][i] - columns[i][j]) <= kAsymmetry * largest) continue;
      throw InputError(fmt::format("the matrix is not symmetric at ({}, {})", i, j));
    }
  }
}

SparseVector eigenvector(const Columns& columns, Sense sense, std::span<const double> y) {
  SparseVector result = zero_on_support(y, int(columns.size()));
  const std::vector<int>& support = result.support;
  if (support.empty()) throw InputError("the point chooses no place, so it is not feasible");
  internal::Square part(int(support.size()));
  for (int j = 0; j < part.order(); ++j) {
    for (int i = 0; i < part.order(); ++i) part(i, j) = columns[support[j]][support[i]];
  }
  const internal::Eigenpair pair = internal::extreme_eigenpair(part, sense == Sense::kMinimize);
  for (int i = 0; i < part.order(); ++i) result.x[support[i]] = pair.vector[i];
  result.objective = pair.value;
  return result;
}

}  // namespace

Application<SparseVector> sparse_least_squares(DenseView a, std::span<const double> b, int nonzeros,
                                               double ridge) {
  internal::require_positive("the ridge", ridge);
  Columns columns = copy_columns(a);
  if (std::ssize(b) != a.rows) {
    throw InputError(fmt::format("b has {} values, but the matrix has {} rows", b.size(), a.rows));
  }
  for (const double value : b) internal::require_finite("a value of b", value);
  columns.emplace_back(b.begin(), b.end());
  drop_surplus_rows(columns);

  Application<SparseVector> application;
  Problem& problem = application.problem;
  add_support(problem, a.columns, nonzeros);
  const int last = int(columns.back().size());
  BlockBuilder block(last + 1);
  block.add_entry(problem.add_variable({.cost = 1, .lower = 0}), last, last, 2);
  for (int i = 0; i < last; ++i) {
    block.add_entry(kConstant, i, i, 1);
    block.add_entry(kConstant, last, i, columns.back()[i]);
  }
  const double weight = 1 / ridge;
  for (int j = 0; j < a.columns; ++j) {
    std::vector<double> factor = columns[j];
    factor.push_back(0);
    block.set_low_rank(j, {factor.data(), last + 1, 1}, {&weight, 1});
  }
  problem.add_block(block.build());

  application.answer = [columns = std::move(columns), ridge,
                        count = problem.variable_count()](std::span<const double> y) {
    internal::require_point(y, count);
    return fit(columns, ridge, y);
  };
  return application;
}

Application<SparseVector> sparse_eigenvalue(DenseView symmetric, int nonzeros, Sense sense) {
  Columns columns = copy_columns(symmetric);
  require_symmetric(columns);
  const int order = symmetric.rows;
  internal::require_pairs_size(order, 5);

  Application<SparseVector> application;
  Problem& problem = application.problem;
  problem.set_sense(sense);
  add_support(problem, order, nonzeros);
  BlockBuilder block(order);
  Row trace{.lower = 1, .upper = 1};
  for (int j = 0; j < order; ++j) {
    const int diagonal = problem.add_variable({columns[j][j], 0, 1});
    block.add_entry(diagonal, j, j, 1);
    trace.terms.push_back({diagonal, 1});
    problem.add_row({.terms = {{j, 1}, {diagonal, -1}}, .lower = 0});
    for (int i = j + 1; i < order; ++i) {
      const int entry = problem.add_variable({columns[j][i] + columns[i][j], -0.5, 0.5});
      block.add_entry(entry, i, j, 1);
      for (const int place : {i, j}) {
        problem.add_row({.terms = {{place, 1}, {entry, -2}}, .lower = 0});
        problem.add_row({.terms = {{place, 1}, {entry, 2}}, .lower = 0});
      }
    }
  }
  problem.add_row(std::move(trace));
  problem.add_block(block.build());

  application.answer = [columns = std::move(columns), sense,
                        count = problem.variable_count()](std::span<const double> y) {
    internal::require_point(y, count);
    return eigenvector(columns, sense, y);
  };
  return application;
}

}  // namespace pierce::models
