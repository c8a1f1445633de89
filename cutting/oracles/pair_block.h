// A block [a x; x b] of order two, whose cuts have a closed form. Quadratic cones consist of
// thousands of them.
//
// A point outside is moved along the metric until (a + t m_a)(b + t m_b) = x^2, and the null vector
// there gives its cut. An entry that is constant does not move, so that b >= x^2 / a gets its
// tangent at the point's own x.
#pragma once

#include <optional>

#include "cutting/proof/proof.h"

namespace pierce::internal {

class PairBlock {
 public:
  /// A column's coefficients in the three entries.
  struct Column {
    int column;
    double a, x, b;
  };
  struct Values {
    double a, x, b;
  };

  PairBlock(const Lmi& lmi, int index);

  /// They ascend, from kOne.
  std::span<const Column> columns() const { return columns_; }
  Values at(const Vector& y) const;

  /// The cut of the vector (p, q).
  Cut cut(double p, double q) const;
  /// Nothing if the block holds at these values, up to this share of its diagonal.
  std::optional<Cut> separate(Values values, double tolerance) const;
  /// The cuts a >= 0 and b >= 0, as far as the bounds do not imply them.
  void first_cuts(const Columns& bounds, std::vector<Cut>& cuts) const;
  /// The cut of the heavier eigenvector of the dual matrix W W', if W is not empty.
  void add_dual_cut(const Matrix& factor, std::vector<Cut>& cuts) const;

 private:
  int index_;
  double metric_a_, metric_b_;
  bool moves_a_ = false;
  bool moves_b_ = false;
  std::vector<Column> columns_;
};

}  // namespace pierce::internal
