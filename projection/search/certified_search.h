// The projection from a positive definite origin (case A), with both ends of the step proven.
//
// Any vector v with v'Dv < 0 bounds the step from above by -v'Xv / v'Dv, and a Cholesky factor of
// X + t D bounds it from below by t. Nearly always one search and one factorisation just short of
// its hit close the bracket. If the factorisation fails, the search has missed the lowest
// eigenvector. The origin then moves along the ray towards the boundary: the eigenvectors stay the
// same, and the missed eigenvalue comes to dominate the others.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "pierce/projection.h"
#include "projection/search/pencil_search.h"

namespace pierce::internal {

/// Matrices are passed as for a HitFinder.
class CertifiedSearch {
 public:
  explicit CertifiedSearch(std::unique_ptr<PencilSearch> pencil);

  PencilSearch& pencil() { return *pencil_; }

  /// False if X is not positive definite. X is not copied, and must outlive the projections.
  bool set_origin(std::span<const double> x);

  /// For an origin that is used once: its factor is overwritten by that of the pierce point, which
  /// saves a matrix. A further projection has to factor X again.
  void spend_origin() { keeps_origin_ = false; }

  /// Sets all of `result`.
  void project(std::span<const double> d, const ProjectionOptions& options, Projection& result);

  /// Whether A is PSD once its diagonal has grown by this share.
  bool is_semidefinite(std::span<const double> a, double tolerance);

 private:
  struct Bracket;

  bool certify(double step, std::span<const double> d);
  double find_hits(std::span<const double> d, const ProjectionOptions& options, Projection& result);
  void approach_boundary(std::span<const double> d, Bracket& bracket);

  std::unique_ptr<PencilSearch> pencil_;
  std::span<const double> x_;
  /// The origin of the pencil is X + offset D, for the D of the last projection.
  double offset_ = 0;
  bool keeps_origin_ = true;
  Hits hits_;
  Matrix image_;
  std::vector<double> point_;
};

/// Adds a hit to `result` in the order of the steps, with the vector scaled to length one.
void add_hit(double step, const Eigen::Ref<const Vector>& vector, Projection& result);

/// Drops the hits after the first `count`.
void keep_hits(int count, Projection& result);

}  // namespace pierce::internal
