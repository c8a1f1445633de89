#include "cutting/methods/barrier/primal_dual.h"

#include <algorithm>
#include <cmath>

namespace pierce::internal {
namespace {

/// A direction is refined if its dual residual is above this share of the costs, or amounts to this
/// share of the duality gap. It is rough if it stays this many times above either.
constexpr double kNotableResidual = 1e-9;
constexpr double kNotableShare = 1e-2;
constexpr double kRough = 100;
constexpr int kMostRefinements = 3;
constexpr int kMostBacktracks = 12;
constexpr double kBacktrack = 0.75;
constexpr double kConeWork = 1.5e5;
/// An iteration in double-double arithmetic may take about a minute.
constexpr double kMostDoubleDoubleWork = 3e12;

/// The value nearest to `value` that leaves `room` to each bound, or else the middle.
double inside(double value, double lower, double upper, double room) {
  room = std::max(room, 1e-8 * std::abs(std::clamp(value, lower, upper)));
  return upper - lower <= 4 * room ? (lower + upper) / 2
                                   : std::clamp(value, lower + room, upper - room);
}

/// Large blocks are left to the threads of BLAS.
int threads_for_blocks(std::span<PsdPart* const> blocks) {
  constexpr int kLargestUnthreadedBlas = 80;
  double work = 0;
  for (const PsdPart* block : blocks) {
    const double n = block->lmi().order();
    if (n > kLargestUnthreadedBlas) return 1;
    work += (4 * n + 100) * n * n + (n > 2 ? 1e4 : 0);
  }
  return std::clamp(static_cast<int>(blocks.size()), 1, threads_for(work));
}

}  // namespace

void PrimalDual::attach(const BarrierProblem& problem, const Columns& columns,
                        std::span<const Reduction::Reduced> rows, bool may_set_rows_apart) {
  problem_ = problem;
  columns_ = &columns;
  rows_ = rows;
  column_of_.clear();
  unknown_of_.assign(columns.count(), -1);
  for (int j = 0; j < columns.count(); ++j) {
    if (columns.fixed(j)) continue;
    unknown_of_[j] = static_cast<int>(column_of_.size());
    column_of_.push_back(j);
  }
  cost_ = columns.cost(column_of_);
  units_ = columns.unit(column_of_).cwiseMin(columns.upper(column_of_) - columns.lower(column_of_));
  y_ = columns.lower;
  dy_.setZero(columns.count());

  linear_.attach(rows, columns, unknown_of_);
  degree_ = linear_.inequality_count();
  std::vector<std::vector<int>> cliques;
  for (PsdPart* block : problem.blocks) {
    block->attach(unknown_of_);
    cliques.push_back(block->clique());
    degree_ += block->lmi().order();
  }
  threads_ = threads_for_blocks(problem.blocks);
  step_lengths_.resize(threads_);
  cones_.clear();
  for (const auto& [index, cone] : problem.cones) {
    cliques.push_back(cones_.emplace_back(*cone, columns, unknown_of_).clique());
    degree_ += 3;
  }
  degree_ = std::max(degree_, 1.0);
  prepare_system(std::move(cliques), may_set_rows_apart);
}

// The cliques are those of the blocks and the cones.
void PrimalDual::prepare_system(std::vector<std::vector<int>> cliques, bool may_set_rows_apart) {
  const std::size_t of_parts = cliques.size();
  const auto prepare = [&] {
    cliques.resize(of_parts);
    if (NewtonSystem::may_be_sparse(cost_.size())) linear_.add_cliques(cliques);
    return system_.prepare(units_, cliques, linear_.outer_rows());
  };
  if (may_set_rows_apart && NewtonSystem::may_be_sparse(cost_.size()) &&
      linear_.set_long_rows_apart(cliques, static_cast<int>(cost_.size()))) {
    if (prepare()) return;
    linear_.join_rows();
  }
  prepare();
}

void PrimalDual::set_point(const Vector& free_y) {
  free_y_ = free_y;
  y_(column_of_) = free_y_;
}

bool PrimalDual::start_cones(double margin, double product,
                             std::span<const std::array<double, 3>> old) {
  for (std::size_t c = 0; c < cones_.size(); ++c) {
    const Triple z = c < old.size() ? Triple(old[c][0], old[c][1], old[c][2]) : Triple::Zero();
    if (!cones_[c].start(y_, margin, product, z)) return false;
  }
  return true;
}

bool PrimalDual::start_cold(double margin) {
  for (const int j : column_of_)
    y_[j] = inside(0, columns_->lower[j], columns_->upper[j], columns_->unit[j]);
  free_y_ = y_(column_of_);
  double size = margin;
  for (PsdPart* block : problem_.blocks) size = std::max(size, block->start_slack(y_, margin));
  const double product = size * margin * columns_->cost_scale();
  linear_.start(free_y_, units_, margin, product);
  return start_cones(margin, product, {}) &&
         every_block([&](PsdPart* block) { return block->start_dual(product); });
}

// The old multipliers plus a central part, in the manner of Skajaa, Andersen and Ye. The slacks are
// computed anew, since the constraints may have changed, and shifted as far as they need.
bool PrimalDual::start_warm(const WarmStart& warm, double margin, double centring) {
  for (int u = 0; u < column_of_.size(); ++u) {
    const int j = column_of_[u];
    y_[j] = inside(j < warm.y.size() ? warm.y[j] : 0, columns_->lower[j], columns_->upper[j],
                   margin * units_[u]);
  }
  free_y_ = y_(column_of_);

  // What the shifts cost at the old multipliers sets the product that all pairs start near.
  double product = 0;
  const std::vector<Matrix>& factors = warm.multipliers.factors;
  for (std::size_t b = 0; b < problem_.blocks.size(); ++b) {
    PsdPart& block = *problem_.blocks[b];
    if (!block.start_near(y_, margin, b < factors.size() ? factors[b] : Matrix())) return false;
    product += block.complementarity_after({0, 0});
  }
  product = centring * std::max(product / degree_, 1e-2 * margin * columns_->cost_scale());
  linear_.start(free_y_, units_, margin, product);
  linear_.raise_multipliers(warm.multipliers.rows, warm.reduced_costs, column_of_);
  return start_cones(margin, product, warm.multipliers.cones) &&
         every_block([&](PsdPart* block) { return block->centre_dual(product); });
}

double PrimalDual::distance() const {
  return free_y_.size() == 0
             ? 0
             : free_y_.cwiseQuotient(columns_->unit(column_of_)).cwiseAbs().maxCoeff();
}

double PrimalDual::complementarity_after(Steps steps) {
  double sum = linear_.complementarity_after(steps);
  for_each_part([&](auto& part) { sum += part.complementarity_after(steps); });
  return sum;
}

double PrimalDual::violation() {
  double worst = 0;
  for (const LinearRow& row : rows_) worst = std::max(worst, row_violation(row, y_));
  for_each_part([&](auto& part) { worst = std::max(worst, part.violation(y_)); });
  return worst;
}

double PrimalDual::shift_gain() {
  double gain = linear_.shift_gain(free_y_);
  for_each_part([&](auto& part) { gain += part.shift_gain(); });
  return gain;
}

void PrimalDual::combine(std::vector<double>& row_multipliers, ConstraintSum& proof) {
  proof.reset(columns_->count());
  row_multipliers.assign(problem_.rows.size(), 0);
  linear_.credit(row_multipliers);
  for (int i = 0; i < problem_.rows.size(); ++i) proof.add(*problem_.rows[i], row_multipliers[i]);
  for_each_part([&](auto& part) { part.add_to(proof); });
}

void PrimalDual::copy_duals(Multipliers& multipliers) const {
  multipliers.cones.clear();
  for (const ConePart& cone : cones_) {
    const Triple& z = cone.multiplier();
    multipliers.cones.push_back({double(z[0]), double(z[1]), double(z[2])});
  }
  multipliers.factors.resize(problem_.blocks.size());
  for (std::size_t b = 0; b < problem_.blocks.size(); ++b)
    problem_.blocks[b]->copy_factor(multipliers.factors[b]);
}

bool PrimalDual::factor(double& work) {
  system_.clear();
  work += linear_.add_schur(system_) + system_.factor_work();
  for (PsdPart* block : problem_.blocks) work += block->add_schur(system_);
  for (ConePart& cone : cones_) {
    if (!cone.add_schur(system_)) return false;
    work += kConeWork;
  }
  return system_.factor();
}

void PrimalDual::find_direction(double target) {
  free_dy_ = -cost_;
  linear_.add_right_side(target, free_dy_);
  for_each_part([&](auto& part) { part.add_right_side(target, free_dy_); });
  linear_.equation_residual(free_y_, dw_);
  system_.solve(free_dy_, dw_);

  dy_(column_of_) = free_dy_;
  linear_.set_direction(free_dy_, dw_, target);
  for_each_part_at_once([&](auto& part) { part.set_direction(dy_, target); });
}

// Near the optimum the Schur matrix is so ill-conditioned that dZ misses the dual equations. The
// miss is measured on dZ itself and solved for again.
bool PrimalDual::refine_direction(double complementarity) {
  const double notable = kNotableResidual * columns_->cost_scale();
  double previous = kInfinity;
  Vector residual;
  Vector dw;
  for (int round = 0; !column_of_.empty(); ++round) {
    residual = cost_;
    linear_.subtract_new_dual(residual);
    for_each_part([&](auto& part) { part.subtract_new_dual(residual); });
    const double size = residual.cwiseProduct(units_).lpNorm<Eigen::Infinity>();
    const double unpaid = std::abs(residual.dot(free_y_ + free_dy_));
    const double excess = std::max(size / notable, unpaid / (kNotableShare * complementarity));
    if (excess <= 1 || !(size < previous / 2) || round == kMostRefinements) return excess <= kRough;
    previous = size;

    residual = -residual;
    linear_.equation_residual(free_y_ + free_dy_, dw);
    system_.solve(residual, dw);
    free_dy_ += residual;
    dy_(column_of_) = residual;
    linear_.correct_direction(residual, dw);
    for_each_part_at_once([&](auto& part) { part.correct_direction(dy_); });
  }
  return true;
}

Vector PrimalDual::inverse_diagonal(std::span<const int> columns, double& work) {
  Matrix units = Matrix::Zero(cost_.size(), std::ssize(columns));
  for (int c = 0; c < columns.size(); ++c) {
    if (unknown_of_[columns[c]] >= 0) units(unknown_of_[columns[c]], c) = 1;
  }
  work += 3 * system_.factor_work() * static_cast<double>(columns.size()) /
          static_cast<double>(cost_.size() + 1);
  return system_.inverse_forms(units);
}

Steps PrimalDual::longest_steps(double limit) {
  Steps steps{limit, limit};
  linear_.limit(steps);
  for (const ConePart& cone : cones_) cone.limit(steps);
  std::vector<Steps> of_thread(threads_, steps);
  run_ranges(threads_, threads_, [&](int thread, int /*end*/) {
    for (std::size_t b = thread; b < problem_.blocks.size(); b += threads_)
      problem_.blocks[b]->limit(step_lengths_[thread], of_thread[thread]);
  });
  for (const Steps& own : of_thread)
    steps = {std::min(steps.slack, own.slack), std::min(steps.dual, own.dual)};
  return steps;
}

// The step lengths are estimates; the factorisations that the next iteration needs certify them.
bool PrimalDual::move(Steps steps) {
  const auto backtrack = [&](double& step, bool (PsdPart::*works)(double)) {
    for (int attempt = 0; attempt < kMostBacktracks; ++attempt, step *= kBacktrack) {
      if (every_block([&](PsdPart* block) { return (block->*works)(step); })) return true;
    }
    return false;
  };
  if (!free_dy_.allFinite() || !backtrack(steps.slack, &PsdPart::try_slack_step) ||
      !backtrack(steps.dual, &PsdPart::try_dual_step)) {
    return false;
  }
  for_each_part([&](auto& part) { part.commit(steps); });
  linear_.commit(steps);
  set_point(free_y_ + steps.slack * free_dy_);
  return true;
}

Iterate PrimalDual::save() const {
  Iterate iterate{.y = y_, .cones = {}, .of_equations = {}};
  for (const PsdPart* block : problem_.blocks) iterate.cones.push_back(block->save());
  linear_.save(iterate);
  return iterate;
}

void PrimalDual::load(const Iterate& iterate) {
  set_point(iterate.y(column_of_));
  for (std::size_t b = 0; b < problem_.blocks.size(); ++b)
    problem_.blocks[b]->load(iterate.cones[b]);
  linear_.load(iterate);
}

std::unique_ptr<DoubleDoubleSteps> PrimalDual::make_double_double_steps(const Iterate& start,
                                                                        double bytes) const {
  const auto unknowns = static_cast<int>(cost_.size());
  if (!cones_.empty() ||
      DoubleDoubleSteps::estimate_work(problem_.blocks, unknowns) > kMostDoubleDoubleWork ||
      DoubleDoubleSteps::estimate_bytes(problem_.blocks, unknowns) > bytes) {
    return nullptr;
  }
  return std::make_unique<DoubleDoubleSteps>(problem_.blocks, linear_, unknown_of_, cost_, start);
}

}  // namespace pierce::internal
