#include "cutting/methods/projective/projective_method.h"

#include "cutting/methods/loop/starting_point.h"

namespace pierce::internal {
namespace {

/// Dense data often has an optimum of very low rank, which the LP finds in so few rounds.
constexpr double kLuckyRounds = 8;
/// How often an LP is solved again with cuts from the pool. Nodes have less to gain from it.
constexpr int kPoolRounds = 2;
constexpr int kNodePoolRounds = 1;
constexpr double kNodeBoxGrowth = 16;

}  // namespace

Estimate ProjectiveMethod::estimate(const Columns& columns) const {
  const double free = columns.free_count();
  Cost round;
  for (const Lmi& block : state_.program().blocks) round += projection_cost(block, wanted_hits());
  round.work += 2e4 * free * std::min(free, 100.0);
  return {.work = kLuckyRounds * round.work, .bytes = round.bytes, .projects = true};
}

Outcome ProjectiveMethod::solve(const Goal& goal, const Stage& stage, BestKnown& best) {
  if (!goal.is_one_round) return solve_by_loop(state_, goal, stage, *this, best);

  if (!state_.parts.has(Part::kDualCuts)) state_.keep_for_lp({});
  state_.tally[Part::kDualCuts] += state_.prepare_lp();
  const double end = state_.monitor.work + stage.work;
  solve_lp(goal, node_box(), kNodePoolRounds, end, point_);
  while (point_.outcome == Outcome::kBoxTooSmall && !box_->is_exhausted()) {
    box_->grow(kNodeBoxGrowth);
    solve_lp(goal, *box_, kNodePoolRounds, end, point_);
  }
  best.offer_proof(point_.proof);
  if (point_.outcome == Outcome::kReached) best.outer = point_.y;
  return point_.outcome;
}

void ProjectiveMethod::next(const LoopRound& round, OuterPoint& point) {
  state_.prepare_lp();
  solve_lp(round.goal, round.box, kPoolRounds, kInfinity, point);
  round.offer(point);
}

void ProjectiveMethod::solve_lp(const Goal& goal, const Box& box, int pool_rounds, double end,
                                OuterPoint& point) {
  Monitor& monitor = state_.monitor;
  do {
    state_.outer.solve(*goal.columns, box.columns(), goal.cutoff, monitor, point,
                       end - monitor.work);
  } while (point.outcome == Outcome::kReached && point.proof.bound < goal.cutoff &&
           pool_rounds-- > 0 &&
           state_.outer.add_from_pool(point.y, 2 * wanted_hits(), monitor) > 0);
}

// The box keeps its size from node to node.
const Box& ProjectiveMethod::node_box() {
  const Columns& columns = state_.program().columns;
  if (!box_ || box_->columns().count() != columns.count()) box_.emplace(columns, clip(columns, {}));
  box_->follow_bounds();
  return *box_;
}

double ProjectiveMethod::try_bounds(double cutoff, double most_work) {
  state_.outer.try_bounds(state_.program().columns, node_box().columns(), cutoff, state_.monitor,
                          trial_, most_work);
  return trial_.proof.bound;
}

bool ProjectiveMethod::widen_box() {
  if (box_->is_exhausted() || box_->reach(point_.y) < Box::kBinding) return false;
  box_->grow(kNodeBoxGrowth);
  return true;
}

Vector ProjectiveMethod::pierce_point() const {
  return point_.outcome == Outcome::kReached ? cutter.pierce_point(point_.y) : Vector();
}

std::any ProjectiveMethod::save(std::size_t& bytes) const {
  constexpr std::size_t kSharers = 4;  // a cut is tight at a few nodes, as a rule
  Basis basis = state_.outer.basis();
  bytes += sizeof basis + basis.columns.size() + 8 * basis.rows.size();
  for (const auto& [cut, place] : basis.cuts)
    bytes +=
        24 + (sizeof(Cut) + sizeof(Term) * cut->terms.size() + 8 * cut->witness.size()) / kSharers;
  return basis;
}

void ProjectiveMethod::take_over(const BoundingMethod& old, const Renumbering& numbers) {
  const OuterApproximation& outer = static_cast<const ProjectiveMethod&>(old).state_.outer;
  for (const CutPtr& cut : outer.cuts(false)) {
    if (cut->block < 0 || numbers.blocks[cut->block] < 0) continue;
    std::vector<Cut> cuts;
    state_.oracle(numbers.blocks[cut->block]).disaggregate(cut->witness, cuts);
    for (Cut& fresh : cuts) state_.outer.add(std::make_shared<const Cut>(std::move(fresh)));
  }
}

void ProjectiveMethod::restore(const std::any& saved) {
  const auto* basis = std::any_cast<Basis>(&saved);
  if (basis == nullptr) return state_.outer.clear_basis();
  const auto is_void = [&](const auto& tight) { return state_.is_void(*tight.first); };
  if (std::none_of(basis->cuts.begin(), basis->cuts.end(), is_void)) state_.outer.restore(*basis);
}

}  // namespace pierce::internal
