// Searches one piece after another of the same problem, as a worker of a cluster does. It presolves
// once, and keeps its relaxation warm between pieces.
#pragma once

#include <memory>

#include "bnb/checkpoint/piece.h"

namespace pierce::internal {

class Search;

class Subsolver {
 public:
  /// The options' limits, callback and checkpoints are left to the caller.
  Subsolver(Problem problem, const Options& options);
  ~Subsolver();

  /// Returns what is left of the piece after about `most_work`, and at least one node if the time
  /// allows. Throws InputError if it belongs to another problem.
  Piece advance(Piece piece, double most_work, double time_limit);

 private:
  Problem problem_;
  Options options_;
  std::uint64_t fingerprint_;
  /// Null if presolve has shown the problem to be infeasible.
  std::unique_ptr<Search> search_;
};

}  // namespace pierce::internal
