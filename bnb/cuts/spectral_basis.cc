#include "bnb/cuts/spectral_basis.h"

#include <algorithm>

#include "projection/dense/lapack.h"

namespace pierce::internal {
namespace {

constexpr int kLargestSpectral = 100;
constexpr std::size_t kMostAggregated = 200;
constexpr double kCommuting = 1e-12;
constexpr double kLeastEigenweight = 1e-7;

/// Turns a function of the variables into the matrix of its products.
class QuadraticForms {
 public:
  QuadraticForms(const Products& products, int variable_count)
      : order_(products.count()), entries_(variable_count) {
    for (int s = 0; s < order_; ++s) {
      for (int t = 0; t <= s; ++t) {
        Affine product;
        products.add_product(product, 1, s, t);
        const auto [j, a] = product.terms.front();
        if (s == t || products.table().terms(products.row(s), products.row(t)).size() == 1)
          entries_[j] = {s, t, (s == t ? 1 : 0.5) / a};
      }
    }
  }

  Matrix of(std::span<const Term> terms) const {
    Matrix form = Matrix::Zero(order_, order_);
    for (const auto& [j, a] : terms) {
      const auto [s, t, scale] = entries_[j];
      form(t, s) = form(s, t) += scale * a;
    }
    return form;
  }

 private:
  struct FormEntry {
    int s = 0;
    int t = 0;
    double scale = 0;
  };

  int order_;
  std::vector<FormEntry> entries_;
};

/// A generic combination of the matrices that commutes with C. It is found in the null space of
/// the Gram matrix of their commutators with C.
Matrix commuting_combination(const Matrix& c, std::span<const Matrix> matrices) {
  Matrix commutators(c.size(), std::ssize(matrices));
  for (int m = 0; m < matrices.size(); ++m) {
    const Matrix product = c * matrices[m];
    commutators.col(m) = (product - product.transpose()).reshaped();
  }
  Matrix gram = commutators.transpose() * commutators;
  Vector values;
  Matrix combinations;
  Matrix sum = Matrix::Zero(c.rows(), c.cols());
  if (!lowest_eigenpairs(gram, gram.rows(), values, combinations)) return sum;
  for (int r = 0; r < values.size() && values[r] <= kCommuting; ++r) {
    for (int m = 0; m < matrices.size(); ++m)
      sum += std::sin(1.0 + r) * combinations(m, r) * matrices[m];
  }
  return sum;
}

std::vector<std::vector<double>> to_lists(const Matrix& vectors) {
  std::vector<std::vector<double>> columns;
  for (const auto& column : vectors.colwise()) columns.emplace_back(column.begin(), column.end());
  return columns;
}

}  // namespace

std::vector<std::vector<double>> find_spectral_basis(const Products& products,
                                                     const Problem& problem) {
  const int n = products.count();
  if (n > kLargestSpectral) return {};
  const QuadraticForms forms(products, problem.variable_count());
  std::vector<Term> costs;
  costs.reserve(problem.variable_count());
  for (int j = 0; j < problem.variable_count(); ++j)
    costs.push_back({j, problem.variables()[j].cost});
  const Matrix c = forms.of(costs).normalized();

  // The constraints z_s z_s = z_s give the diagonal matrices.
  std::vector<Matrix> matrices;
  matrices.reserve(n);
  for (int s = 0; s < n; ++s) matrices.emplace_back(Vector::Unit(n, s).asDiagonal());
  for (const Row& row : problem.rows()) {
    const Matrix form = matrices.size() < kMostAggregated ? forms.of(row.terms) : Matrix();
    if (!form.isDiagonal(0)) matrices.push_back(form.normalized());
  }
  Matrix joint = c + commuting_combination(c, matrices);
  Vector values;
  Matrix vectors;
  return lowest_eigenpairs(joint, n, values, vectors) ? to_lists(vectors)
                                                      : std::vector<std::vector<double>>();
}

std::vector<std::vector<double>> heavy_eigenvectors(std::span<const double> factor, int rows,
                                                    int most) {
  const ConstMatrixMap w(factor.data(), rows, std::ssize(factor) / rows);
  Matrix negated = -w * w.transpose();
  Vector values;
  Matrix vectors;
  if (!lowest_eigenpairs(negated, std::min(most, rows), values, vectors)) return {};
  const auto count = (values.array() < kLeastEigenweight * std::min(values[0], 0.0)).count();
  return to_lists(vectors.leftCols(count) * (-values.head(count)).cwiseSqrt().asDiagonal());
}

}  // namespace pierce::internal
