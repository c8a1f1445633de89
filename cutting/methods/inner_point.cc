#include "cutting/methods/inner_point.h"

#include "cutting/methods/engine_state.h"

namespace pierce::internal {
namespace {

constexpr int kMostAttempts = 40;

}  // namespace

bool InnerPoint::try_set(const Vector& y) {
  y_ = y;
  if (!state_.every_block([&](BlockOracle& block) { return block.set_inner(y_); })) clear();
  return is_set();
}

void InnerPoint::set_shifted(Vector y, double margin) {
  y[kShift] = 0;
  double lowest = kInfinity;
  for (int b = 0; b < state_.block_count(); ++b) {
    state_.oracle(b).set_search({1, 0.05}, false);
    lowest = std::min(lowest, state_.oracle(b).lowest_eigenvalue(y));
  }
  y[kShift] = lowest < 0 ? margin - 1.5 * lowest : std::max(0.0, margin - lowest);
  for (int attempt = 0; attempt < kMostAttempts && !try_set(y); ++attempt) {
    y[kShift] = 4 * y[kShift] + margin;
  }
}

void InnerPoint::advance(const Vector& outer, double share) {
  const Vector from = y_;
  y_ += share * (outer - from);
  bool definite = state_.every_block([&](BlockOracle& block) { return block.advance(share); });
  // An estimated step may have been too long.
  for (int attempt = 0; !definite && attempt < 3; ++attempt) {
    share /= 3;
    definite = try_set(from + share * (outer - from));
  }
  if (!definite) set_shifted(from, 1e-6);
}

void InnerPoint::drop_shift() {
  if (!is_set() || y_[kShift] <= 0) return;
  // Twice the shift comes off for the test, so that the point stays as deep inside as it was.
  const auto stays_inside = [&](BlockOracle& block) {
    return block.certifies() && block.is_definite_at(0, -2 * y_[kShift]);
  };
  if (state_.every_block(stays_inside)) add_shift(-y_[kShift]);
}

void InnerPoint::add_shift(double shift) {
  for (int b = 0; b < state_.block_count(); ++b) state_.oracle(b).advance(0, shift);
  y_[kShift] += shift;
}

}  // namespace pierce::internal
