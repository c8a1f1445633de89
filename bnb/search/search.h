// Branch-and-bound on a presolved problem. A worker plunges into a child while that stays near the
// best bound, and otherwise takes the next node of the tree. The calling thread is the first
// worker, and the only one that calls back and writes checkpoints. Others join once the search has
// grown.
#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <optional>
#include <vector>

#include "bnb/checkpoint/checkpoint_file.h"
#include "bnb/node/worker.h"
#include "bnb/presolve/presolve.h"
#include "bnb/search/tree.h"

namespace pierce::internal {

class Search {
 public:
  /// The problem must outlive this. The whole problem is open at first.
  Search(const Problem& original, Presolved presolved, const Options& options, Parts parts);

  /// Offers a point of the original problem.
  void offer(std::vector<double> y) { incumbent_.offer_original(std::move(y)); }
  Engine& engine() { return first().engine; }
  const Problem& reduced_problem() const { return structure_.problem; }
  double cutoff() const { return incumbent_.cutoff(); }
  /// Gives back what it was made from.
  Presolved dissolve() && { return {std::move(structure_), postsolve_, false, witness_}; }
  /// Replaces what is open, closed and done by the piece's.
  void load(Piece piece);
  Piece save();

  /// Until nothing is open, a limit is met, or the first worker has done `most_work` more. The
  /// monitor has the limits, and is charged with the effort.
  Result run(Monitor& monitor, Checkpointer& checkpointer, double most_work = kInfinity);
  Tally tally() const;

 private:
  /// A worker, and the node that it has taken from the tree.
  struct WorkerSlot {
    std::optional<Worker> worker{};
    std::optional<Node> node{};
    std::int64_t iterations = 0;  // as of its last node
  };
  using Lock = std::unique_lock<std::mutex>;

  Worker& first() { return *slots_.front().worker; }
  SharedState shared() {
    return {structure_, options_, parts_, incumbent_, pseudo_costs_, witness_};
  }
  void approximate();
  void lead(Checkpointer& checkpointer, double end_of_work);
  void help(WorkerSlot& slot, const Experience& experience, const Monitor& limits);
  // These need the lock.
  bool take_node(WorkerSlot& slot);
  bool is_over() const;
  void work_or_wait(WorkerSlot& slot, Lock& lock);
  void process(WorkerSlot& slot, Lock& lock);
  void file(WorkerSlot& slot, NodeResult outcome);
  void settle_unbounded(const NodeResult& outcome, const Result& found);
  double bound() const;
  std::int64_t iterations() const;
  void report(Lock& lock);
  Piece snapshot();

  Result conclude();

  const Problem& original_;
  const Postsolve postsolve_;
  const std::vector<double> witness_;
  const bool is_outer_;
  const Options options_;
  const Parts parts_;
  Structure structure_;
  Incumbent incumbent_;
  PseudoCosts pseudo_costs_;
  std::optional<std::uint64_t> fingerprint_;

  std::mutex mutex_;  // for all below, but for each slot's worker
  std::condition_variable has_changed_;
  Tree tree_;
  std::deque<WorkerSlot> slots_;
  Tally of_helpers_;
  std::int64_t nodes_ = 0;
  std::optional<Status> stop_;
  /// Why some node was given up with a bound below the cutoff, or why the memory is too small.
  std::string trouble_;
  /// The step that removed the debug solution.
  std::string lost_by_;
  std::optional<Result> unbounded_;
  std::exception_ptr exception_;
};

/// What a solve reports when a step has removed the debug solution.
Result lost_debug_solution(std::string_view step);

}  // namespace pierce::internal
