// A large block seen through a few vectors: V' X(y) V PSD is a small SDP that relaxes the block.
//
// It holds every cut from span(V) at once, so it follows a curved face that rank-one cuts would
// need hundreds of rounds for. V is orthonormal in the metric. After each solve it keeps the
// directions that carry dual weight and gains the newest hit vectors, which costs one pass over the
// data. If the small dual matrix is W W', then (V W)(V W)' is one for the block.
#pragma once

#include <optional>

#include "cutting/methods/barrier/psd_part.h"
#include "cutting/oracles/block_oracle.h"

namespace pierce::internal {

/// How many vectors a subspace keeps, and how many it gains in a round.
struct SubspaceSize {
  int kept;
  int fresh;

  /// An optimal dual matrix of rank r exists with r (r + 1) / 2 <= the number of free columns.
  static SubspaceSize for_columns(int free_columns, bool curved);
  int total() const { return kept + fresh; }
  /// A block that is hardly larger than its subspace would be is taken in full.
  bool is_worth_it(const Lmi& block) const { return 2 * block.order() > 3 * total(); }
};

class Subspace {
 public:
  explicit Subspace(const Lmi& lmi) : lmi_(lmi), basis_(lmi.order(), 0) {}

  int dimension() const { return static_cast<int>(basis_.cols()); }

  /// Keeps the heaviest eigenvectors of the last dual matrix, and adds what the vectors have
  /// outside them. Returns how many directions that gave.
  int extend(const Matrix& vectors, int kept, Monitor& monitor);

  /// The small block, for the interior-point method. It lasts until the subspace changes.
  PsdPart& part();

  /// Starts from the vectors and the dual matrix of the subspace of a similar block.
  void take_over(const Subspace& old, Monitor& monitor);

  Matrix lift(const Matrix& factor) const { return basis_ * factor; }
  /// The small dual matrix W W' of the last solve.
  void note_dual(const Matrix& factor) { dual_factor_ = factor; }

  /// Adds the block's H (see curvature.h) if it is known. An empty matrix is first given its size.
  void add_curvature(const Vector& inner, BlockOracle& oracle, Matrix& hessian, Monitor& monitor);

 private:
  void keep_heaviest(int count);
  int orthonormalise(const Matrix& vectors);

  const Lmi& lmi_;
  Matrix basis_;
  Matrix compressed_;  // V' F V for each slot, side by side
  Matrix images_;      // V' F likewise, if there is room for it
  Matrix dual_factor_;
  Vector weights_;  // of the leading columns of V in the dual matrix
  std::optional<Lmi> small_;
  std::unique_ptr<PsdPart> part_;
};

}  // namespace pierce::internal
