// What one solve of the engine has found so far. All is for minimisation.
#pragma once

#include <string>

#include "cutting/core/goal.h"
#include "cutting/proof/proof.h"

namespace pierce::internal {

struct BestKnown {
  Outcome outcome = Outcome::kStalled;
  std::string reason{};

  /// The best point whose violation is strictly small.
  Vector point{};
  double objective = kInfinity;
  double violation = kInfinity;
  /// The least violated of the other points. It serves if nothing better turns up.
  struct {
    Vector point;
    double objective = kInfinity;
    double violation = kInfinity;
  } spare{};

  /// Of the best bound, or of infeasibility.
  Proof proof{};
  /// The columns that the proof refers to, if a face has changed them. Valid until the next solve.
  const Columns* face = nullptr;

  /// The optimum of the last outer approximation.
  Vector outer{};
  Vector ray{};
  /// The column that the method would branch on, or -1.
  int branching_column = -1;

  bool feasible() const { return violation <= kStrictViolation; }
  bool has_point(double tolerance) const {
    return std::min(violation, spare.violation) <= tolerance;
  }
  bool meets(const Goal& goal) const {
    return proof.bound >= goal.cutoff ||
           (feasible() && (objective < goal.good_enough || goal.is_met(objective, proof.bound)));
  }
  bool would_improve(double new_objective, double new_violation) const {
    if (new_objective >= objective) return false;
    return new_violation <= kStrictViolation || new_violation < spare.violation ||
           (new_violation < 2 * spare.violation && new_objective < spare.objective);
  }
  void offer_point(const Vector& y, double its_objective, double its_violation) {
    if (!would_improve(its_objective, its_violation)) return;
    if (its_violation > kStrictViolation) {
      spare = {y, its_objective, its_violation};
      return;
    }
    point = y;
    objective = its_objective;
    violation = its_violation;
    if (refutes(objective, proof.bound)) proof.bound = {};
  }
  /// Whether the spare point is feasible within this tolerance and agrees with the bound.
  bool spare_meets(const Goal& goal, double feasibility) const {
    return spare.violation <= feasibility && goal.is_met(spare.objective, proof.bound) &&
           goal.is_met(proof.bound, spare.objective);
  }
  /// At the end of a solve, takes the spare point if it is the only one or closes the gap.
  void settle(const Goal& goal, double feasibility) {
    if (feasible() && (meets(goal) || !spare_meets(goal, feasibility))) return;
    point = spare.point;
    objective = spare.objective;
    violation = spare.violation;
  }
  void offer_proof(const Proof& other) {
    if (other.bound > proof.bound && (other.is_infeasible() || !refutes(objective, other.bound)))
      proof = other;
  }
};

}  // namespace pierce::internal
