// Seeded test matrices, and references in extended precision that share no code with the library.
#pragma once

#include <initializer_list>
#include <random>
#include <span>
#include <vector>

#include "pierce/projection.h"
#include "projection/dense/lapack.h"

namespace pierce::test {

using internal::Matrix;
using internal::Vector;

inline constexpr double kNoEnd = std::numeric_limits<double>::infinity();

Matrix by_rows(std::initializer_list<std::initializer_list<double>> rows);
Matrix diagonal(std::initializer_list<double> entries);
Matrix identity(int n);
std::span<const double> entries(const Matrix& a);

Matrix product(const Matrix& a, const Matrix& b);
/// M A M', exactly symmetric.
Matrix congruent(const Matrix& m, const Matrix& a);

class RandomMatrices {
 public:
  explicit RandomMatrices(unsigned seed) : generator_(seed) {}

  Matrix gaussian(int rows, int columns);
  Matrix symmetric(int n);
  Matrix definite(int n);
  Matrix orthogonal(int n);
  Matrix with_spectrum(const Vector& values);
  /// A diagonal matrix with entries from 10^-exponent to 10^exponent.
  Matrix scaling(int n, double exponent);
  /// The Laplacian of a cycle with so many random chords.
  Matrix laplacian(int n, int chords);

 private:
  std::mt19937 generator_;
};

/// The nonzeros and the diagonal of a lower triangle.
struct Compressed {
  explicit Compressed(const Matrix& a);
  SparseMatrixView view() const;
  /// The entries of another matrix on this pattern.
  std::vector<double> values_of(const Matrix& a) const;

  std::vector<int> starts = {0};
  std::vector<int> rows;
  std::vector<double> values;
};

/// Whether X + t D + slack diag(X + t |D|) is positive definite. Zero rows do not count.
bool is_definite(const Matrix& x, double t, const Matrix& d, double slack = 0);

/// The largest step from a definite X, by bisection.
double bisect_step(const Matrix& x, const Matrix& d);

/// Expects that the pierce point is PSD, that a longer step is not, and that each hit satisfies
/// Porumbel's (2.A).
void expect_pierces(const Matrix& x, const Matrix& d, const Projection& result);

Vector hit_of(const Projection& result, int index);

}  // namespace pierce::test
