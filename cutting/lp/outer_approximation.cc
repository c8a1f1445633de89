#include "cutting/lp/outer_approximation.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <unordered_map>
#include <utility>

namespace pierce::internal {
namespace {

/// The rounding error of a cut's value, relative to its terms.
constexpr double kNoise = 1e-13;
/// A cut is not scaled up further than this, or its noise would become coefficients.
constexpr double kLeastScale = 1e-5;
/// How many times the tolerance a violation should be, and how far a row is scaled up for that.
constexpr double kVisible = 100;
constexpr double kMostMagnification = 1024;
/// Smaller coefficients are hidden from Clp, whose factorisation they upset.
constexpr double kSmallestCoefficient = 1e-12;
/// A cut retires after this many solves in which it was slack, and cuts retire in batches.
constexpr int kIdleSolves = 8;
constexpr int kLeastBatch = 12;
constexpr int kMostRowPatience = 256;
/// A search of the pool may cost this share of making new cuts, within these limits.
constexpr double kPoolShare = 0.1;
constexpr double kLeastPoolWork = 4e5;
constexpr double kMostPoolWork = 3e6;
/// In an interior-point solve, a cut with less than this share of the weight of its oracle's
/// heaviest is idle.
constexpr double kLeastWeight = 0.05;

/// Scaling by a power of two is exact, so bounds come back as they went in.
double power_of_two(double size) {
  return size > 0 ? std::ldexp(1, std::ilogb(size * std::numbers::sqrt2)) : 1;
}

}  // namespace

void OuterPoint::prove(const Columns& columns, const Columns& boxed, bool is_empty) {
  proof.near = y;
  proof.bound = is_empty ? ProvenBound::by_contradiction(proof.sum, columns)
                         : ProvenBound::on_objective(proof.sum, columns, y, &boxed);
  outcome = proof.is_infeasible() ? Outcome::kInfeasible : Outcome::kReached;
  if (!is_empty || proof.is_infeasible()) return;
  const bool leans_on_box = ProvenBound::by_contradiction(proof.sum, boxed) == kInfinity;
  outcome = leans_on_box ? Outcome::kBoxTooSmall : Outcome::kStalled;
}

double OuterApproximation::scale_of(const Cut& cut) const {
  const double least = kLeastScale * std::max(cut.size, std::abs(cut.terms.front().coefficient));
  return power_of_two(std::max(least, unit_size(cut.terms, program_.columns.unit)));
}

bool OuterApproximation::is_violated(const Cut& cut, double scale, const Vector& y) const {
  double value = 0;
  double size = 0;
  for (const auto& [j, a] : cut.terms) {
    value += a * y[j];
    size = std::max(size, std::abs(y[j]) * (std::abs(a) + cut.size / program_.columns.unit[j]));
  }
  return std::isfinite(size) && -value > kNoise * size + 2 * Simplex::kTolerance * scale;
}

void OuterApproximation::set_cut_work(double work) {
  pool_.set_capacity(std::clamp(kPoolShare * work, kLeastPoolWork, kMostPoolWork));
}

void OuterApproximation::add(CutPtr cut) {
  const auto finite = [](const Term& term) { return std::isfinite(term.coefficient); };
  if (!std::all_of(cut->terms.begin(), cut->terms.end(), finite)) return;
  const double scale = scale_of(*cut);
  entries_.push_back({-1, std::move(cut), scale});
}

// A shallow cut is scaled up, or the LP's absolute tolerance would hide it.
bool OuterApproximation::add_if_violated(Cut cut, const Vector& y) {
  const double natural = scale_of(cut);
  const double visible = -activity(cut.terms, y) / (kVisible * Simplex::kTolerance);
  if (!(visible > 0)) return false;
  const double scale = power_of_two(std::clamp(visible, natural / kMostMagnification, natural));
  if (!is_violated(cut, scale, y)) return false;
  entries_.push_back({-1, std::make_shared<const Cut>(std::move(cut)), scale});
  return true;
}

void OuterApproximation::add_to_pool(CutPtr cut) {
  const double scale = scale_of(*cut);
  pool_.add({std::move(cut), scale}, program_.columns.unit);
}

int OuterApproximation::add_from_pool(const Vector& y, int most, Monitor& monitor) {
  monitor.work += pool_.search_work();
  std::vector<CutPool::Entry> found = pool_.take_violated(
      y, program_.columns.unit, most,
      [&](const CutPool::Entry& entry) { return is_violated(*entry.cut, entry.scale, y); });
  for (CutPool::Entry& entry : found) entries_.push_back({-1, std::move(entry.cut), entry.scale});
  return static_cast<int>(found.size());
}

std::vector<CutPtr> OuterApproximation::violated_side_cuts(const Vector& y, int most,
                                                           Monitor& monitor) {
  monitor.work += pool_.search_work();
  const auto qualifies = [&](const auto& entry) {
    return entry.cut && entry.cut->is_side_cut() && is_violated(*entry.cut, entry.scale, y);
  };
  std::vector<CutPtr> cuts;
  for (CutPool::Entry& entry : pool_.take_violated(y, program_.columns.unit, most, qualifies)) {
    cuts.push_back(entry.cut);
    pool_.add(std::move(entry), program_.columns.unit);
  }
  for (const Entry& entry : entries_) {
    if (std::ssize(cuts) < most && qualifies(entry)) cuts.push_back(entry.cut);
  }
  return cuts;
}

void OuterApproximation::erase(const std::function<bool(int)>& goes) {
  std::vector<int> rows;
  std::size_t kept = 0;
  for (int e = 0; e < entries_.size(); ++e) {
    if (!goes(e)) {
      std::swap(entries_[kept++], entries_[e]);
    } else if (e < loaded_) {
      rows.push_back(e);
    }
  }
  entries_.resize(kept);
  loaded_ -= static_cast<int>(rows.size());
  if (rows.empty()) return;
  simplex_->delete_rows(rows);
  is_marked_ = false;
}

void OuterApproximation::forget(const std::function<bool(const Cut&)>& is_void) {
  erase([&](int e) { return entries_[e].cut && is_void(*entries_[e].cut); });
  pool_.erase_if(is_void);
}

void OuterApproximation::retire_idle_cuts(bool keeps_basis) {
  const auto idle = [&](int e) {
    const Entry& entry = entries_[e];
    return (entry.cut || keeps_basis) &&
           entry.idle >= (entry.cut ? kIdleSolves : row_patience_[entry.row]) &&
           (!keeps_basis || e >= loaded_ || simplex_->row_place(e) == Simplex::Place::kBasic);
  };
  int count = 0;
  for (int e = 0; e < entries_.size(); ++e) count += idle(e);
  if (count < kLeastBatch) return;
  erase([&](int e) {
    if (!idle(e)) return false;
    if (entries_[e].cut) {
      pool_.add({entries_[e].cut, entries_[e].scale}, program_.columns.unit);
    } else {
      absent_rows_.push_back(entries_[e].row);
    }
    return true;
  });
}

void OuterApproximation::enter_row(int row) {
  entries_.push_back(
      {row, nullptr, power_of_two(unit_size(program_.rows[row].terms, program_.columns.unit))});
}

bool OuterApproximation::enter_violated_rows(const Vector& y, Monitor& monitor) {
  return 0 < std::erase_if(absent_rows_, [&](int i) {
           const LinearRow& row = program_.rows[i];
           monitor.work += 150 + 30 * static_cast<double>(row.terms.size());
           const double value = activity(row.terms, y);
           const double miss = std::max(row.lower - value, value - row.upper);
           if (miss <= 0 ||
               miss <= Simplex::kTolerance / 2 * unit_size(row.terms, program_.columns.unit))
             return false;
           row_patience_[i] = std::min(2 * row_patience_[i], kMostRowPatience);
           enter_row(i);
           return true;
         });
}

void OuterApproximation::load_rows() {
  const Vector& unit = program_.columns.unit;
  if (!simplex_) simplex_ = make_clp_simplex();
  if (const int more = program_.columns.count() - simplex_->column_count(); more > 0) {
    simplex_->add_columns(more);
    is_marked_ = false;
  }
  for (; row_patience_.size() < program_.rows.size(); row_patience_.push_back(kIdleSolves))
    enter_row(static_cast<int>(row_patience_.size()));
  if (loaded_ == entries_.size()) return;
  is_marked_ = false;
  RowBatch& batch = batch_;
  batch.clear();
  for (const Entry& entry : std::span(entries_).subspan(loaded_)) {
    for (const auto& [j, a] : entry.cut ? entry.cut->terms : program_.rows[entry.row].terms) {
      const double value = a * unit[j] / entry.scale;
      if (j == kOne || std::abs(value) < kSmallestCoefficient) continue;
      batch.columns.push_back(j);
      batch.values.push_back(value);
    }
    batch.starts.push_back(static_cast<int>(batch.values.size()));
    batch.lower.push_back(entry.cut ? -entry.cut->terms.front().coefficient / entry.scale : 0);
    batch.upper.push_back(kInfinity);
  }
  simplex_->add_rows(batch);
  loaded_ = static_cast<int>(entries_.size());
}

void OuterApproximation::load(const Columns& boxed) {
  load_rows();
  // The scale ignores the bounds, so that the costs stay as they are from node to node.
  const auto count = boxed.count() - kShift;
  cost_scale_ = power_of_two(boxed.cost.cwiseProduct(boxed.unit).tail(count).cwiseAbs().maxCoeff());
  for (int j = kShift; j < boxed.count(); ++j) {
    const double unit = boxed.unit[j];
    simplex_->set_column(j, boxed.cost[j] * unit / cost_scale_, boxed.lower[j] / unit,
                         boxed.upper[j] / unit);
  }
  for (int e = 0; e < loaded_; ++e) {
    const Entry& entry = entries_[e];
    if (entry.cut) continue;
    const LinearRow& row = program_.rows[entry.row];
    simplex_->set_row(e, row.lower / entry.scale, row.upper / entry.scale);
  }
}

void OuterApproximation::combine(std::span<const double> duals, double scale,
                                 OuterPoint& result) const {
  ConstraintSum& sum = result.proof.sum;
  Multipliers& multipliers = result.proof.multipliers;
  sum.reset(program_.columns.count());
  multipliers.rows.assign(program_.rows.size(), 0);
  multipliers.factors.clear();
  multipliers.cuts.clear();
  multipliers.cones.clear();
  for (int e = 0; e < std::min<int>(duals.size(), loaded_); ++e) {
    const Entry& entry = entries_[e];
    const double multiplier = duals[e] * scale / entry.scale;
    if (multiplier == 0 || !std::isfinite(multiplier)) continue;
    if (!entry.cut) {
      const LinearRow& row = program_.rows[entry.row];
      if (std::isinf(multiplier > 0 ? row.lower : row.upper)) continue;
      multipliers.rows[entry.row] = multiplier;
      sum.add(row, multiplier);
    } else if (multiplier > 0) {
      multipliers.cuts.emplace_back(entry.cut, multiplier);
      sum.add(*entry.cut, multiplier);
    }
  }
}

void OuterApproximation::attempt(const Columns& columns, const Columns& boxed, double cutoff,
                                 Monitor& monitor, OuterPoint& result, double most_work) {
  const double limit = (cutoff - columns.cost[kOne]) / cost_scale_;
  const Simplex::Outcome outcome =
      simplex_->solve(limit + 1e-7 * (1 + std::abs(limit)),
                      monitor.time_limit - monitor.watch.seconds(), most_work, monitor.work);

  result.y = Eigen::Map<const Vector>(simplex_->primal().data(), columns.count());
  if (!result.y.allFinite()) result.y.setZero();
  result.y = result.y.cwiseProduct(boxed.unit).cwiseMax(boxed.lower).cwiseMin(boxed.upper);
  combine(simplex_->duals(), cost_scale_, result);
  result.prove(columns, boxed, false);
  if (outcome == Simplex::Outcome::kOptimal || result.proof.bound >= cutoff) return;
  result.outcome = Outcome::kStalled;
  if (outcome == Simplex::Outcome::kGaveUp) return;

  combine(simplex_->ray(), 1, result);
  result.prove(columns, boxed, true);
}

void OuterApproximation::try_bounds(const Columns& columns, const Columns& boxed, double cutoff,
                                    Monitor& monitor, OuterPoint& result, double most_work) {
  const Timed timed(monitor.seconds.lp);
  load(boxed);
  if (!std::exchange(is_marked_, true)) simplex_->mark();
  attempt(columns, boxed, cutoff, monitor, result, most_work);
  simplex_->return_to_mark();
}

void OuterApproximation::solve(const Columns& columns, const Columns& boxed, double cutoff,
                               Monitor& monitor, OuterPoint& result, double most_work) {
  const Timed timed(monitor.seconds.lp);
  is_marked_ = false;
  retire_idle_cuts(true);
  load(boxed);
  result.violation = kInfinity;
  const double end = std::min(monitor.work_limit, monitor.work + most_work);
  const auto run = [&](double limit) {
    attempt(columns, boxed, limit, monitor, result, end - monitor.work);
  };
  const auto has_failed = [&] {
    return result.outcome == Outcome::kStalled && !monitor.halted() && monitor.work < end;
  };
  for (;; load(boxed)) {
    run(cutoff);
    if (has_failed() && cutoff < kInfinity) run(kInfinity);
    if (has_failed()) {
      simplex_->clear_basis();
      run(kInfinity);
    }
    const bool is_open = result.outcome == Outcome::kReached && result.proof.bound < cutoff;
    if (!is_open || !enter_violated_rows(result.y, monitor)) break;
  }
  for (int e = 0; e < loaded_; ++e) {
    entries_[e].idle = simplex_->row_place(e) == Simplex::Place::kBasic ? entries_[e].idle + 1 : 0;
  }
}

std::vector<LpRow> OuterApproximation::rows() const {
  std::vector<LpRow> rows;
  rows.reserve(loaded_);
  for (const Entry& entry : std::span(entries_).first(loaded_)) {
    if (const Cut* cut = entry.cut.get()) {
      rows.push_back(
          {std::span(cut->terms).subspan(1), -cut->terms.front().coefficient, kInfinity, -1, cut});
    } else {
      const LinearRow& row = program_.rows[entry.row];
      rows.push_back({row.terms, row.lower, row.upper, entry.row, nullptr});
    }
  }
  return rows;
}

std::vector<double> OuterApproximation::express_column(int column, Monitor& monitor) {
  std::vector<double> weights = simplex_->express_column(column, monitor.work);
  for (std::size_t e = 0; e < weights.size(); ++e)
    weights[e] *= program_.columns.unit[column] / entries_[e].scale;
  return weights;
}

std::vector<CutPtr> OuterApproximation::cuts(bool with_pool) const {
  std::vector<CutPtr> cuts;
  for (const Entry& entry : entries_) {
    if (entry.cut) cuts.push_back(entry.cut);
  }
  if (with_pool) pool_.for_each([&](const CutPtr& cut) { cuts.push_back(cut); });
  return cuts;
}

void OuterApproximation::note_use(const Multipliers& multipliers) {
  std::unordered_map<const Cut*, double> weights;
  std::unordered_map<int, double> heaviest;  // by oracle
  for (const auto& [cut, multiplier] : multipliers.cuts) {
    const double weight = weights[cut.get()] = multiplier * scale_of(*cut);
    heaviest[cut->oracle] = std::max(heaviest[cut->oracle], weight);
  }
  for (Entry& entry : entries_) {
    if (!entry.cut || !entry.cut->is_side_cut()) continue;
    const bool is_used = weights[entry.cut.get()] > kLeastWeight * heaviest[entry.cut->oracle];
    entry.idle = is_used ? 0 : entry.idle + 1;
  }
  retire_idle_cuts(false);
}

Basis OuterApproximation::basis() const {
  Basis basis;
  if (!simplex_) return basis;
  for (int j = 0; j < simplex_->column_count(); ++j)
    basis.columns.push_back(simplex_->column_place(j));
  for (int e = 0; e < loaded_; ++e) {
    const Simplex::Place place = simplex_->row_place(e);
    if (place == Simplex::Place::kBasic) continue;
    if (entries_[e].cut) {
      basis.cuts.emplace_back(entries_[e].cut, place);
    } else {
      basis.rows.emplace_back(entries_[e].row, place);
    }
  }
  return basis;
}

// A tight cut that has left the LP comes back. Its copy in the pool cannot be violated while it is
// here, and is dropped as parallel if the two ever meet.
void OuterApproximation::restore(const Basis& basis) {
  if (basis.columns.empty()) return;
  is_marked_ = false;
  std::vector<std::pair<const Cut*, int>> present;
  for (int e = 0; e < entries_.size(); ++e) {
    if (entries_[e].cut) present.emplace_back(entries_[e].cut.get(), e);
  }
  std::sort(present.begin(), present.end());
  std::vector<std::pair<int, Simplex::Place>> tight;
  for (const auto& [cut, place] : basis.cuts) {
    const auto found = std::lower_bound(present.begin(), present.end(), std::pair(cut.get(), 0));
    const bool is_here = found != present.end() && found->first == cut.get();
    tight.emplace_back(is_here ? found->second : entries_.size(), place);
    if (!is_here) entries_.push_back({-1, cut, scale_of(*cut)});
  }
  std::vector<Simplex::Place> of_rows(program_.rows.size(), Simplex::Place::kBasic);
  for (const auto& [i, place] : basis.rows) of_rows[i] = place;
  std::erase_if(absent_rows_, [&](int i) {
    if (of_rows[i] != Simplex::Place::kBasic) enter_row(i);
    return of_rows[i] != Simplex::Place::kBasic;
  });
  load_rows();

  std::vector<Simplex::Place> places(loaded_, Simplex::Place::kBasic);
  for (const auto& [e, place] : tight) places[e] = place;
  for (int e = 0; e < loaded_; ++e)
    simplex_->set_row_place(e, entries_[e].cut ? places[e] : of_rows[entries_[e].row]);
  for (int j = 0; j < basis.columns.size(); ++j) simplex_->set_column_place(j, basis.columns[j]);
}

}  // namespace pierce::internal
