// The projector that the cutting loop uses: it trusts its input and certifies only on demand.
#pragma once

#include <memory>
#include <span>

#include "projection/dense/lapack.h"

namespace pierce::internal {

/// How hard to look for hit vectors.
struct HitSearch {
  int count = 1;
  /// The relative accuracy wanted of the first step. The further hits may be much rougher.
  double tolerance = 1e-3;
  /// Holds the further hits to the tolerance too.
  bool refine_all = false;
};

/// Ritz pairs of the pencil (D, X), lowest first: vectors' X vectors = I and vectors' D vectors is
/// the diagonal of `values`. Each negative value v gives a hit at the step -1 / v; the first of
/// these is never shorter than the true step. Values that are not negative are returned too.
struct Hits {
  Vector values;
  Matrix vectors;
};

class PencilSearch;

/// Finds the first hits of X + t D for a positive definite X. It keeps its workspaces, the factor
/// of X and its last vectors, from which the next search starts.
///
/// A matrix is passed as its values: for a dense finder n * n numbers by columns, of which the
/// lower triangle counts; for a sparse one the values on the pattern.
class HitFinder {
 public:
  explicit HitFinder(int order);
  /// For a lower triangle by columns, with sorted rows and the whole diagonal.
  HitFinder(std::span<const int> starts, std::span<const int> rows);
  HitFinder(HitFinder&&) noexcept;
  HitFinder& operator=(HitFinder&&) noexcept;
  ~HitFinder();

  /// Copies X. False if it is not positive definite; a new origin is then needed. Where fill-in
  /// makes a factor too dear (`factors()` is false), X is judged by an iterative eigenvalue only.
  bool set_origin(std::span<const double> x);
  bool factors() const;

  /// At most min(count, n) pairs, and none if D is not finite. `start` may hold good guesses, which
  /// join the last vectors.
  const Hits& find(std::span<const double> d, const HitSearch& search,
                   const Matrix* start = nullptr);

  /// Whether a Cholesky factorisation of this matrix succeeds. The origin stays.
  bool is_definite(std::span<const double> x);

  /// Overwrites B with inv(K) B, for the origin K K'. False if there is no factor.
  bool solve_origin_factor(Matrix& b);

  /// What `is_definite` costs.
  double factor_flops() const;
  double factor_bytes() const;

 private:
  std::unique_ptr<PencilSearch> search_;
  Hits hits_;
};

}  // namespace pierce::internal
