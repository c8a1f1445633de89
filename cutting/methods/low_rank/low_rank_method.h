// The low-rank method: an augmented Lagrangian in a factor X = V V', for the problems of lift.h. It
// builds neither an LP nor a Schur matrix, so a step costs n^2 times the rank and one pass over the
// constraints. A child starts from its parent's factor, cuts and multipliers.
#pragma once

#include "cutting/methods/bounding_method.h"

namespace pierce::internal {

struct Lift;
struct LowRankContext;

class LowRankMethod : public BoundingMethod {
 public:
  LowRankMethod(EngineState& state, const Formulation& formulation);
  ~LowRankMethod() override;

  Estimate estimate(const Columns& columns) const override;
  /// With `Goal::is_one_round` it does all rounds of a node, with cuts of its own. With
  /// `wants_inside` as well, it solves a leaf to the gap.
  Outcome solve(const Goal& goal, const Stage& stage, BestKnown& best) override;
  std::any save(std::size_t& bytes) const override;
  void restore(const std::any& saved) override;

  /// Why the last estimate does not apply.
  const std::string& obstacle() const { return obstacle_; }
  /// Whether it finds the solutions of a search by itself.
  bool rounds_solutions() const;

 private:
  /// Null if there is none. It is found anew where an edit calls for that.
  const Lift* lift() const;

  const Formulation& formulation_;
  std::unique_ptr<LowRankContext> context_;
  mutable std::unique_ptr<Lift> lift_;
  mutable std::string obstacle_;
};

}  // namespace pierce::internal
