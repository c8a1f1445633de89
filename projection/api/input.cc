#include "projection/api/input.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "projection/dense/lapack.h"
#include "projection/eigensolvers/krylov.h"

namespace pierce::internal {
namespace {

// Relative to the largest entry.
constexpr double kSymmetryTolerance = 1e-10;
// Above this order, reading a matrix by rows is much slower than by columns.
constexpr int kScreenedOrder = 64;

void check_square(int rows, int columns, std::string_view name) {
  if (rows == columns && rows >= 0) return;
  throw ProjectionError(Cause::kShape,
                        fmt::format("{} is {} by {}, not square", name, rows, columns));
}

[[noreturn]] void reject_not_finite(std::string_view name, int i, int j, double value) {
  throw ProjectionError(Cause::kNotFinite,
                        fmt::format("{} is not finite: entry ({}, {}) is {}", name, i, j, value));
}

[[noreturn]] void reject_asymmetric(std::string_view name, int i, int j, double difference) {
  throw ProjectionError(Cause::kAsymmetric,
                        fmt::format("{} is not symmetric: entry ({}, {}) is {:g} from its mirror",
                                    name, i, j, std::abs(difference)));
}

void check_readable(const MatrixView& a, std::string_view name) {
  if (a.rows >= 0 && a.columns >= 0 && (a.data != nullptr || a.rows == 0 || a.columns == 0)) return;
  throw ProjectionError(Cause::kShape, fmt::format("{} has a negative size or no data", name));
}

/// Adds these columns' terms of A z - A'z to `difference`. Returns their largest entry.
template <int kColumns>
double compare_columns(const ConstMatrixMap& a, int first, const Vector& z, Vector& difference) {
  using Line = Eigen::Array<double, 8, 1>;
  constexpr int kLine = Line::SizeAtCompileTime;
  const int n = a.rows();
  std::array<Line, kColumns> dots;
  dots.fill(Line::Zero());
  Line largest = Line::Zero();
  int i = 0;
  for (; i + kLine <= n; i += kLine) {
    Line sum = Line::Map(difference.data() + i);
#pragma GCC unroll 8
    for (int k = 0; k < kColumns; ++k) {
      const Line entries = Line::Map(a.col(first + k).data() + i);
      dots[k] += entries * Line::Map(z.data() + i);
      sum += entries * z[first + k];
      largest = largest.max(entries.abs());
    }
    Line::Map(difference.data() + i) = sum;
  }
  for (int k = 0; k < kColumns; ++k) {
    const auto rest = a.col(first + k).tail(n - i);
    difference.tail(n - i) += rest * z[first + k];
    difference[first + k] -= dots[k].sum() + rest.dot(z.tail(n - i));
  }
  return largest.maxCoeff();
}

/// Compares A z with A'z for a random z, in one pass at the speed of memory, which takes several
/// columns at a time. A matrix that fails may still be within the tolerance.
bool is_plainly_symmetric(const ConstMatrixMap& a) {
  constexpr int kColumns = 8;
  const int n = a.rows();
  Vector z(n);
  Noise().fill(z);
  z.array() += 2;
  Vector difference = Vector::Zero(n);
  double largest = 0;
  for (int j = 0; j < n;) {
    const bool many = j + kColumns <= n;
    const auto compare = many ? compare_columns<kColumns> : compare_columns<1>;
    largest = std::max(largest, compare(a, j, z, difference));
    j += many ? kColumns : 1;
  }
  return std::isfinite(largest) && (difference.array().abs() <= kSymmetryTolerance * largest).all();
}

void check_each_entry(const ConstMatrixMap& a, std::string_view name) {
  const double allowed = kSymmetryTolerance * a.lpNorm<Eigen::Infinity>();
  for (int j = 0; j < a.cols(); ++j) {
    for (int i = j; i < a.rows(); ++i) {
      const double difference = a(i, j) - a(j, i);
      if (std::isfinite(difference) && std::abs(difference) <= allowed) continue;
      if (!std::isfinite(a(i, j))) reject_not_finite(name, i, j, a(i, j));
      if (!std::isfinite(a(j, i))) reject_not_finite(name, j, i, a(j, i));
      if (std::abs(difference) > allowed) reject_asymmetric(name, i, j, difference);
    }
  }
}

/// An entry of the lower triangle, and its mirror image.
struct EntryPair {
  int row;
  double lower = 0;
  double upper = 0;
};

/// The entries for each column of the lower triangle, in any order.
std::vector<std::vector<EntryPair>> gather_columns(const SparseMatrixView& a,
                                                   std::string_view name) {
  const auto reject = [name](int j) {
    throw ProjectionError(Cause::kShape, fmt::format("{} has a bad index in column {}", name, j));
  };
  std::vector<std::vector<EntryPair>> columns(a.rows);
  for (int j = 0; j < a.rows; ++j) {
    if (a.starts == nullptr) reject(j);
    const int end = a.counts != nullptr ? a.starts[j] + a.counts[j] : a.starts[j + 1];
    if (a.starts[j] < 0 || end < a.starts[j]) reject(j);
    columns[j].push_back({.row = j});
    for (int k = a.starts[j]; k < end; ++k) {
      if (a.indices == nullptr || a.values == nullptr) reject(j);
      const int i = a.indices[k];
      if (i < 0 || i >= a.rows) reject(j);
      const double value = a.values[k];
      columns[std::min(i, j)].push_back({.row = std::max(i, j),
                                         .lower = i >= j || a.one_triangle ? value : 0,
                                         .upper = i <= j || a.one_triangle ? value : 0});
    }
  }
  return columns;
}

}  // namespace

void check_options(const ProjectionOptions& options) {
  if (options.hits < 0) throw ProjectionError(Cause::kBadOption, "hits is negative");
  if (!(options.tolerance > 0 && options.tolerance < 1)) {
    throw ProjectionError(Cause::kBadOption, "tolerance is not between 0 and 1");
  }
  if (!(options.rank_tolerance > 0 && options.rank_tolerance < 1)) {
    throw ProjectionError(Cause::kBadOption, "rank_tolerance is not between 0 and 1");
  }
}

void check_same_order(int first, int second) {
  if (first == second) return;
  throw ProjectionError(Cause::kShape,
                        fmt::format("the matrices have orders {} and {}", first, second));
}

std::vector<double> read_columns(const MatrixView& a, std::string_view name) {
  check_readable(a, name);
  std::vector<double> entries;
  entries.reserve(static_cast<std::size_t>(a.rows) * a.columns);
  for (int j = 0; j < a.columns; ++j) {
    for (int i = 0; i < a.rows; ++i) {
      entries.push_back(a.data[i * a.row_stride + j * a.column_stride]);
      if (!std::isfinite(entries.back())) reject_not_finite(name, i, j, entries.back());
    }
  }
  return entries;
}

std::span<const double> read_symmetric(const MatrixView& a, std::string_view name,
                                       std::vector<double>& copy) {
  check_square(a.rows, a.columns, name);
  check_readable(a, name);
  const int n = a.rows;
  std::span<const double> entries(a.data, static_cast<std::size_t>(n) * n);
  // A symmetric matrix is the same by rows as by columns.
  if (std::min(a.row_stride, a.column_stride) != 1 ||
      std::max(a.row_stride, a.column_stride) != n) {
    copy.resize(entries.size());
    for (int j = 0; j < n; ++j) {
      for (int i = 0; i < n; ++i) {
        copy[static_cast<std::size_t>(j) * n + i] = a.data[i * a.row_stride + j * a.column_stride];
      }
    }
    entries = copy;
  }
  const ConstMatrixMap matrix(entries.data(), n, n);
  if (n <= kScreenedOrder || !is_plainly_symmetric(matrix)) check_each_entry(matrix, name);
  return entries;
}

LowerTriangle read_symmetric(const SparseMatrixView& a, std::string_view name) {
  check_square(a.rows, a.columns, name);
  std::vector<std::vector<EntryPair>> columns = gather_columns(a, name);
  LowerTriangle result;
  std::vector<double> mirror;
  for (std::vector<EntryPair>& column : columns) {
    std::ranges::sort(column, {}, &EntryPair::row);
    for (std::size_t k = 0; k < column.size(); ++k) {
      if (k == 0 || column[k].row != column[k - 1].row) {
        result.rows.push_back(column[k].row);
        result.values.push_back(0);
        mirror.push_back(0);
      }
      result.values.back() += column[k].lower;
      mirror.back() += column[k].upper;
    }
    result.starts.push_back(static_cast<int>(result.rows.size()));
  }
  const double allowed = kSymmetryTolerance *
                         Vector::Map(result.values.data(), mirror.size()).lpNorm<Eigen::Infinity>();
  for (int j = 0; j < a.rows; ++j) {
    for (int k = result.starts[j]; k < result.starts[j + 1]; ++k) {
      const int i = result.rows[k];
      const double difference = result.values[k] - mirror[k];
      if (!std::isfinite(result.values[k])) reject_not_finite(name, i, j, result.values[k]);
      if (!std::isfinite(mirror[k])) reject_not_finite(name, j, i, mirror[k]);
      if (std::abs(difference) > allowed) reject_asymmetric(name, i, j, difference);
    }
  }
  return result;
}

std::vector<double> LowerTriangle::to_dense() const {
  const std::size_t n = order();
  std::vector<double> dense(n * n);
  for (std::size_t j = 0; j < n; ++j) {
    for (int k = starts[j]; k < starts[j + 1]; ++k) {
      dense[j * n + rows[k]] = dense[rows[k] * n + j] = values[k];
    }
  }
  return dense;
}

bool LowerTriangle::widen(const LowerTriangle& other) {
  LowerTriangle wide;
  for (int j = 0; j < order(); ++j) {
    int mine = starts[j];
    int theirs = other.starts[j];
    while (mine < starts[j + 1] || theirs < other.starts[j + 1]) {
      const int my_row = mine < starts[j + 1] ? rows[mine] : order();
      const int their_row = theirs < other.starts[j + 1] ? other.rows[theirs] : order();
      wide.rows.push_back(std::min(my_row, their_row));
      wide.values.push_back(my_row <= their_row ? values[mine++] : 0);
      if (their_row <= my_row) ++theirs;
    }
    wide.starts.push_back(static_cast<int>(wide.rows.size()));
  }
  if (wide.rows.size() == rows.size()) return false;
  *this = std::move(wide);
  return true;
}

}  // namespace pierce::internal
