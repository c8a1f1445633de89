// The lowest eigenpairs of a symmetric operator C by block Lanczos with thick restarts.
//
// The orthonormal basis Q and its image CQ are both kept, so the first blocks may be any guesses.
// Each cycle takes the lowest Ritz pairs of Q'CQ, and extends Q by the residuals R of those that
// have not converged and then by CR, C^2 R, ... A full basis shrinks to its lowest Ritz vectors.
#pragma once

#include <vector>

#include "projection/eigensolvers/krylov.h"
#include "projection/search/hit_finder.h"

namespace pierce::internal {

template <class Scalar>
class BlockLanczos {
 public:
  /// The columns of a block: one cache line of each row.
  static constexpr int kWidth = 64 / sizeof(Scalar);

  /// The largest basis for so many pairs. The order of C must be at least this.
  static int capacity(int count);

  /// False if the pairs had not converged after about `max_products` columns were multiplied by C.
  /// There are no pairs if C is not finite.
  bool run(SymmetricOperator<Scalar>& c, const MatrixOf<Scalar>& guesses, const HitSearch& search,
           int max_products);

  /// The pairs of the last run.
  auto values() const { return values_.head(count_); }
  auto vectors() const { return ritz_.leftCols(count_); }

 private:
  void start(SymmetricOperator<Scalar>& c, const MatrixOf<Scalar>& guesses);
  void append(SymmetricOperator<Scalar>& c, int columns);
  bool find_ritz_pairs();
  std::vector<int> unconverged(const HitSearch& search) const;
  void restart();
  void expand(SymmetricOperator<Scalar>& c, std::vector<int> pairs, int blocks);

  int count_ = 0;
  int size_ = 0;
  int products_ = 0;
  double norm_ = 0;
  Noise noise_;
  MatrixOf<Scalar> basis_;
  MatrixOf<Scalar> image_;
  /// The lower triangle of Q'CQ.
  Matrix projected_;
  Vector values_;
  MatrixOf<Scalar> ritz_;
  MatrixOf<Scalar> residuals_;
};

}  // namespace pierce::internal
