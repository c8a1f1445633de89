#include "cutting/methods/barrier/barrier_method.h"

#include <unordered_map>

#include "cutting/methods/barrier/schur_block.h"
#include "cutting/methods/penalty.h"

namespace pierce::internal {
namespace {

/// Typical of the families in docs/benchmarks.md: the iterations, and the square matrices of a
/// block.
constexpr double kUsualIterations = 16;
constexpr double kMatricesOfABlock = 14;
constexpr std::array kMargins{10.0, 1e4, 1e8};
/// The check recomputes the bound, and must still find the gap closed.
constexpr double kFinalGapShare = 0.9;
/// A round of the loop is solved to this share of the distance that is left, and of the goal's gap.
constexpr double kDistanceShare = 1e-2;
constexpr double kRoundGapShare = 0.2;
/// A cut stays at the nodes while its slack is below this share of its largest coefficient.
constexpr double kNearlyTight = 0.03;
constexpr double kFaceError = 1e-12;
/// A search keeps thousands of snapshots, so they hold solutions of up to so many numbers.
constexpr std::size_t kMostSavedNumbers = 40000;

/// The equations of a face have rounding errors, which may contradict each other. Charges the bound
/// with them. False if they could be all that prunes the node.
bool pay_for_face(Proof& proof, const Columns& columns, double cutoff) {
  if (proof.bound == -kInfinity) return true;
  const double error = proof.sum.error(columns, kFaceError);
  const bool prunes = proof.bound >= cutoff;
  proof.bound.weaken(error);
  return proof.is_infeasible() ? proof.sum.contradiction(columns) > error
                               : prunes == (proof.bound >= cutoff);
}

}  // namespace

Cost BarrierMethod::iteration_cost(const Lmi& block) {
  const double n = block.order();
  if (n <= 2) return {1e4 + 2000.0 * block.slot_count(), 1000};
  const double products = BlockOracle::prefers_sparse(block) ? 7 : 16;
  return {SchurBlock::estimate_work(block) + products * n * n * n + 1000 * n * n +
              200 * block.pass_cost(),
          8 * kMatricesOfABlock * n * n};
}

// The matrix is sparse at best if no block or row couples many columns.
Cost BarrierMethod::schur_cost(const Program& program, double free_columns) {
  double coupled = 0;
  for (const Lmi& block : program.blocks) coupled = std::max<double>(coupled, block.slot_count());
  for (const LinearRow& row : program.rows) coupled = std::max(coupled, double(row.terms.size()));
  coupled = std::min(coupled, free_columns);
  return {std::pow(coupled, 3) / 3, 16 * coupled * coupled};
}

Estimate BarrierMethod::estimate(const Columns& columns) const {
  Cost iteration;
  for (const Lmi& block : state_.program().blocks) iteration += iteration_cost(block);
  iteration += schur_cost(state_.program(), columns.free_count());
  iteration.work += 1.5e5 * static_cast<double>(state_.cones().size()) + 4000.0 * columns.count();
  for (const LinearRow& row : state_.program().rows)
    iteration.work += 1000 + 300 * static_cast<double>(row.terms.size());
  return {
      .work = kUsualIterations * iteration.work, .bytes = iteration.bytes, .serves_nodes = true};
}

Outcome BarrierMethod::solve(const Goal& goal, const Stage& stage, BestKnown& best) {
  if (goal.is_one_round) return solve_node(goal, state_.parts.has(Part::kNodeFaces), best);
  if (state_.needs_side_cuts()) return solve_by_loop(state_, goal, stage, *this, best);
  return solve_with_restarts(gather(*goal.columns, state_.full_blocks()), goal, stage.spare_bytes,
                             best);
}

Outcome BarrierMethod::solve_node(const Goal& goal, bool on_face, BestKnown& best) {
  BarrierProblem problem = gather(*goal.columns, state_.full_blocks());
  if (on_face) {
    const Timed timed(state_.monitor.seconds.prepare);
    if (!face_ || !face_->suits(problem)) face_.emplace(problem);
    const Face::Outcome found = face_->find(*goal.columns);
    state_.tally[Part::kNodeFaces] += face_->rows_removed();
    if (found == Face::Outcome::kEmpty) return Outcome::kInfeasible;
    is_on_face_ = found == Face::Outcome::kSmaller;
    if (is_on_face_) problem = face_->restrict(problem);
  }
  Goal own = goal;
  own.columns = problem.columns;
  best = {.face = is_on_face_ ? problem.columns : nullptr};
  const Outcome outcome = solve_with_restarts(problem, own, 0, best);
  has_reached_ =
      outcome == Outcome::kReached && best.outer.size() > 0 && std::isfinite(best.proof.bound);
  if (has_reached_) {
    std::erase_if(warm_.cuts, [&](const auto& known) {
      const std::span<const Term> terms = known.first->terms;
      return !(activity(terms, best.outer) < kNearlyTight * unit_size(terms, own.columns->unit));
    });
  } else {
    state_.keep_for_lp({});
  }
  const bool holds = !is_on_face_ || pay_for_face(best.proof, *own.columns, goal.cutoff);
  return holds ? outcome : solve_node(goal, false, best);
}

Outcome BarrierMethod::solve_with_restarts(const BarrierProblem& problem, const Goal& goal,
                                           double spare_bytes, BestKnown& best) {
  const auto goes_on = [&](const Vector* point, double bound) {
    if (goal.integral && point != nullptr && goal.is_met(goal.columns->cost.dot(*point), bound))
      return false;
    if (goal.report && !goal.report(point, std::max<double>(bound, best.proof.bound))) return false;
    return state_.monitor.begin_iteration();
  };
  const auto penalty_proves_infeasible = [&] {
    const Columns columns = penalty_columns(*goal.columns);
    const BarrierGoal depth{
        .gap = 1e-3,
        .gap_floor = kShallowest / 10,
        .good_enough = -kShallowest,
        .on_iteration = [&](const Vector*, double) { return goes_on(nullptr, -kInfinity); }};
    const BarrierResult& result =
        run({&columns, problem.rows, problem.blocks, problem.cones}, depth, false);
    if (result.proof.bound > -kInfinity) state_.keep_for_lp(result.proof.multipliers);
    return take_penalty_result(result.y, result.violation, result.proof, goal, best);
  };

  BarrierGoal aim{.gap = kFinalGapShare * goal.gap,
                  .cutoff = goal.cutoff,
                  .finest_gap = goal.finest_gap,
                  .good_enough = goal.good_enough,
                  .on_iteration = goes_on};
  if (goal.bound_only && !goal.wants_inside && goal.good_enough == -kInfinity)
    aim.violation = std::max(state_.options.feasibility / 2, goal.gap);
  aim.may_set_rows_apart = goal.is_one_round;
  if (warm_.solution) {
    const Outcome outcome = attempt(problem, goal, aim, true, best);
    if (outcome != Outcome::kStalled && outcome != Outcome::kDiverged) return outcome;
  }
  aim.double_double_bytes = goal.bound_only ? 0 : spare_bytes;
  for (const double margin : kMargins) {
    aim.margin = margin;
    Outcome outcome = attempt(problem, goal, aim, false, best);
    if (outcome == Outcome::kStalled && state_.barrier.last_result().has_set_rows_apart) {
      aim.may_set_rows_apart = false;
      outcome = attempt(problem, goal, aim, false, best);
    }
    if (outcome != Outcome::kStalled) return outcome;
    if (margin == kMargins[0] && !best.has_point(state_.options.feasibility) &&
        penalty_proves_infeasible())
      return Outcome::kInfeasible;
    if (goal.bound_only) break;
  }
  return Outcome::kStalled;
}

Outcome BarrierMethod::attempt(const BarrierProblem& problem, const Goal& goal,
                               const BarrierGoal& aim, bool is_warm, BestKnown& best) {
  const double feasibility = state_.options.feasibility;
  const BarrierResult& result = run(problem, aim, is_warm);
  const Proof& proof = result.proof;
  best.offer_proof(proof);
  if (proof.bound > -kInfinity) state_.keep_for_lp(proof.multipliers);
  if (result.outcome == Outcome::kInfeasible) return result.outcome;
  if (result.outcome == Outcome::kDiverged || result.violation <= kStrictViolation ||
      !best.has_point(feasibility))
    best.outer = result.y;
  if (result.outcome == Outcome::kDiverged) return result.outcome;
  best.offer_point(result.y, goal.columns->cost.dot(result.y), result.violation);
  if (state_.monitor.stop) return Outcome::kHalted;
  if (result.outcome != Outcome::kReached && !best.meets(goal) &&
      !best.spare_meets(goal, feasibility / 2))
    return Outcome::kStalled;
  if (proof.bound > -kInfinity && (proof.bound < goal.cutoff || goal.is_one_round))
    keep(result.y, proof, *goal.columns);
  return Outcome::kReached;
}

BarrierGoal BarrierMethod::aim_of(const LoopRound& round, const OuterPoint& last,
                                  double roughest_gap) {
  const Goal& goal = round.goal;
  const double size = std::max(goal.gap_floor, last.y.size() == 0 ? 0 : std::abs(last.estimate));
  return {.gap = std::max(kRoundGapShare * goal.gap,
                          std::min(kDistanceShare * round.distance / size, roughest_gap)),
          .gap_floor = goal.gap_floor,
          .cutoff = round.box.is_artificial() ? kInfinity : goal.cutoff};
}

void BarrierMethod::next(const LoopRound& round, OuterPoint& point) {
  const Columns& columns = *round.goal.columns;
  const BarrierProblem boxed = problem_within(round.box.columns(), state_.full_blocks());
  if (solve_boxed(boxed, columns, aim_of(round, point), warm_.solution != nullptr, point))
    state_.keep_for_lp(point.proof.multipliers);
  if (point.outcome == Outcome::kReached && columns.fixed(kShift))
    keep(point.y, point.proof, columns);
  round.offer(point);
}

BarrierProblem BarrierMethod::problem_within(const Columns& columns,
                                             std::span<PsdPart* const> blocks) {
  std::unordered_map<CutPtr, double> multipliers(warm_.cuts.begin(), warm_.cuts.end());
  warm_.cuts.clear();
  for (const CutPtr& cut : state_.side_cuts()) warm_.cuts.emplace_back(cut, multipliers[cut]);
  return gather(columns, blocks);
}

bool BarrierMethod::solve_boxed(const BarrierProblem& boxed, const Columns& columns,
                                const BarrierGoal& aim, bool is_warm, OuterPoint& point) {
  const auto take = [&](const BarrierResult& solved) {
    point = {Outcome::kStalled, solved.y, solved.violation, point.estimate, solved.proof};
    if (solved.proof.bound > -kInfinity)
      point.prove(columns, *boxed.columns, solved.proof.is_infeasible());
    return solved.outcome == Outcome::kReached || point.proof.is_infeasible();
  };
  if (!is_warm || !take(run(boxed, aim, true))) take(run(boxed, aim, false));

  if (point.outcome == Outcome::kReached) {
    state_.outer.note_use(point.proof.multipliers);
  } else if (point.outcome != Outcome::kInfeasible) {
    // A proof that leans on the box is no proof, so the question is asked again without it.
    Columns any_point = columns;
    any_point.cost.setZero();
    const BarrierResult& unboxed =
        run({&any_point, boxed.rows, boxed.blocks, boxed.cones}, {}, false);
    if (unboxed.proof.is_infeasible()) take(unboxed);
  }
  return point.outcome != Outcome::kStalled;
}

// Every solve begins here. Its rows are the program's, then the cuts, then a face's equations.
BarrierProblem BarrierMethod::gather(const Columns& columns, std::span<PsdPart* const> blocks) {
  is_on_face_ = has_reached_ = false;
  std::erase_if(warm_.cuts, [&](const auto& known) { return state_.is_void(*known.first); });
  cut_rows_.clear();
  for (const auto& [cut, multiplier] : warm_.cuts) cut_rows_.push_back(cut->as_row());
  rows_.clear();
  for (const LinearRow& row : state_.program().rows) rows_.push_back(&row);
  for (const LinearRow& row : cut_rows_) rows_.push_back(&row);
  return {&columns, rows_, blocks, state_.cones()};
}

// The result is in the program's terms: off the face, and with the cuts' multipliers at the end of
// the list of cuts.
const BarrierResult& BarrierMethod::run(const BarrierProblem& problem, BarrierGoal aim,
                                        bool is_warm) {
  const std::size_t row_count = state_.program().rows.size();
  WarmStart start;
  if (is_warm) {
    start = *warm_.solution;
    start.reduced_costs.conservativeResizeLike(Vector::Zero(problem.columns->count()));
    start.multipliers.rows.resize(row_count);
    for (const auto& [cut, multiplier] : warm_.cuts) start.multipliers.rows.push_back(multiplier);
    if (is_on_face_) face_->restrict(start);
    aim.warm = &start;
  }
  BarrierResult& result = state_.barrier.solve(problem, aim, state_.monitor);
  if (is_on_face_) face_->lift(result.y);
  if (result.proof.bound == -kInfinity) return result;

  Multipliers& multipliers = result.proof.multipliers;
  if (is_on_face_) face_->lift(multipliers.factors);
  for (std::size_t c = 0; c < warm_.cuts.size(); ++c)
    multipliers.cuts.emplace_back(warm_.cuts[c].first, multipliers.rows[row_count + c]);
  multipliers.rows.resize(row_count);
  return result;
}

void BarrierMethod::keep(const Vector& y, const Proof& proof, const Columns& columns) {
  const auto& [rows, factors, cuts, cones] = proof.multipliers;
  warm_.cuts.assign(cuts.end() - std::ssize(warm_.cuts), cuts.end());
  warm_.solution = std::make_shared<const WarmStart>(
      WarmStart{y, {rows, factors, {}, cones}, columns.cost - proof.sum.values()});
}

bool BarrierMethod::add_cut(const CutPtr& cut) {
  const auto is_same = [&](const auto& known) { return known.first == cut; };
  if (std::any_of(warm_.cuts.begin(), warm_.cuts.end(), is_same)) return false;
  warm_.cuts.emplace_back(cut, 0);
  return true;
}

Vector BarrierMethod::flexibility(std::vector<int> columns) {
  if (!has_reached_) return {};
  const Timed timed(state_.monitor.seconds.barrier);
  Vector factors = Vector::Ones(std::ssize(columns));
  for (int c = 0; is_on_face_ && c < columns.size(); ++c) {
    const Term image = face_->representative(columns[c]);
    columns[c] = image.variable;
    factors[c] = image.coefficient * image.coefficient;
  }
  const Vector own = state_.barrier.flexibility(columns);
  return own.size() > 0 ? own.cwiseProduct(factors) : own;
}

std::any BarrierMethod::save(std::size_t& bytes) const {
  const std::size_t numbers = warm_.solution ? warm_.solution->number_count() : 0;
  const bool is_small = numbers <= kMostSavedNumbers;
  bytes += sizeof warm_ + 24 * warm_.cuts.size() + (is_small ? 8 * numbers : 0);
  return Warm{is_small ? warm_.solution : nullptr, warm_.cuts};
}

void BarrierMethod::take_over(const BoundingMethod& old, const Renumbering& numbers) {
  const WarmStart* solution = static_cast<const BarrierMethod&>(old).last_solution();
  if (solution == nullptr) return;
  warm_.solution = std::make_shared<const WarmStart>(
      WarmStart{numbers.point(solution->y), numbers.multipliers(solution->multipliers),
                numbers.by_column(solution->reduced_costs)});
  state_.keep_for_lp({{}, warm_.solution->multipliers.factors, {}});
}

// In place of a solution that was too large to save, the latest one serves.
void BarrierMethod::restore(const std::any& saved) {
  const auto* warm = std::any_cast<Warm>(&saved);
  if (warm != nullptr) warm_.cuts = warm->cuts;
  if (warm == nullptr || warm->solution)
    warm_.solution = warm != nullptr ? warm->solution : nullptr;
}

}  // namespace pierce::internal
