#include "cutting/methods/loop/loop_solve.h"

#include "cutting/methods/loop/loop.h"
#include "cutting/methods/loop/starting_point.h"
#include "cutting/methods/penalty.h"

namespace pierce::internal {
namespace {

/// A warm solve starts this share of the way from its last inner point to the first.
constexpr double kBackToCentre = 0.02;
/// The eigenvalue in the metric that the search for an interior point starts with.
constexpr double kStartMargin = 0.1;
/// The search for an interior point may take this many rounds, plus some for each column.
constexpr int kInteriorRounds = 50;
constexpr int kInteriorRoundsPerColumn = 20;

/// A point that is barely inside would jam the projections.
bool try_deep(InnerPoint& inner, Vector y) {
  constexpr double kDepth = 1e-6;
  y[kShift] = -kDepth;
  if (!inner.try_set(y)) return false;
  inner.add_shift(kDepth);
  return true;
}

// Runs the loop on the penalty problem, for which any point with a large shift is inside. Its LP
// is that of Porumbel's exterior-to-interior projections, with every cut kept.
void seek_interior(EngineState& state, const Goal& goal, const Stage& stage, OuterSource& source,
                   BestKnown& best, const Vector& start) {
  InnerPoint& inner = state.inner;
  inner.set_shifted(start, kStartMargin);
  if (!inner.is_set() || inner.y()[kShift] == 0) return;
  const Columns columns = penalty_columns(*goal.columns);
  BestKnown deepest;
  std::int64_t rounds = kInteriorRounds + kInteriorRoundsPerColumn * std::int64_t(columns.count());
  const Goal depth{.columns = &columns,
                   .method = goal.method,
                   .gap = 1e-2,
                   .gap_floor = kShallowest,
                   .report = [&](const Vector*, double) {
                     return (!goal.report || goal.report(nullptr, -kInfinity)) && --rounds > 0;
                   }};
  Loop(state, depth, stage, source, deepest).run();
  Vector y = deepest.feasible() ? deepest.point : inner.is_set() ? inner.y() : start;
  const bool inside = y[kShift] < -kShallowest;
  if (take_penalty_result(y, inside ? deepest.violation : kInfinity, deepest.proof, goal, best))
    return;
  y[kShift] = 0;
  if (!inside || !inner.try_set(y)) inner.set_shifted(y, kStartMargin / 100);
}

/// Sets the inner point by the cheapest means that works. False if the problem is infeasible.
bool find_start(EngineState& state, const Goal& goal, const Stage& stage, OuterSource& source,
                BestKnown& best, const Vector* last_inner) {
  InnerPoint& inner = state.inner;
  const Columns& columns = *goal.columns;
  const Vector guess = clip(columns, state.centre ? *state.centre : Vector());
  const Vector start = meet_rows(state, columns, guess).value_or(guess);
  if (last_inner != nullptr) {
    Vector near = Vector::Zero(columns.count());
    near.head(last_inner->size()) = *last_inner;
    if (inner.try_set(near + kBackToCentre * (start - near))) return true;
  }
  if (!try_deep(inner, start)) {
    const std::optional<Vector> weyl = weyl_point(state, columns);
    if (!(weyl && inner.try_set(*weyl))) seek_interior(state, goal, stage, source, best, start);
  }
  if (best.proof.is_infeasible()) return false;
  if (inner.is_set()) state.centre = std::make_shared<const Vector>(inner.y());
  return true;
}

}  // namespace

Outcome solve_by_loop(EngineState& state, const Goal& goal, const Stage& stage, OuterSource& source,
                      BestKnown& best, const Vector* last_inner) {
  // A bound needs no feasible origin, but one that is at hand is the cheapest.
  const bool wants_start =
      (!goal.bound_only || goal.good_enough > -kInfinity || last_inner != nullptr) &&
      goal.method != Method::kSeparation && stage.method != MethodKind::kBarrier &&
      !state.inner.is_set() &&
      (state.block_count() > 0 || !state.cones().empty() || state.needs_side_cuts());
  if (wants_start && !find_start(state, goal, stage, source, best, last_inner))
    return Outcome::kInfeasible;
  const Outcome outcome = Loop(state, goal, stage, source, best).run();
  const bool will_do = best.spare_meets(goal, state.options.feasibility / 2);
  return outcome == Outcome::kStalled && will_do ? Outcome::kReached : outcome;
}

Cost projection_cost(const Lmi& block, double vectors) {
  constexpr double kDenseMatrices = 6;
  constexpr double kSparseBytesPerEntry = 100;
  const double n = block.order();
  return {BlockOracle::estimate_work(block) + (50 + 4 * vectors) * block.pass_cost(),
          BlockOracle::prefers_sparse(block)
              ? kSparseBytesPerEntry * (block.pass_cost() + n * vectors)
              : 8 * kDenseMatrices * n * n};
}

}  // namespace pierce::internal
