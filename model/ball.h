// Real numbers as a midpoint and a radius that holds every rounding error.
//
// The error of a floating-point sum or product is itself a double, which can be computed (Ogita,
// Rump and Oishi, 2005). A sum keeps these errors, so it has about 32 digits, and its radius is
// zero if nothing was lost.
#pragma once

#include <cmath>
#include <span>

#include "pierce/block.h"
#include "pierce/constraint.h"

namespace pierce::internal {

/// An upper bound on a quantity of which `size` was computed from positive terms, in up to 2^32
/// rounded steps.
inline double inflated(double size) { return size * (1 + 0x1p-20); }

/// More than a product can lose by underflow.
inline constexpr double kUnderflow = 1e-300;

/// Overflow gives NaN, so a test must be written to fail on NaN.
struct Ball {
  double middle = 0;
  double radius = 0;

  double lowest() const {
    return radius == 0 ? middle : std::nextafter(middle - radius, -kInfinity);
  }
  double highest() const {
    return radius == 0 ? middle : std::nextafter(middle + radius, kInfinity);
  }
  double magnitude() const { return Ball{std::abs(middle), radius}.highest(); }
  bool is_zero() const { return middle == 0 && radius == 0; }
};

class ExactSum {
 public:
  void add(double a, double b) {
    if (a == 0 || b == 0) return;
    // With a plain product, the compiler could fuse it into the sum that follows.
    const double product = std::fma(a, b, 0.0);
    lost_ += std::abs(add_to(tail_, add_to(head_, product)));
    lost_ += std::abs(add_to(tail_, std::fma(a, b, -product)));
    if (std::abs(product) < 1e-290) lost_ += kUnderflow;
  }
  void add(double a, Ball b) {
    add(a, b.middle);
    widen(a, b.radius);
  }
  void add(Ball a, Ball b) {
    add(a.middle, b);
    if (a.radius != 0) widen(a.radius, b.magnitude());
  }
  /// Allows for any number up to the size of this product.
  void widen(double a, double b) {
    if (a != 0 && b != 0) lost_ += std::abs(a * b) + kUnderflow;
  }

  Ball ball() const {
    double middle = head_;
    const double error = add_to(middle, tail_);
    return {middle, inflated(lost_ + std::abs(error))};
  }
  double value() const { return head_ + tail_; }
  /// The sum is nearly head + tail.
  double head() const { return head_; }
  double tail() const { return tail_; }

 private:
  /// Returns what the sum has lost.
  static double add_to(double& sum, double term) {
    const double before = sum;
    sum += term;
    const double taken = sum - before;
    return (before - (sum - taken)) + (term - taken);
  }

  double head_ = 0;
  double tail_ = 0;
  double lost_ = 0;
};

/// `Number` is double or Ball.
template <class Number>
Ball ball_at(std::span<const Term> terms, double constant, std::span<const Number> y) {
  ExactSum sum;
  sum.add(constant, 1);
  for (const auto& [j, a] : terms) sum.add(a, y[j]);
  return sum.ball();
}

}  // namespace pierce::internal
