#include "bnb/solve/mixed_integer.h"

#include <algorithm>
#include <utility>

#include "bnb/search/search.h"
#include "bnb/solve/big_m.h"
#include "bnb/solve/unbounded.h"
#include "model/check/feasible.h"

namespace pierce::internal {
namespace {

bool has_presolved(const Tally& tally) {
  Parts others;
  others.switch_off_presolve();
  for (std::size_t p = 0; p < kPartCount; ++p) {
    if (!others.has(Part(p)) && tally[Part(p)] > 0) return true;
  }
  return false;
}

class MixedIntegerSolve {
 public:
  MixedIntegerSolve(const Problem& problem, Options options, Parts parts, Monitor& monitor,
                    Carried& carried)
      : problem_(problem),
        options_(std::move(options)),
        parts_(parts),
        monitor_(monitor),
        carried_(carried),
        checkpointer_(options_) {}

  Result run() {
    if (carried_.piece && !carried_.piece->solution.empty())
      carried_.starts.push_back(carried_.piece->solution);
    Result result = presolve_and_search();
    if (result.status == Status::kInaccurate && has_presolved(tally_) &&
        options_.debug_solution.empty()) {
      if (result.objective) carried_.starts.push_back(result.y);
      parts_.switch_off_presolve();
      options_.node_limit -= std::min(options_.node_limit, result.nodes);
      Result plain = presolve_and_search();
      result.nodes = plain.nodes += result.nodes;
      if (is_at_least_as_good(plain, result)) result = std::move(plain);
    }
    review_far_solution(problem_, SideSolves(options_, monitor_), result);
    result.iterations = monitor_.iterations;
    result.seconds = monitor_.seconds;
    result.counters = tally_.counters();
    result.checkpoint_failure = checkpointer_.failure();
    return result;
  }

 private:
  // Presolve has no certificate, so its word is put to a short test. A full search might not end.
  void look_for_counterexample() {
    constexpr double kMostWork = 2e9;
    constexpr std::int64_t kMostNodes = 1000;
    Parts plain = parts_;
    plain.switch_off_presolve();
    Options brief = options_;
    brief.node_limit = std::min(brief.node_limit, kMostNodes);
    Monitor monitor = monitor_;
    monitor.work_limit = kMostWork;
    Result found = find_any_solution(problem_, brief, plain, monitor);
    monitor_.work = monitor.work;
    if (found.objective) carried_.starts.push_back(std::move(found.y));
  }

  Result presolve_and_search() {
    Presolved presolved =
        presolve(problem_, parts_, options_.debug_solution, monitor_, tally_, options_.method);
    if (!presolved.lost_by.empty()) return lost_debug_solution(presolved.lost_by);
    if (presolved.is_infeasible && has_presolved(tally_)) look_for_counterexample();
    // A point that is feasible only within the tolerance is still a solution.
    const auto passes = [&](const std::vector<double>& y) {
      return is_feasible(problem_, y, options_.feasibility);
    };
    if (presolved.is_infeasible &&
        std::any_of(carried_.starts.begin(), carried_.starts.end(), passes)) {
      parts_.switch_off_presolve();
      presolved = presolve(problem_, parts_, {}, monitor_, tally_, options_.method);
    }
    if (presolved.is_infeasible) {
      if (checkpointer_.is_on()) checkpointer_.write(whole_piece(problem_));
      return {.status = Status::kInfeasible};
    }
    const bool resumes = carried_.piece.has_value();
    search_.emplace(problem_, std::move(presolved), options_, parts_);
    for (const std::vector<double>& y : carried_.starts) search_->offer(y);
    add_stored_cuts(search_->engine(), carried_.cuts);
    if (resumes) search_->load(*std::exchange(carried_.piece, std::nullopt));
    Result result = search_with_pauses(resumes);
    tally_ += search_->tally();
    carried_.cuts = stored_cuts(search_->engine());
    std::erase_if(carried_.cuts, [](const StoredCut& cut) { return cut.block < 0; });
    return result;
  }

  // The search pauses for big_m.h at ever longer intervals, for as long as that gains something.
  Result search_with_pauses(bool keeps_tree) {
    constexpr int kMostAttempts = 3;
    constexpr double kIntervalGrowth = 3;
    const bool may_pause = parts_.has(Part::kBigM) && monitor_.work_limit == kInfinity;
    const auto rows = may_pause ? std::ssize(find_big_m_rows(search_->reduced_problem())) : 0;
    double interval =
        kIntervalGrowth * static_cast<double>(rows) * search_->engine().node_plan.expected_work;
    for (int attempts = 0; interval > 0 && attempts < kMostAttempts; interval *= kIntervalGrowth) {
      Result result = search_->run(monitor_, checkpointer_, interval);
      if (result.status != Status::kIterationLimit) return result;
      if (monitor_.stop) {
        result.status = *monitor_.stop;
        return result;
      }
      if (result.nodes < 2 * rows) continue;
      if (!restart_with_smaller_m(keeps_tree) && result.objective) break;
      ++attempts;
    }
    return search_->run(monitor_, checkpointer_);
  }

  bool restart_with_smaller_m(bool keeps_tree) {
    Piece piece = search_->save();
    Problem tighter = search_->reduced_problem();
    const int changed = shrink_big_m(tighter, piece.value, options_, monitor_);
    if (changed == 0) return false;
    tally_[Part::kBigM] += changed;
    tally_ += search_->tally();
    if (!keeps_tree) {
      piece.open = {{piece.bound()}};
      // What was given up is open again, but the cuts may still lean on the cutoff.
      piece.closed_bound = std::max(piece.closed_bound, search_->cutoff());
      piece.pseudo_costs.clear();
      piece.hints.clear();
    }
    Presolved presolved = std::move(*search_).dissolve();
    presolved.reduced.problem = std::move(tighter);
    search_.emplace(problem_, std::move(presolved), options_, parts_);
    search_->load(std::move(piece));
    return true;
  }

  const Problem& problem_;
  Options options_;
  Parts parts_;
  Monitor& monitor_;
  Carried& carried_;
  Checkpointer checkpointer_;
  Tally tally_;
  std::optional<Search> search_;
};

}  // namespace

Result solve_mixed_integer(const Problem& problem, const Options& options, Parts parts,
                           Monitor& monitor, Carried& carried) {
  return MixedIntegerSolve(problem, options, parts, monitor, carried).run();
}

}  // namespace pierce::internal
