#include "bnb/checkpoint/subsolver.h"

#include "bnb/search/search.h"
#include "bnb/solve/inner_solve.h"

namespace pierce::internal {

Subsolver::Subsolver(Problem problem, const Options& options)
    : problem_(std::move(problem)),
      options_(for_inner_solve(options)),
      fingerprint_(fingerprint_of(problem_)) {
  validate(options_);
  options_.node_limit = options_.iteration_limit = kNoLimit;
  // The outer scheme works on a whole problem, and a piece is only a part of one.
  options_.method = options.method == Method::kOuter ? Method::kAuto : options.method;
  const Parts parts = *Parts::without(options_.disable);
  Monitor unlimited;
  Tally tally;
  Presolved presolved = presolve(problem_, parts, {}, unlimited, tally, options_.method);
  if (!presolved.is_infeasible)
    search_ = std::make_unique<Search>(problem_, std::move(presolved), options_, parts);
}

Subsolver::~Subsolver() = default;

Piece Subsolver::advance(Piece piece, double most_work, double time_limit) {
  if (piece.fingerprint != fingerprint_) throw InputError("the piece belongs to another problem");
  if (!search_) return {.fingerprint = fingerprint_};
  search_->load(std::move(piece));
  Monitor monitor{.time_limit = time_limit};
  Checkpointer none(options_);
  const Status status = search_->run(monitor, none, std::max(most_work, 1.0)).status;
  Piece left = search_->save();
  // More tasks would not help. A bound that says nothing leaves the problem to the closing solve.
  if (status == Status::kUnbounded || status == Status::kMemoryLimit) {
    left.open.clear();
    left.closed_bound = -kInfinity;
  }
  return left;
}

}  // namespace pierce::internal
