// The equations of one interior-point step,
//     M dy - E' dw = r,    E dy = e,
// for the Schur matrix M and the equations E. M + E'PE is factored, sparsely where that pays; the
// weights P make it definite where only the equations determine a column. The small matrix
// E inv(M + E'PE) E' then gives dw.
//
// One long row would fill the factor. Such a row may be set apart: an equation then has no weight
// in P, and an inequality's term w a a' of M becomes the further equation  a'dy + dw / w = 0.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "cutting/methods/barrier/schur_block.h"
#include "pierce/constraint.h"
#include "projection/sparse/sparse_cholesky.h"

namespace pierce::internal {

/// A row of E.
struct OuterRow {
  std::span<const Term> terms;
  bool is_apart = false;
  /// The 1 / w of an inequality.
  double give = 0;
};

class NewtonSystem {
 public:
  /// Each clique lists, ascending, the unknowns that one block or row couples. The equations' terms
  /// are on the unknowns and must outlive the solves; `units` has the size of each unknown.
  /// Returns whether the factor is sparse.
  bool prepare(const Vector& units, std::span<const std::vector<int>> cliques,
               std::span<const OuterRow> equations);

  /// With fewer unknowns, the cliques are not looked at.
  static bool may_be_sparse(Eigen::Index unknowns) { return unknowns >= 100; }

  void clear();
  /// Adds weight * a a'.
  void add_outer(std::span<const Term> a, double weight);
  /// Where a block writes. `unknowns` has the unknown of each slot, or -1. Call `close` after it.
  SchurTarget open(std::span<const int> unknowns, std::span<const int> clique);
  void close(std::span<const int> clique);

  /// False if even a perturbed matrix has no factor.
  bool factor();
  double factor_work() const;

  /// Overwrites r with dy and e with dw.
  void solve(Vector& r, Vector& e);
  /// b' inv(H) b for each column b, on the null space of the equations. B is spoilt.
  Vector inverse_forms(Matrix& b);

 private:
  bool choose_sparse(std::span<const std::vector<int>> cliques);
  int place_of(int row, int column) const;
  double& diagonal(int j);
  void add_sparse_outer(std::span<const Term> a, double weight);
  void augment();
  bool factor_schur();
  bool factor_equations();
  /// With M + E'PE = K K', overwrites B with inv(K) B or inv(K') B.
  void solve_half(const MatrixRef& b, bool transposed);
  void add_long_rows();

  int size_ = 0;
  Vector units_;
  std::span<const OuterRow> equations_;
  Vector weights_;
  double perturbation_ = 0;

  Matrix dense_, dense_factor_;
  Matrix long_rows_;  // waiting to be added
  int long_count_ = 0;
  std::optional<SparseCholesky> sparse_;
  std::vector<int> starts_, rows_;
  std::vector<double> values_;
  Matrix local_;
  std::vector<int> local_index_;

  Matrix solved_equations_;  // inv(K) E'
  Matrix equation_factor_;
};

}  // namespace pierce::internal
