// The artificial box that keeps outer approximations bounded (Porumbel, Remark 2.C). It shapes the
// outer points only: every bound is computed without it.
#pragma once

#include "cutting/core/program.h"

namespace pierce::internal {

class Box {
 public:
  /// The reach from which a point counts as lying on the box.
  static constexpr double kBinding = 0.9;

  /// The centre lies within the bounds.
  Box(const Columns& columns, Vector centre) : columns_(&columns), centre_(std::move(centre)) {
    grow(kFirstRadius);
  }

  void grow(double factor) {
    radius_ *= factor;
    boxed_ = *columns_;
    boxed_.lower = boxed_.lower.cwiseMax(centre_ - radius_ * boxed_.unit);
    boxed_.upper = boxed_.upper.cwiseMin(centre_ + radius_ * boxed_.unit);
  }

  /// Takes in changed bounds.
  void follow_bounds() {
    centre_ = centre_.cwiseMax(columns_->lower).cwiseMin(columns_->upper);
    grow(1);
  }

  /// The columns with the box among their bounds.
  const Columns& columns() const { return boxed_; }
  bool is_artificial() const {
    return boxed_.lower != columns_->lower || boxed_.upper != columns_->upper;
  }
  bool is_exhausted() const { return radius_ > kLastRadius; }

  /// How far y is towards an artificial side, as a share of the radius.
  double reach(const Vector& y) const {
    double reach = 0;
    for (int j = 0; j < boxed_.count(); ++j) {
      const bool artificial = y[j] > centre_[j] ? boxed_.upper[j] < columns_->upper[j]
                                                : boxed_.lower[j] > columns_->lower[j];
      if (artificial) reach = std::max(reach, std::abs(y[j] - centre_[j]) / boxed_.unit[j]);
    }
    return reach / radius_;
  }

 private:
  /// In units of the columns.
  static constexpr double kFirstRadius = 128;
  static constexpr double kLastRadius = 1e13;

  const Columns* columns_;
  Columns boxed_;
  Vector centre_;
  double radius_ = 1;
};

}  // namespace pierce::internal
