// Rounds the vectors of a lattice's Gram factor by random hyperplanes (Goemans and Williamson), or
// for more than two parts to the nearest of random centres (Frieze and Jerrum).
#pragma once

#include "bnb/heuristics/partition_search.h"
#include "bnb/heuristics/rounding.h"

namespace pierce::internal {

class Hyperplanes {
 public:
  Hyperplanes(const Structure& structure, Propagator& domain, std::mt19937_64& random,
              Finisher& finisher);

  bool applies() const { return !partitions_.empty() || !structure_.products.empty(); }
  /// Whether single variables cannot change, since they describe a partition.
  bool has_partitions() const { return !partitions_.empty(); }
  /// Returns whether the incumbent improved.
  bool run(std::span<const double> y, int draws, Monitor& monitor);

 private:
  std::vector<int> draw_parts(std::span<const double> factor, int order, int part_count);

  const Structure& structure_;
  Propagator& domain_;
  std::mt19937_64& random_;
  Finisher& finisher_;
  std::vector<std::pair<const Lattice*, PartitionSearch>> partitions_;
  std::vector<Lattice> of_products_;
};

}  // namespace pierce::internal
