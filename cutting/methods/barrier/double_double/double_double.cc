#include "cutting/methods/barrier/double_double/double_double.h"

#include <algorithm>

#include "cutting/core/lanes.h"

namespace pierce::internal {
namespace {

/// Columns that are worked on together, so that what they read stays in the cache.
constexpr int kPanel = 16;

DoubleDouble square_root(DoubleDouble a) {
  const double root = std::sqrt(a.high);
  return {root, (a - DoubleDouble(root) * root).high / (2 * root)};
}

}  // namespace

// The operators of DoubleDouble, written out without the normalisation between them.
template <int kCount>
void DoubleDoubleMatrix::accumulate(int j, const Multiples& terms, const DoubleDoubleMatrix& x,
                                    int first, int end) {
  double* high = &high_[at(0, j)];
  double* low = &low_[at(0, j)];
  const double* x_high[kCount];
  const double* x_low[kCount];
  DoubleDouble factors[kCount];
  for (int t = 0; t < kCount; ++t) {
    x_high[t] = &x.high_[x.at(0, terms.columns[t])];
    x_low[t] = &x.low_[x.at(0, terms.columns[t])];
    factors[t] = terms.factors[t];
  }
#pragma omp simd simdlen(kLanes)
  for (int i = first; i < end; ++i) {
    double total = high[i];
    double rest = low[i];
#pragma GCC unroll 4
    for (int t = 0; t < kCount; ++t) {
      const double a = factors[t].high;
      const double product = a * x_high[t][i];
      const double error =
          std::fma(a, x_low[t][i],
                   std::fma(factors[t].low, x_high[t][i], std::fma(a, x_high[t][i], -product)));
      const double sum = total + product;
      const double from_product = sum - total;
      rest += (total - (sum - from_product)) + (product - from_product) + error;
      total = sum;
    }
    high[i] = total + rest;
    low[i] = rest - (high[i] - total);
  }
}

template <class Factor>
void DoubleDoubleMatrix::add_group(int j, const DoubleDoubleMatrix& x, int from, int to,
                                   Factor factor, int first, int end) {
  Multiples terms;
  int count = 0;
  for (int l = from; l < to; ++l) {
    terms.factors[count] = factor(l);
    terms.columns[count] = l;
    count += terms.factors[count].high != 0;
  }
  if (count == kGroup) return accumulate<kGroup>(j, terms, x, first, end);
  for (int t = 0; t < count; ++t) add_column(j, terms.factors[t], x, terms.columns[t], first, end);
}

void DoubleDoubleMatrix::add_column(int j, DoubleDouble factor, const DoubleDoubleMatrix& x, int l,
                                    int first, int end) {
  if (factor.high != 0) accumulate<1>(j, {{factor}, {l}}, x, first, end < 0 ? rows_ : end);
}

void DoubleDoubleMatrix::add_multiple(DoubleDouble factor, const DoubleDoubleMatrix& x) {
  for (int j = 0; j < columns_; ++j) add_column(j, factor, x, j);
}

void DoubleDoubleMatrix::add_product(const DoubleDoubleMatrix& a, const DoubleDoubleMatrix& b) {
  for (int first = 0; first < columns_; first += kPanel) {
    for (int from = 0; from < b.rows_; from += kGroup) {
      const int to = std::min(b.rows_, from + kGroup);
      for (int j = first; j < std::min(columns_, first + kPanel); ++j)
        add_group(
            j, a, from, to, [&](int l) { return b(l, j); }, 0, rows_);
    }
  }
}

DoubleDouble DoubleDoubleMatrix::dot(const DoubleDoubleMatrix& x) const {
  DoubleDouble sum;
  for (std::size_t p = 0; p < high_.size(); ++p) {
    sum += DoubleDouble(high_[p], low_[p]) * DoubleDouble(x.high_[p], x.low_[p]);
  }
  return sum;
}

DoubleDoubleMatrix DoubleDoubleMatrix::transposed() const {
  DoubleDoubleMatrix result(columns_, rows_);
  for (int first = 0; first < columns_; first += kPanel) {
    for (int i = 0; i < rows_; ++i) {
      for (int j = first; j < std::min(columns_, first + kPanel); ++j)
        result.set(j, i, (*this)(i, j));
    }
  }
  return result;
}

bool DoubleDoubleMatrix::factor() {
  DoubleDoubleMatrix& a = *this;
  for (int first = 0; first < columns_; first += kPanel) {
    const int end = std::min(columns_, first + kPanel);
    for (int from = 0; from < first; from += kGroup) {
      for (int j = first; j < end; ++j)
        add_group(
            j, a, from, from + kGroup, [&](int l) { return -a(j, l); }, j, rows_);
    }
    for (int l = first; l < end; ++l) {
      if (!(a(l, l).high > 0)) return false;
      const DoubleDouble scale = DoubleDouble(1) / square_root(a(l, l));
      for (int i = 0; i < rows_; ++i) set(i, l, i < l ? DoubleDouble() : scale * a(i, l));
      for (int j = l + 1; j < end; ++j) add_column(j, -a(j, l), a, l, j);
    }
  }
  return true;
}

DoubleDoubleMatrix DoubleDoubleMatrix::solve(DoubleDoubleMatrix b) const {
  const DoubleDoubleMatrix upper = transposed();
  for (int first = 0; first < b.columns_; first += kPanel) {
    // Solves for the rows from `from` to `to`, and takes them out of those that come after.
    const auto eliminate = [&](const DoubleDoubleMatrix& triangle, int from, int to,
                               bool is_forward) {
      const int end = std::min(b.columns_, first + kPanel);
      for (int step = 0; step < to - from; ++step) {
        const int l = is_forward ? from + step : to - 1 - step;
        const DoubleDouble reciprocal = DoubleDouble(1) / triangle(l, l);
        for (int j = first; j < end; ++j) {
          b.set(l, j, reciprocal * b(l, j));
          b.add_column(j, -b(l, j), triangle, l, is_forward ? l + 1 : from, is_forward ? to : l);
        }
      }
      for (int j = first; j < end; ++j) {
        b.add_group(
            j, triangle, from, to, [&](int l) { return -b(l, j); }, is_forward ? to : 0,
            is_forward ? rows_ : from);
      }
    };
    for (int l = 0; l < rows_; l += kGroup) eliminate(*this, l, std::min(rows_, l + kGroup), true);
    for (int l = rows_; l > 0; l -= kGroup) eliminate(upper, std::max(0, l - kGroup), l, false);
  }
  return b;
}

}  // namespace pierce::internal
