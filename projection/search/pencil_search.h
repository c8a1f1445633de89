// The ways in which a HitFinder searches: one for each kind of storage and fill-in.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "projection/dense/workspace.h"
#include "projection/search/hit_finder.h"

namespace pierce::internal {

/// X + step D, or X alone.
struct RayPoint {
  /// Writes `count` values from the position `first` on.
  void write(std::size_t first, std::size_t count, double* values) const;
  void write(std::vector<double>& values) const;

  std::span<const double> x;
  double step = 0;
  std::span<const double> d = {};
};

/// Matrices are passed as for a HitFinder, and the functions of the same name are described there.
class PencilSearch {
 public:
  virtual ~PencilSearch() = default;

  virtual bool set_origin(const RayPoint& point) = 0;
  /// `hits` holds the guesses in its vectors on entry. The count is between one and the order.
  virtual void find(std::span<const double> d, const HitSearch& search, Hits& hits) = 0;
  virtual bool is_definite(const RayPoint& point) = 0;

  /// An estimate, from above, of the lowest eigenvalue of the origin scaled to a unit diagonal.
  /// It is good if that is nearly zero, which the pivots of a factor need not show.
  virtual double margin() = 0;

  virtual void multiply(std::span<const double> a, const ConstMatrixRef& in,
                        MatrixRef out) const = 0;
  virtual std::size_t diagonal_position(int row) const = 0;

  virtual bool solve_origin_factor(Matrix& /*b*/) { return false; }

  virtual int order() const = 0;
  virtual bool factors() const { return true; }
  virtual double factor_flops() const = 0;
  virtual double factor_bytes() const = 0;
};

std::unique_ptr<PencilSearch> make_dense_search(int order);
std::unique_ptr<PencilSearch> make_sparse_search(std::span<const int> starts,
                                                 std::span<const int> rows);

/// The lowest pairs of the pencil (D, L L') by a full reduction. There are none if that fails.
void find_directly(const ConstMatrixRef& factor, const ConstMatrixRef& d, int count,
                   Workspace<double>& work, Hits& hits);

/// Replaces the vectors V by the Ritz pairs of their span, given V'XV and V'DV. False, and nothing
/// changes, if the columns are too nearly dependent or X is not positive definite on them.
bool rayleigh_ritz(Matrix x, const Matrix& d, Hits& hits);

}  // namespace pierce::internal
