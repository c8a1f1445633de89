// A row that must hold when any `budget` of its coefficients move by the share `deviation`
// (Bertsimas and Sim; Porumbel 5.5). At a given y the worst case moves the coefficients of the
// largest terms, each against the row, and that case is the cut.
#pragma once

#include "cutting/oracles/oracle.h"

namespace pierce::internal {

class RobustRow : public SeparatingOracle {
 public:
  /// `row` is the user's row `index`, on the engine's columns and with its terms in their order.
  RobustRow(int index, LinearRow row, int budget, double deviation)
      : index_(index), row_(std::move(row)), budget_(budget), deviation_(deviation) {}

  void credit(const Cut& cut, double multiplier, Dual& dual) const override;

 private:
  /// The witness has the share by which each coefficient moves, then 1 or -1 for the side.
  double separate(const Vector& y, Cut& cut) override;

  int index_;
  LinearRow row_;
  int budget_;
  double deviation_;
};

}  // namespace pierce::internal
