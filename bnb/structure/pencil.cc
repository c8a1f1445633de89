#include "bnb/structure/pencil.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace pierce::internal {
namespace {

constexpr std::size_t kMostCoefficients = 3'000'000;
constexpr int kLargestSupport = 300;
constexpr double kExactResidual = 1e-12;
constexpr double kRoughPivot = 1e-4;
constexpr double kRoughResidual = 1e-3;

/// Cholesky steps on a matrix with a unit diagonal, which keeps what they leave. Returns the
/// largest entry of that.
double eliminate(std::vector<double>& a, std::size_t n, double least_pivot,
                 std::vector<double>& factor) {
  factor.clear();
  for (;;) {
    std::size_t pivot = 0;
    for (std::size_t i = 1; i < n; ++i) pivot = a[i * (n + 1)] > a[pivot * (n + 1)] ? i : pivot;
    if (!(a[pivot * (n + 1)] > least_pivot)) break;
    const double scale = 1 / std::sqrt(a[pivot * (n + 1)]);
    factor.resize(factor.size() + n);
    double* u = &factor[factor.size() - n];
    for (std::size_t i = 0; i < n; ++i) u[i] = scale * a[pivot * n + i];
    for (std::size_t j = 0; j < n; ++j) {
      const double weight = u[j];
      for (std::size_t i = 0; i < n; ++i) a[j * n + i] -= weight * u[i];
    }
  }
  double largest = 0;
  for (const double entry : a) largest = std::abs(entry) <= largest ? largest : std::abs(entry);
  return largest;
}

void factorise(Signature& signature, std::span<const double> roots) {
  const std::vector<int>& rows = signature.rows;
  const std::size_t n = rows.size();
  const auto place = [&](int row) -> std::ptrdiff_t {
    if (rows.back() < n) return row < n ? row : -1;
    const auto found = std::lower_bound(rows.begin(), rows.end(), row);
    return found != rows.end() && *found == row ? found - rows.begin() : -1;
  };
  std::vector<double> rest;
  for (const double least_pivot : {kExactResidual / 2, kRoughPivot}) {
    rest.assign(n * n, 0);
    for (const Coefficient& c : signature.coefficients) {
      const std::ptrdiff_t i = place(c.row);
      const std::ptrdiff_t j = place(c.column);
      if (i < 0 || j < 0) {
        signature.sign = 0;
        return;
      }
      rest[i * n + j] = rest[j * n + i] = signature.sign * c.value / (roots[i] * roots[j]);
    }
    const double residual = eliminate(rest, n, least_pivot, signature.factor);
    signature.is_exact = residual <= kExactResidual;
    if (signature.is_exact) break;
    if (least_pivot == kRoughPivot && !(residual <= kRoughResidual)) signature.sign = 0;
  }
  for (std::size_t p = 0; p < signature.factor.size(); ++p) signature.factor[p] *= roots[p % n];
  if (signature.is_exact) return;
  signature.excess.assign(n, 0);
  for (std::size_t p = 0; p < rest.size(); ++p)
    signature.excess[p / n] += std::abs(rest[p]) * roots[p / n] * roots[p / n];
}

auto key_of(const Coefficient& c) { return std::tie(c.variable, c.column, c.row); }

}  // namespace

Signature find_signature(std::span<const Coefficient> matrix) {
  Signature signature{matrix.front().variable, matrix};
  std::vector<double> roots;
  for (const Coefficient& c : matrix) {
    if (c.row != c.column) continue;
    if (signature.sign * c.value < 0) return {signature.variable, matrix};
    signature.sign = c.value > 0 ? 1 : -1;
    signature.rows.push_back(c.row);
    roots.push_back(std::sqrt(std::abs(c.value)));
  }
  if (roots.size() > kLargestSupport) {
    signature.is_exact = roots.size() == matrix.size();
    signature.sign *= static_cast<int>(signature.is_exact);
  } else if (!roots.empty()) {
    factorise(signature, roots);
  }
  return signature.sign != 0 ? signature : Signature{signature.variable, matrix};
}

std::optional<Pencil> Pencil::of(const Block& block) {
  if (coefficient_count(block.data()) > kMostCoefficients) return std::nullopt;
  return Pencil(block.order(), coefficients_of(block.data()), block);
}

Pencil Pencil::collect(int order, std::vector<Coefficient> all, double* accuracy) {
  const auto precedes = [](const Coefficient& a, const Coefficient& b) {
    return key_of(a) < key_of(b);
  };
  if (!std::is_sorted(all.begin(), all.end(), precedes))
    std::stable_sort(all.begin(), all.end(), precedes);
  std::size_t kept = 0;
  for (std::size_t first = 0, next = 0; first < all.size(); first = next) {
    Coefficient sum = all[first];
    double size = std::abs(sum.value);
    for (++next; next < all.size() && key_of(all[next]) == key_of(sum); ++next) {
      sum.value += all[next].value;
      size += std::abs(all[next].value);
    }
    if (std::abs(sum.value) <= kCancelledShare * size) continue;
    all[kept++] = sum;
    if (accuracy != nullptr) *accuracy = std::min(*accuracy, kept_share(sum.value, size));
  }
  all.resize(kept);
  return {order, std::move(all)};
}

std::span<const Coefficient> Pencil::matrix(int variable) const {
  const auto [first, end] = std::equal_range(
      coefficients_.begin(), coefficients_.end(), Coefficient{variable, 0, 0, 0},
      [](const Coefficient& a, const Coefficient& b) { return a.variable < b.variable; });
  return {first, end};
}

void Pencil::renumber(std::span<const int> numbers) {
  for (Coefficient& c : coefficients_)
    c.variable = c.variable == kConstant ? kConstant : numbers[c.variable];
  if (signatures_) {
    for (Signature& matrix : *signatures_) matrix.variable = numbers[matrix.variable];
  }
  table_.reset();
  source_.reset();
}

std::span<const Signature> Pencil::signatures() const {
  if (!signatures_) {
    signatures_.emplace();
    for (std::size_t next = matrix(kConstant).size(); next < coefficients_.size();) {
      signatures_->push_back(find_signature(matrix(coefficients_[next].variable)));
      next += signatures_->back().coefficients.size();
    }
  }
  return *signatures_;
}

const EntryTable* Pencil::table() const {
  if (!table_ && EntryTable::is_thin(order_, coefficients_.size()))
    table_.emplace(order_, coefficients_);
  return table_ ? &*table_ : nullptr;
}

std::vector<Affine> diagonal_of(const Pencil& pencil) {
  std::vector<Affine> diagonal(pencil.order());
  for (const auto& [j, row, column, value] : pencil.coefficients()) {
    if (row != column) continue;
    if (j == kConstant) {
      diagonal[row].constant = value;
    } else {
      diagonal[row].terms.push_back({j, value});
    }
  }
  return diagonal;
}

std::vector<double> to_square(int order, std::span<const Coefficient> matrix) {
  const std::size_t n = order;
  std::vector<double> square(n * n);
  for (const Coefficient& c : matrix)
    square[c.row * n + c.column] = square[c.column * n + c.row] = c.value;
  return square;
}

}  // namespace pierce::internal
