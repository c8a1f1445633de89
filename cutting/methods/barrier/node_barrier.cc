#include "cutting/methods/barrier/node_barrier.h"

#include <algorithm>

#include "cutting/methods/barrier/whole_solve.h"

namespace pierce::internal {
namespace {

/// A cut stays while its slack is below this share of its largest coefficient.
constexpr double kNearlyTight = 0.03;
constexpr double kFaceError = 1e-12;

bool is_nearly_tight(const Cut& cut, const Vector& y, const Vector& unit) {
  double largest = 0;
  for (const auto& [j, a] : cut.terms) {
    if (j > kShift) largest = std::max(largest, std::abs(a) * unit[j]);
  }
  return activity(cut.terms, y) < kNearlyTight * largest;
}

}  // namespace

void NodeBarrier::add(const CutPtr& cut) {
  const auto is_same = [&](const auto& known) { return known.first == cut; };
  if (std::none_of(start.cuts.begin(), start.cuts.end(), is_same)) start.cuts.emplace_back(cut, 0);
}

BarrierProblem NodeBarrier::problem_with_cuts(const Columns& columns) {
  BarrierProblem problem = state_.full_problem(columns);
  std::erase_if(start.cuts, [&](const auto& known) { return state_.is_void(*known.first); });
  cut_rows_.clear();
  for (const auto& [cut, multiplier] : start.cuts) cut_rows_.push_back(cut->as_row());
  rows_.assign(problem.rows.begin(), problem.rows.end());
  for (const LinearRow& row : cut_rows_) rows_.push_back(&row);
  problem.rows = rows_;
  return problem;
}

void NodeBarrier::set_warm_start() {
  state_.last_solution = start.solution;
  if (!start.solution || (start.cuts.empty() && rows_removed_ == 0)) return;
  auto warm = std::make_shared<WarmStart>(*start.solution);
  for (const auto& [cut, multiplier] : start.cuts) warm->multipliers.rows.push_back(multiplier);
  if (rows_removed_ > 0) face_->restrict(*warm);
  state_.last_solution = std::move(warm);
}

// The face's equations have rounding errors, which may contradict each other.
const Columns& NodeBarrier::solve(const Goal& goal, BestKnown& found) {
  const Columns& columns = attempt(goal, uses_faces_, found);
  if (rows_removed_ == 0 || found.proof.values().size() == 0) return columns;
  const double error = found.proof.error(columns, kFaceError);
  if (found.ending == Ending::kInfeasible
          ? found.proof.contradiction(columns) > error
          : !(found.bound >= goal.cutoff && found.bound - error < goal.cutoff)) {
    found.bound -= error;
    return columns;
  }
  found = {};
  return attempt(goal, false, found);
}

const Columns& NodeBarrier::attempt(Goal goal, bool on_face, BestKnown& found) {
  BarrierProblem problem = problem_with_cuts(*goal.columns);
  rows_removed_ = 0;
  has_succeeded_ = false;
  if (on_face) {
    const Timed timed(state_.monitor.seconds.prepare);
    if (!face_) face_.emplace(problem);
    const Face::Outcome outcome = face_->find(*goal.columns);
    rows_removed_ = face_->rows_removed();
    if (outcome == Face::Outcome::kEmpty) {
      found.ending = Ending::kInfeasible;
      return *goal.columns;
    }
    if (outcome == Face::Outcome::kSmaller) problem = face_->restrict(problem);
  }
  set_warm_start();
  goal.columns = problem.columns;
  found.ending = solve_whole(state_, problem, goal, 0, found);
  keep_solution(*problem.columns, found);
  return *problem.columns;
}

Vector NodeBarrier::flexibility(std::vector<int> columns) {
  if (!has_succeeded_) return {};
  const Timed timed(state_.monitor.seconds.barrier);
  Vector factors = Vector::Ones(std::ssize(columns));
  for (int c = 0; rows_removed_ > 0 && c < columns.size(); ++c) {
    const Term image = face_->representative(columns[c]);
    columns[c] = image.variable;
    factors[c] = image.coefficient * image.coefficient;
  }
  const Vector own = state_.barrier.flexibility(columns);
  return own.size() > 0 ? own.cwiseProduct(factors) : own;
}

void NodeBarrier::keep_solution(const Columns& columns, BestKnown& found) {
  if (rows_removed_ > 0 && found.outer.size() > 0) face_->lift(found.outer);
  if (found.ending != Ending::kMet || found.outer.size() == 0 || !std::isfinite(found.bound)) {
    return state_.keep_for_lp({});
  }
  has_succeeded_ = true;
  Multipliers& multipliers = found.multipliers;
  if (rows_removed_ > 0) face_->lift(multipliers.factors);
  const std::size_t row_count = state_.program().rows.size();
  for (std::size_t c = 0; c < start.cuts.size(); ++c)
    start.cuts[c].second = multipliers.rows[row_count + c];
  multipliers.rows.resize(row_count);
  std::erase_if(start.cuts, [&](const auto& known) {
    return !is_nearly_tight(*known.first, found.outer, columns.unit);
  });
  state_.keep_for_lp(multipliers);
  start.solution = std::make_shared<const WarmStart>(
      WarmStart{found.outer, std::move(multipliers), columns.cost - found.proof.values()});
}

}  // namespace pierce::internal
