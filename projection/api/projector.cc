// The public projection on dense and sparse matrices: it checks the input and chooses the case.
#include <fmt/core.h>

#include <optional>
#include <utility>

#include "pierce/projection.h"
#include "projection/api/input.h"
#include "projection/search/certified_search.h"
#include "projection/search/singular_origin.h"

namespace pierce {
namespace internal {
namespace {

// The null space of a sparse matrix is dense in general, so cases B to D work on dense matrices.
constexpr int kMaxSingularSparseOrder = 5000;

[[noreturn]] void reject_indefinite() {
  throw ProjectionError(Cause::kIndefinite, "X is indefinite: it has a negative eigenvalue");
}

class DenseOrigin {
 public:
  /// X is not copied, and must outlive the projections.
  void set(std::span<const double> x, int order, double rank_tolerance) {
    if (order != order_) definite_ = CertifiedSearch(make_dense_search(order));
    order_ = order;
    is_definite_ = definite_.set_origin(x) && definite_.pencil().margin() > rank_tolerance;
    if (!is_definite_ && !singular_.set(view(x), rank_tolerance)) reject_indefinite();
  }

  void project(std::span<const double> d, const ProjectionOptions& options, Projection& result) {
    if (is_definite_) return definite_.project(d, options, result);
    singular_.project(view(d), options, result);
  }

  void spend() { definite_.spend_origin(); }

 private:
  ConstMatrixMap view(std::span<const double> a) const { return {a.data(), order_, order_}; }

  int order_ = 0;
  bool is_definite_ = false;
  CertifiedSearch definite_{make_dense_search(0)};
  SingularOrigin singular_;
};

/// Keeps X on a pattern that grows to cover every origin and direction so far.
class SparseOrigin {
 public:
  /// False if X is singular. It is then small enough to be made dense.
  bool set(LowerTriangle x, double rank_tolerance) {
    const bool same_order = x.order() == x_.order();
    if (same_order) x.widen(x_);
    const bool same_pattern = same_order && x.rows.size() == x_.rows.size();
    x_ = std::move(x);
    if (x_.order() == 0) return false;
    if (!search_ || !same_pattern) search_ = make_search();
    if (search_->set_origin(x_.values) && search_->pencil().margin() > rank_tolerance) return true;
    if (x_.order() <= kMaxSingularSparseOrder) return false;
    if (!search_->is_semidefinite(x_.values, rank_tolerance)) reject_indefinite();
    throw ProjectionError(
        Cause::kTooLarge,
        fmt::format("X is sparse and singular, and its order is above {}: use project_inexact",
                    kMaxSingularSparseOrder));
  }

  void project(LowerTriangle d, const ProjectionOptions& options, Projection& result) {
    if (x_.widen(d)) {
      search_ = make_search();
      if (!search_->set_origin(x_.values)) reject_indefinite();
    }
    d.widen(x_);
    search_->project(d.values, options, result);
  }

  const LowerTriangle& matrix() const { return x_; }

 private:
  std::unique_ptr<CertifiedSearch> make_search() const {
    return std::make_unique<CertifiedSearch>(make_sparse_search(x_.starts, x_.rows));
  }

  LowerTriangle x_;
  std::unique_ptr<CertifiedSearch> search_;
};

}  // namespace
}  // namespace internal

using internal::check_options;
using internal::check_same_order;
using internal::LowerTriangle;
using internal::read_symmetric;

Projection project(MatrixView x, MatrixView d, const ProjectionOptions& options) {
  check_options(options);
  std::vector<double> x_copy;
  std::vector<double> d_copy;
  const std::span<const double> origin = read_symmetric(x, "X", x_copy);
  const std::span<const double> direction = read_symmetric(d, "D", d_copy);
  check_same_order(x.rows, d.rows);
  internal::DenseOrigin dense;
  dense.set(origin, x.rows, options.rank_tolerance);
  dense.spend();
  Projection result;
  dense.project(direction, options, result);
  return result;
}

Projection project(SparseMatrixView x, SparseMatrixView d, const ProjectionOptions& options) {
  check_options(options);
  LowerTriangle origin = read_symmetric(x, "X");
  LowerTriangle direction = read_symmetric(d, "D");
  check_same_order(x.rows, d.rows);
  origin.widen(direction);
  internal::SparseOrigin sparse;
  if (!sparse.set(std::move(origin), options.rank_tolerance)) {
    const int n = x.rows;
    return project(MatrixView(sparse.matrix().to_dense().data(), n, n),
                   MatrixView(direction.to_dense().data(), n, n), options);
  }
  Projection result;
  sparse.project(std::move(direction), options, result);
  return result;
}

struct Projector::Impl {
  void check_direction(int rows) const {
    if (!is_dense && !is_sparse) {
      throw ProjectionError(internal::Cause::kNoOrigin, "the projector has no origin");
    }
    check_same_order(order, rows);
  }

  void set_dense() {
    dense.set(dense_x, order, options.rank_tolerance);
    is_dense = true;
  }

  void expand_sparse() {
    dense_x = sparse.matrix().to_dense();
    set_dense();
  }

  ProjectionOptions options;
  int order = 0;
  // The forms in which the origin is ready. A sparse one becomes dense too for a dense direction.
  bool is_dense = false;
  bool is_sparse = false;
  std::vector<double> dense_x;
  std::vector<double> copy;
  internal::DenseOrigin dense;
  internal::SparseOrigin sparse;
  Projection result;
};

Projector::Projector(const ProjectionOptions& options) : impl_(std::make_unique<Impl>()) {
  check_options(options);
  impl_->options = options;
}

Projector::Projector(Projector&&) noexcept = default;
Projector& Projector::operator=(Projector&&) noexcept = default;
Projector::~Projector() = default;

void Projector::set_origin(MatrixView x) {
  impl_->is_dense = impl_->is_sparse = false;
  const std::span<const double> origin = read_symmetric(x, "X", impl_->copy);
  impl_->dense_x.assign(origin.begin(), origin.end());
  impl_->order = x.rows;
  impl_->set_dense();
}

void Projector::set_origin(SparseMatrixView x) {
  impl_->is_dense = impl_->is_sparse = false;
  impl_->order = x.rows;
  impl_->is_sparse = impl_->sparse.set(read_symmetric(x, "X"), impl_->options.rank_tolerance);
  if (!impl_->is_sparse) impl_->expand_sparse();
}

const Projection& Projector::project(MatrixView d) {
  impl_->check_direction(d.rows);
  const std::span<const double> direction = read_symmetric(d, "D", impl_->copy);
  if (!impl_->is_dense) impl_->expand_sparse();
  impl_->dense.project(direction, impl_->options, impl_->result);
  return impl_->result;
}

const Projection& Projector::project(SparseMatrixView d) {
  impl_->check_direction(d.rows);
  LowerTriangle direction = read_symmetric(d, "D");
  if (impl_->is_sparse) {
    impl_->sparse.project(std::move(direction), impl_->options, impl_->result);
  } else {
    impl_->dense.project(direction.to_dense(), impl_->options, impl_->result);
  }
  return impl_->result;
}

}  // namespace pierce
