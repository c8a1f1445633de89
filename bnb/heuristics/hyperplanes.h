// Rounds the vectors of a lattice's Gram factor by random hyperplanes (Goemans and Williamson), or
// for more than two parts to the nearest of random centres (Frieze and Jerrum).
#pragma once

#include "bnb/heuristics/finisher.h"
#include "bnb/heuristics/partition_search.h"

namespace pierce::internal {

class Hyperplanes {
 public:
  Hyperplanes(WorkerState& context, Finisher& finisher);

  bool applies() const { return !partitions_.empty() || !context_.structure.products.empty(); }
  /// Whether single variables cannot change, since they describe a partition.
  bool has_partitions() const { return !partitions_.empty(); }
  /// Returns whether the incumbent improved.
  bool run(std::span<const double> y, int draws);

 private:
  std::vector<int> draw_parts(std::span<const double> factor, int order, int part_count);

  WorkerState& context_;
  Finisher& finisher_;
  std::vector<std::pair<const Lattice*, PartitionSearch>> partitions_;
  std::vector<Lattice> of_products_;
};

}  // namespace pierce::internal
