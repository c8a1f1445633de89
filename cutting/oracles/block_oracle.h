// A block as an oracle: it holds the matrix at the inner point, dense or on a sparse pattern, and
// turns hit vectors v into the cuts v' X(y) v >= 0.
#pragma once

#include <optional>

#include "cutting/core/monitor.h"
#include "cutting/oracles/oracle.h"
#include "projection/search/hit_finder.h"

namespace pierce::internal {

class BlockOracle {
 public:
  /// `monitor` is charged with all time and work.
  BlockOracle(const Lmi& lmi, int index, Monitor& monitor);

  static bool prefers_sparse(const Lmi& lmi);
  /// The work of one projection, without the passes over the data.
  static double estimate_work(const Lmi& lmi);

  /// What the following projections look for. Without `make_cuts` they only keep their `hits`.
  void set_search(HitSearch search, bool make_cuts);

  /// The diagonal, and the vectors along which the constant matrix is lowest. The latter give cuts
  /// at least as strong as Weyl's inequality (Porumbel 2.3).
  void first_cuts(std::vector<Cut>& cuts);
  /// As in SideOracle. `inner` must be the point of the last `set_inner` or `advance`.
  double project(const Vector* inner, const Vector& outer, std::vector<Cut>& cuts);
  /// The vectors of the last projection, whether they separate or not.
  const Matrix& hits() const { return hits_.vectors; }
  /// The eigenvalue of the first of them: of the pencil, or after separation of the outer point.
  double lowest_value() const { return hits_.values.size() > 0 ? hits_.values[0] : -kInfinity; }

  /// False if the matrix at y is not positive definite.
  bool set_inner(const Vector& y);
  /// Moves the inner point by this share of the last projection's way, and adds to its shift.
  bool advance(double step, double more_shift = 0);
  /// Whether `set_inner` and `advance` prove definiteness, rather than estimate it.
  bool certifies() const { return finder_.factors(); }
  double certificate_work() const { return finder_.factor_flops(); }
  double certificate_bytes() const { return finder_.factor_bytes(); }
  /// Whether the matrix where `advance` would go has a Cholesky factor.
  bool is_definite_at(double step, double more_shift = 0);
  bool is_definite(const Vector& y);

  /// Overwrites B with inv(L) B, for the matrix L L' at the inner point. Needs `certifies()`.
  bool solve_inner_factor(Matrix& b) { return finder_.solve_origin_factor(b); }

  /// The lowest eigenvalue of X(y) in the metric; for a large block an estimate from above.
  double lowest_eigenvalue(const Vector& y);

  /// One cut for each column.
  void make_cuts(const Matrix& vectors, std::vector<Cut>& cuts) const;
  /// Cuts that add up to trace(W W' X(y)) >= 0: the heavy eigenvectors singly, the rest together.
  void disaggregate(const Matrix& factor, std::vector<Cut>& cuts) const;

 private:
  void assemble(const Vector& y, Vector& values) const;
  void add_shift(double shift, Vector& values) const;
  const Hits& eigenvectors(const Vector& y);
  HitFinder make_finder() const;
  std::vector<int> find_pattern();
  Cut make_cut(const Vector& forms, Matrix witness) const;

  const Lmi& lmi_;
  int index_;
  Monitor& monitor_;
  // The sparse pattern, and the place in it of each entry of the data; all empty if dense.
  std::vector<int> starts_, rows_, places_;
  HitFinder finder_;
  std::optional<HitFinder> separator_;  // its origin is the metric
  HitSearch search_;
  bool make_cuts_ = true;
  Vector inner_, direction_, trial_;
  Hits hits_;
};

}  // namespace pierce::internal
