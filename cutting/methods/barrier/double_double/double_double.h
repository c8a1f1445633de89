// Double-double arithmetic (Dekker; Hida, Li and Bailey): about 32 digits from pairs of doubles.
// A file that includes this must be compiled without contraction into fused multiply-adds, which
// would spoil the exact error terms.
#pragma once

#include <cmath>
#include <vector>

namespace pierce::internal {

struct DoubleDouble {
  DoubleDouble(double value = 0) : high(value) {}
  DoubleDouble(double leading, double rest) : high(leading + rest), low(rest - (high - leading)) {}

  double high;
  double low = 0;
};

inline DoubleDouble operator-(DoubleDouble a) {
  a.high = -a.high;
  a.low = -a.low;
  return a;
}

inline DoubleDouble operator+(DoubleDouble a, DoubleDouble b) {
  const double sum = a.high + b.high;
  const double from_b = sum - a.high;
  return {sum, (a.high - (sum - from_b)) + (b.high - from_b) + (a.low + b.low)};
}

inline DoubleDouble operator-(DoubleDouble a, DoubleDouble b) { return a + -b; }
inline DoubleDouble& operator+=(DoubleDouble& a, DoubleDouble b) { return a = a + b; }

inline DoubleDouble operator*(DoubleDouble a, DoubleDouble b) {
  const double product = a.high * b.high;
  const double error = std::fma(a.high, b.high, -product);
  return {product, std::fma(a.high, b.low, std::fma(a.low, b.high, error))};
}

inline DoubleDouble operator/(DoubleDouble a, DoubleDouble b) {
  const double quotient = a.high / b.high;
  return {quotient, (a - b * quotient).high / b.high};
}

/// By columns, with the high and low parts apart so that loops over a column are vectorised.
class DoubleDoubleMatrix {
 public:
  explicit DoubleDoubleMatrix(int rows = 0, int columns = -1)
      : rows_(rows),
        columns_(columns < 0 ? rows : columns),
        high_(std::size_t(rows_) * columns_),
        low_(high_.size()) {}

  int rows() const { return rows_; }
  DoubleDouble operator()(int i, int j = 0) const { return {high_[at(i, j)], low_[at(i, j)]}; }
  void add(int i, int j, DoubleDouble value) { set(i, j, (*this)(i, j) + value); }
  void set(int i, int j, DoubleDouble value) {
    high_[at(i, j)] = value.high;
    low_[at(i, j)] = value.low;
  }

  /// Column j += factor * (column l of x), on the rows from `first` to `end`, or to the last.
  void add_column(int j, DoubleDouble factor, const DoubleDoubleMatrix& x, int l, int first = 0,
                  int end = -1);
  void add_multiple(DoubleDouble factor, const DoubleDoubleMatrix& x);
  /// Adds A B. Zeros in B cost nothing.
  void add_product(const DoubleDoubleMatrix& a, const DoubleDoubleMatrix& b);
  DoubleDouble dot(const DoubleDoubleMatrix& x) const;
  DoubleDoubleMatrix transposed() const;

  /// Becomes the L of L L', from the lower triangle. False if the matrix is not definite.
  bool factor();
  /// For such an L: inv(L L') B.
  DoubleDoubleMatrix solve(DoubleDoubleMatrix b) const;

 private:
  /// So many columns are added in one pass over the target.
  static constexpr int kGroup = 4;
  struct Multiples {
    DoubleDouble factors[kGroup];
    int columns[kGroup];
  };

  template <int kCount>
  void accumulate(int j, const Multiples& terms, const DoubleDoubleMatrix& x, int first, int end);
  /// Column j += factor(l) * (column l of x), for the group of l from `from` to `to`.
  template <class Factor>
  void add_group(int j, const DoubleDoubleMatrix& x, int from, int to, Factor factor, int first,
                 int end);
  std::size_t at(int i, int j) const { return std::size_t(j) * rows_ + i; }

  int rows_;
  int columns_;
  std::vector<double> high_;
  std::vector<double> low_;
};

}  // namespace pierce::internal
