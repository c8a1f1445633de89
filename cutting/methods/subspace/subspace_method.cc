#include "cutting/methods/subspace/subspace_method.h"

#include "cutting/methods/subspace/curvature.h"

namespace pierce::internal {
namespace {

// Typical counts, measured on the families in docs/benchmarks.md.
constexpr double kSmallIterations = 10;
constexpr double kColdRounds = 12;
constexpr double kWarmRounds = 5;
/// Cold rounds grow with the columns, and faster where sparse blocks give no curvature.
constexpr double kRoundsPerColumn = 0.1;
constexpr double kSparseRoundsPerColumn = 0.25;
/// After a small edit, the old subspace is good enough to be solved to this gap at once.
constexpr double kWarmGap = 1e-5;
/// A cutoff nearer than this to the old subspace's bound is left to the full loop.
constexpr double kCutoffTrialGap = 1e-3;
/// Curved steps give no bound, so a plain one is added now and then, and near the end.
constexpr int kMostRoundsWithoutBound = 4;
constexpr double kNearTheEnd = 30;

bool has_curvature(const Program& program) {
  return std::none_of(program.blocks.begin(), program.blocks.end(), BlockOracle::prefers_sparse);
}

Cost small_iteration(const Lmi& block, double m) {
  const double slots = block.slot_count();
  return {(slots * (4 * m + 100 + slots / 2) + 16 * m + 1000) * m * m, 8 * 3.5 * slots * m * m};
}

}  // namespace

bool SubspaceMethod::is_warm() const {
  return std::any_of(subspaces_.begin(), subspaces_.end(),
                     [](const Subspace& subspace) { return subspace.dimension() > 0; });
}

Estimate SubspaceMethod::estimate(const Columns& columns) const {
  const Program& program = state_.program();
  const bool is_curved = has_curvature(program);
  const int free = columns.free_count();
  const SubspaceSize size = SubspaceSize::for_columns(free, is_curved);
  Cost round, small;
  bool applies = false;
  for (const Lmi& block : program.blocks) {
    round += projection_cost(block, size.fresh);
    small += size.is_worth_it(block) ? small_iteration(block, size.total())
                                     : BarrierMethod::iteration_cost(block);
    applies |= size.is_worth_it(block);
  }
  small += BarrierMethod::schur_cost(program, free);
  round += {kSmallIterations * small.work, small.bytes};
  const double cold = kColdRounds + (is_curved ? kRoundsPerColumn : kSparseRoundsPerColumn) * free;
  return {.work = (is_warm() ? kWarmRounds : cold) * round.work,
          .bytes = round.bytes,
          .applies = applies,
          .projects = true};
}

Outcome SubspaceMethod::solve(const Goal& goal, const Stage& stage, BestKnown& best) {
  const Program& program = state_.program();
  size_ = SubspaceSize::for_columns(goal.columns->free_count(), has_curvature(program));
  while (subspaces_.size() < program.blocks.size())
    subspaces_.emplace_back(program.blocks[subspaces_.size()]);
  if (is_warm() && goal.cutoff < kInfinity && meets_goal_in_old_subspaces(goal, best))
    return best.proof.is_infeasible() ? Outcome::kInfeasible : Outcome::kReached;
  const Outcome outcome = solve_by_loop(state_, goal, stage, *this, best, last_inner_.get());
  if (outcome == Outcome::kReached && state_.inner.is_set())
    last_inner_ = std::make_shared<const Vector>(state_.inner.y());
  return outcome;
}

// The old subspaces may reach a cutoff with no pass over the data.
bool SubspaceMethod::meets_goal_in_old_subspaces(const Goal& goal, BestKnown& best) {
  const std::vector<PsdPart*> blocks = gather_blocks();
  const BarrierProblem problem = barrier_.problem_within(*goal.columns, blocks);
  const BarrierGoal aim{.gap = kCutoffTrialGap, .cutoff = goal.cutoff};
  OuterPoint point;
  if (!barrier_.solve_boxed(problem, *goal.columns, aim, false, point)) return false;
  note_duals(point.proof.multipliers.factors);
  best.offer_proof(point.proof);
  return best.meets(goal);
}

void SubspaceMethod::next(const LoopRound& round, OuterPoint& point) {
  const Goal& goal = round.goal;
  const bool is_first = point.y.size() == 0;
  const double size = std::max(goal.gap_floor, is_first ? 0 : std::abs(point.estimate));
  const double tolerance = goal.gap * size;
  const BarrierGoal aim = is_first && is_warm() ? BarrierMethod::aim_of(round, point, kWarmGap)
                                                : BarrierMethod::aim_of(round, point);
  const std::vector<PsdPart*> blocks = gather_blocks();
  const BarrierProblem boxed = barrier_.problem_within(round.box.columns(), blocks);
  const auto solve_plainly = [&] {
    rounds_without_bound_ = 0;
    if (barrier_.solve_boxed(boxed, *goal.columns, aim, false, point)) {
      note_duals(point.proof.multipliers.factors);
      state_.keep_for_lp(point.proof.multipliers);
    }
    point.violation = kInfinity;
    round.offer(point);
  };

  // The curvature comes from the last dual matrices, which mean little while the box binds.
  if (is_first) rounds_without_bound_ = 0;
  const bool curves =
      state_.inner.is_set() && (is_first ? is_warm() : round.box.reach(point.y) < Box::kBinding);
  const bool wants_bound = !curves || round.distance < kNearTheEnd * tolerance ||
                           point.estimate >= goal.cutoff ||
                           ++rounds_without_bound_ > kMostRoundsWithoutBound;
  if (wants_bound) {
    solve_plainly();
    if (!curves || point.outcome != Outcome::kReached || round.best.meets(goal)) return;
  }
  const double room =
      is_first ? size : std::abs(goal.columns->cost.dot(state_.inner.y()) - point.estimate);
  if (!solve_curved(boxed, aim, std::clamp(room, std::min(tolerance, size), size), point) &&
      !wants_bound)
    solve_plainly();
}

std::vector<PsdPart*> SubspaceMethod::gather_blocks() {
  std::vector<PsdPart*> parts;
  gathered_.clear();
  for (int b = 0; b < state_.block_count(); ++b) {
    if (is_large(b) && subspaces_[b].dimension() == 0) continue;
    parts.push_back(is_large(b) ? &subspaces_[b].part() : &state_.full(b));
    gathered_.push_back(b);
  }
  return parts;
}

// Also turns the factors into those of the program's blocks.
void SubspaceMethod::note_duals(std::vector<Matrix>& factors) {
  std::vector<Matrix> lifted(state_.block_count());
  for (std::size_t p = 0; p < std::min(gathered_.size(), factors.size()); ++p) {
    const int b = gathered_[p];
    if (is_large(b)) subspaces_[b].note_dual(factors[p]);
    lifted[b] = is_large(b) ? subspaces_[b].lift(factors[p]) : std::move(factors[p]);
  }
  factors = std::move(lifted);
}

// `room` is about how much the objective can still gain.
bool SubspaceMethod::solve_curved(const BarrierProblem& boxed, BarrierGoal aim, double room,
                                  OuterPoint& point) {
  const Vector& inner = state_.inner.y();
  Matrix hessian;
  for (const int b : gathered_) {
    if (is_large(b)) subspaces_[b].add_curvature(inner, state_.oracle(b), hessian, state_.monitor);
  }
  if (hessian.size() == 0 || !hessian.allFinite()) return false;

  QuadraticTerm term(*boxed.columns, std::move(hessian), inner, room);
  std::vector<PsdPart*> parts(boxed.blocks.begin(), boxed.blocks.end());
  parts.push_back(&term.part());
  aim.cutoff = kInfinity;
  BarrierResult& solved =
      state_.barrier.solve({&term.columns(), boxed.rows, parts, boxed.cones}, aim, state_.monitor);
  if (solved.outcome != Outcome::kReached) return false;
  note_duals(solved.proof.multipliers.factors);
  point = {Outcome::kReached, solved.y.head(inner.size()), kInfinity, solved.proof.bound, {}};
  return true;
}

int SubspaceMethod::take_hits() {
  int directions = 0;
  for (int b = 0; b < state_.block_count(); ++b) {
    if (is_large(b))
      directions += subspaces_[b].extend(state_.oracle(b).hits(), size_.kept, state_.monitor);
  }
  return directions;
}

void SubspaceMethod::take_over(const BoundingMethod& old, const Renumbering& numbers) {
  const auto& other = static_cast<const SubspaceMethod&>(old);
  if (!other.is_warm()) return;
  for (const Lmi& block : state_.program().blocks) subspaces_.emplace_back(block);
  for (std::size_t b = 0; b < other.subspaces_.size(); ++b) {
    if (numbers.blocks[b] >= 0)
      subspaces_[numbers.blocks[b]].take_over(other.subspaces_[b], state_.monitor);
  }
  if (other.last_inner_)
    last_inner_ = std::make_shared<const Vector>(numbers.point(*other.last_inner_));
}

void SubspaceMethod::restore(const std::any& saved) {
  last_inner_ = saved.has_value() ? std::any_cast<std::shared_ptr<const Vector>>(saved) : nullptr;
}

}  // namespace pierce::internal
