#include "cutting/prepare/spectrum.h"

#include <algorithm>

#include "cutting/core/packed.h"

namespace pierce::internal {
namespace {

constexpr int kLargestExact = 40;
constexpr int kLargestFactored = 2000;
constexpr double kZeroEigenvalue = 1e-9;

/// The discs of a matrix that is given entry by entry.
class Discs {
 public:
  explicit Discs(Eigen::Index order) : centres_(Vector::Zero(order)), radii_(Vector::Zero(order)) {}
  void add(int i, int j, double value) {
    if (i == j) {
      centres_[i] += value;
    } else {
      radii_[i] += std::abs(value);
      radii_[j] += std::abs(value);
    }
  }
  Spectrum spectrum() const {
    return {(centres_ - radii_).minCoeff(), (centres_ + radii_).maxCoeff()};
  }

 private:
  Vector centres_, radii_;
};

/// A lower bound on the eigenvalues of A.
double lowest_of(Matrix a) {
  const double noise = kZeroEigenvalue * a.cwiseAbs().maxCoeff();
  if (a.rows() <= kLargestExact) {
    Vector values;
    Matrix vectors;
    if (!lowest_eigenpairs(a, 1, values, vectors)) return -1e300;
    return std::abs(values[0]) <= noise ? 0 : values[0];
  }
  const double discs =
      (a.diagonal() + a.diagonal().cwiseAbs() - a.cwiseAbs().rowwise().sum()).minCoeff();
  if (discs >= 0 || a.diagonal().minCoeff() < 0) return discs;
  a.diagonal().array() += noise;
  return cholesky(a) ? 0 : discs;
}

Spectrum of_dense(const Matrix& a) { return {lowest_of(a), -lowest_of(-a)}; }

Spectrum of_sparse(std::span<const Entry> entries, const Vector& scale) {
  std::vector<int> rows;
  for (const Entry& e : entries) rows.insert(rows.end(), {e.row, e.column});
  std::sort(rows.begin(), rows.end());
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  const auto place = [&](int i) {
    return std::lower_bound(rows.begin(), rows.end(), i) - rows.begin();
  };

  const auto count = std::ssize(rows);
  // A large and very sparse matrix is not worth n * n numbers.
  const bool expand = entries.size() > rows.size() && count <= kLargestFactored &&
                      (count <= kLargestExact || 20 * std::ssize(entries) > count * count);
  Discs discs(count);
  Matrix a = Matrix::Zero(expand ? count : 0, expand ? count : 0);
  for (const Entry& e : entries) {
    const double value = e.value * scale[e.row] * scale[e.column];
    discs.add(place(e.row), place(e.column), value);
    if (expand) a(place(e.row), place(e.column)) = a(place(e.column), place(e.row)) = value;
  }
  const Spectrum own = expand ? of_dense(a) : discs.spectrum();
  if (count == scale.size()) return own;
  return {std::min(own.lowest, 0.0), std::max(own.highest, 0.0)};
}

}  // namespace

std::vector<Spectrum> find_spectra(const Lmi& block) {
  const Vector scale = block.metric().cwiseSqrt().cwiseInverse();
  std::vector<Spectrum> spectra;
  for (int slot = 0; slot < block.first_low_rank(); ++slot) {
    Matrix a(block.order(), block.order());
    unpack(block.data().packed(slot), a);
    spectra.push_back(of_dense(scale.asDiagonal() * a * scale.asDiagonal()));
  }
  const LowRankMatrices& low = block.data().low_rank;
  for (std::size_t m = 0; m < low.variables.size(); ++m) {
    Spectrum& spectrum = spectra.emplace_back();
    for (int r = low.starts[m]; r < low.starts[m + 1]; ++r) {
      const double size = low.weights[r] * block.factors().col(r).cwiseProduct(scale).squaredNorm();
      (size < 0 ? spectrum.lowest : spectrum.highest) += size;
    }
  }
  for (std::size_t m = 0; m < block.data().sparse.variables.size(); ++m) {
    spectra.push_back(of_sparse(block.data().sparse.of(m), scale));
  }
  return spectra;
}

double spectra_work(const Lmi& block) {
  const double n = block.order();
  return block.first_low_rank() * n * n * (n / 3 + 400) + 200 * block.pass_cost();
}

}  // namespace pierce::internal
