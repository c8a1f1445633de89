// One block's part of the Schur matrix:  M_ij = trace(F_i inv(S) F_j Z).
//
// Dense F_i:     T = inv(S) F_i Z by two GEMMs, then one GEMM of several packed T with the data.
// Low rank:      F = sum w u u' gives M = (U' inv(S) U) o (U' Z U), entry by entry.
// Sparse F_i:    the rows p that cover its entries give F_i = sum_p (e_p a_p' + a_p e_p'), so an
//                entry of T costs four products for each p. Only the entries that later matrices
//                use are formed, for one matrix in each lane of a vector register.
#pragma once

#include <vector>

#include "cutting/core/lanes.h"
#include "cutting/core/lmi.h"

namespace pierce::internal {

/// Where the entries go: the lower triangle of a dense matrix.
struct SchurTarget {
  double* values;
  std::size_t stride;
  /// The row of each slot, or -1 for a fixed column.
  const int* index;

  void add(int slot, int other, double value) const {
    const std::size_t i = index[slot];
    const std::size_t j = index[other];
    values[i > j ? i + j * stride : j + i * stride] += value;
  }
};

class SchurBlock {
 public:
  explicit SchurBlock(const Lmi& lmi);

  /// Adds the block's part and returns the work. Both matrices have both triangles.
  double add(const Matrix& inverse, const Matrix& z, const SchurTarget& target);

  /// The work of `add` when every column is free, found without building anything.
  static double estimate_work(const Lmi& lmi);

 private:
  /// e_row a' + a e_row', where a has the entries from `first` to `end` of `arms_`.
  struct Cross {
    int row;
    int first;
    int end;
  };
  struct Item {
    int index;
    double value;
  };
  struct SparseSlot {
    int slot;
    int first_cross, end_cross;
    int first_use, end_use;  // in `uses_`
    int positions;           // how many of `positions_` this matrix and the later ones use
  };
  /// inv(S) and Z times the two vectors of a cross, at one row.
  struct Images {
    Lanes s_u, z_u, s_a, z_a;
  };

  void cover(std::span<const Entry> entries, std::vector<int>& degree);
  void number_positions();

  double add_dense(const Matrix& inverse, const Matrix& z, const SchurTarget& target);
  double add_low_rank(const Matrix& inverse, const Matrix& z, const SchurTarget& target);
  double add_sparse(const Matrix& inverse, const Matrix& z, const SchurTarget& target);
  void load_cross(const Cross& cross, int lane, const Matrix& inverse, const Matrix& z);
  void clear_lane(int lane);
  void accumulate(int positions, bool first);
  Lanes product_with(const SparseSlot& matrix) const;

  const Lmi& lmi_;
  std::vector<Cross> crosses_;
  std::vector<Item> arms_;          // by row
  std::vector<Item> uses_;          // by position
  std::vector<SparseSlot> sparse_;  // those with the most crosses first
  std::vector<std::pair<int, int>> positions_;

  std::vector<const SparseSlot*> free_sparse_;
  std::vector<int> free_slots_;
  std::vector<Images> images_;
  std::vector<Lanes> entries_;  // T + T' at the positions
  Matrix left_, right_, batch_, products_, gram_;
  Vector others_, s_arm_, z_arm_;
};

}  // namespace pierce::internal
