#include "cutting/methods/barrier/barrier_step.h"

#include <algorithm>

#include "cutting/methods/subspace/curvature.h"

namespace pierce::internal {

BarrierStep::BarrierStep(EngineState& state, const Plan& plan, MethodKind means,
                         const Columns& columns, const Box& box)
    : state_(state),
      plan_(plan),
      means_(means),
      columns_(columns),
      box_(box),
      cuts_(state.side_cuts()) {
  cut_rows_.reserve(cuts_.size());
  for (const CutPtr& cut : cuts_) cut_rows_.push_back(cut->as_row());
  for (const LinearRow& row : state.program().rows) rows_.push_back(&row);
  for (const LinearRow& row : cut_rows_) rows_.push_back(&row);
  for (int b = 0; b < state.block_count(); ++b) {
    if (!is_whole(b) && state.subspace(b).dimension() == 0) continue;
    parts_.push_back(is_whole(b) ? &state.whole(b) : &state.subspace(b).part());
    blocks_.push_back(b);
  }
}

bool BarrierStep::is_whole(int block) const {
  return means_ == MethodKind::kBarrier || plan_.takes_whole(state_.program().blocks[block]);
}

void BarrierStep::note_duals(const BarrierResult& solved) {
  for (std::size_t p = 0; p < std::min(blocks_.size(), solved.multipliers.factors.size()); ++p) {
    if (!is_whole(blocks_[p])) state_.subspace(blocks_[p]).note_dual(solved.multipliers.factors[p]);
  }
}

void BarrierStep::solve(const BarrierGoal& goal, OuterPoint& result) {
  const BarrierProblem problem{&box_.columns(), rows_, parts_, state_.cones()};
  if (means_ == MethodKind::kBarrier && state_.last_solution) {
    WarmStart warm = *state_.last_solution;
    warm.multipliers.rows.resize(rows_.size());
    for (const auto& [cut, multiplier] : warm.multipliers.cuts) {
      const auto found = std::find(cuts_.begin(), cuts_.end(), cut);
      if (found != cuts_.end()) warm.multipliers.rows.end()[found - cuts_.end()] = multiplier;
    }
    BarrierGoal aim = goal;
    aim.warm = &warm;
    const BarrierResult& solved = state_.barrier.solve(problem, aim, state_.monitor);
    take(solved, result);
    if (solved.outcome == BarrierResult::Outcome::kReached ||
        result.outcome == OuterPoint::Outcome::kInfeasible)
      return;
  }
  take(state_.barrier.solve(problem, goal, state_.monitor), result);
  if (result.outcome != OuterPoint::Outcome::kBoxTooSmall &&
      result.outcome != OuterPoint::Outcome::kFailed)
    return;

  // A proof that leans on the box is no proof, so the question is asked again without it.
  Columns any_point = columns_;
  any_point.cost.setZero();
  const BarrierResult& unboxed =
      state_.barrier.solve({&any_point, rows_, parts_, state_.cones()}, {}, state_.monitor);
  if (unboxed.outcome == BarrierResult::Outcome::kInfeasible) take(unboxed, result);
}

void BarrierStep::take(const BarrierResult& solved, OuterPoint& result) {
  result.y = solved.y;
  result.violation = means_ == MethodKind::kBarrier ? solved.violation : kInfinity;
  result.bound = -kInfinity;
  result.outcome = OuterPoint::Outcome::kFailed;
  if (solved.bound == -kInfinity) return;

  const std::size_t row_count = state_.program().rows.size();
  result.proof = solved.proof;
  Multipliers& multipliers = result.multipliers = {
      solved.multipliers.rows, {}, solved.multipliers.cuts, solved.multipliers.cones};
  for (std::size_t c = 0; c < cuts_.size(); ++c) {
    const double multiplier = multipliers.rows[row_count + c];
    if (multiplier > 0) multipliers.cuts.emplace_back(cuts_[c], multiplier);
  }
  multipliers.rows.resize(row_count);
  multipliers.factors.resize(state_.block_count());
  for (std::size_t p = 0; p < solved.multipliers.factors.size(); ++p) {
    const Matrix& factor = solved.multipliers.factors[p];
    multipliers.factors[blocks_[p]] =
        is_whole(blocks_[p]) ? factor : state_.subspace(blocks_[p]).lift(factor);
  }
  note_duals(solved);
  state_.keep_for_lp(multipliers);

  if (solved.outcome == BarrierResult::Outcome::kInfeasible) {
    result.outcome = result.proof.proves_infeasible(columns_) ? OuterPoint::Outcome::kInfeasible
                                                              : OuterPoint::Outcome::kBoxTooSmall;
    return;
  }
  result.outcome = OuterPoint::Outcome::kFound;
  result.bound = result.proof.bound(columns_, result.y, &box_.columns());
  state_.outer.note_use(multipliers);
  if (means_ != MethodKind::kBarrier || !columns_.fixed(kShift)) return;
  state_.last_solution = std::make_shared<const WarmStart>(
      WarmStart{result.y, multipliers, columns_.cost - result.proof.values()});
}

bool BarrierStep::solve_curved(BarrierGoal goal, const Vector& inner, double size,
                               OuterPoint& result) {
  Matrix hessian;
  for (const int b : blocks_) {
    if (!is_whole(b))
      state_.subspace(b).add_curvature(inner, state_.oracle(b), hessian, state_.monitor);
  }
  if (hessian.size() == 0 || !hessian.allFinite()) return false;
  QuadraticTerm term(box_.columns(), std::move(hessian), inner, size);
  std::vector<PsdPart*> parts = parts_;
  parts.push_back(&term.part());
  goal.cutoff = kInfinity;
  const BarrierResult& solved =
      state_.barrier.solve({&term.columns(), rows_, parts, state_.cones()}, goal, state_.monitor);
  if (solved.outcome != BarrierResult::Outcome::kReached) return false;

  note_duals(solved);
  result.outcome = OuterPoint::Outcome::kFound;
  result.y = solved.y.head(columns_.count());
  result.violation = kInfinity;
  result.bound = -kInfinity;
  result.estimate = solved.bound;
  return true;
}

}  // namespace pierce::internal
