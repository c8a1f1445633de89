// The projection from a singular origin: cases B to D of Porumbel, section 3.
//
// In the basis of the core rows of X and a null basis Z, the ray X + t D becomes
//
//     [X1 0]     [F G']
//     [0  0] + t [G E ]     with E = Z'DZ.
//
// If E is not PSD, the step is zero and Z times a negative direction of E proves it. If G has a
// part outside the range of E, the step is zero and no single vector proves it. Otherwise the step
// is that from the definite X1 along the Schur complement F - G' pinv(E) G, and its hit u lifts to
// u - Z pinv(E) G u. Cases B and C are those in which the closed form is not needed; they are told
// apart for the caller only.
#pragma once

#include <optional>

#include "projection/dense/semidefinite_factor.h"
#include "projection/search/certified_search.h"

namespace pierce::internal {

class SingularOrigin {
 public:
  SingularOrigin() = default;
  SingularOrigin(const SingularOrigin&) = delete;  // the search refers to a member
  SingularOrigin& operator=(const SingularOrigin&) = delete;

  /// False if X is not PSD. It may be definite. Both triangles of X and D are read.
  bool set(const ConstMatrixRef& x, double rank_tolerance);

  /// Sets all of `result`.
  void project(const ConstMatrixRef& d, const ProjectionOptions& options, Projection& result);

 private:
  struct Direction;

  Direction split(const ConstMatrixRef& d, double tolerance) const;
  ProjectionCase classify(const Matrix& null_image, const Direction& direction,
                          double tolerance) const;
  void stop_at_origin(const Direction& direction, const ProjectionOptions& options,
                      Projection& result) const;
  void project_core(const Matrix& schur, const Matrix& null_response,
                    const ProjectionOptions& options, Projection& result);

  SemidefiniteFactor x_;
  /// About the square roots of the diagonal of X, or of its largest entry where that is no guide.
  Vector sizes_;
  std::vector<int> zero_rows_;
  Matrix core_;
  std::optional<CertifiedSearch> core_search_;
};

}  // namespace pierce::internal
