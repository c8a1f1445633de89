#include "projection/sparse/sparse_cholesky.h"

#include <cholmod.h>
#include <dlfcn.h>

#include <algorithm>
#include <cmath>
#include <new>
#include <vector>

namespace pierce::internal {
namespace {

/// CHOLMOD copies with four threads whatever the user has asked for, which costs more than it
/// gains.
class WithoutOpenMp {
 public:
  WithoutOpenMp() {
    if (get_ == nullptr || set_ == nullptr || blas_needs_openmp()) return;
    levels_ = get_();
    set_(0);
  }
  WithoutOpenMp(const WithoutOpenMp&) = delete;
  WithoutOpenMp& operator=(const WithoutOpenMp&) = delete;
  ~WithoutOpenMp() {
    if (levels_ > 0) set_(levels_);
  }

 private:
  // Both are null if nothing in the process uses OpenMP.
  static inline const auto get_ =
      reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "omp_get_max_active_levels"));
  static inline const auto set_ =
      reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "omp_set_max_active_levels"));
  int levels_ = 0;
};

}  // namespace

// The interface with long indices is used, since a factor may have more than 2^31 entries.
struct SparseCholesky::Impl {
  Impl(std::span<const int> pattern_starts, std::span<const int> pattern_rows)
      : starts(pattern_starts.begin(), pattern_starts.end()),
        rows(pattern_rows.begin(), pattern_rows.end()) {
    cholmod_l_start(&common);
    common.print = 0;
    // The default for small factors, L D L', would accept indefinite matrices.
    common.final_ll = 1;
    common.quick_return_if_not_posdef = 1;
  }
  Impl(const Impl&) = delete;
  Impl& operator=(const Impl&) = delete;
  ~Impl() {
    free_solve_workspace();
    cholmod_l_free_factor(&factor, &common);
    cholmod_l_finish(&common);
  }

  void free_solve_workspace() {
    for (cholmod_dense** dense : {&solution, &work, &more_work}) {
      cholmod_l_free_dense(dense, &common);
    }
  }

  /// With a valid pattern, the only errors are a lack of memory or of address space.
  void throw_on_error() const {
    if (common.status < CHOLMOD_OK) throw std::bad_alloc();
  }

  /// The pattern alone if `values` is null.
  cholmod_sparse matrix(const double* values) {
    cholmod_sparse a{};
    a.nrow = a.ncol = starts.size() - 1;
    a.nzmax = rows.size();
    a.p = starts.data();
    a.i = rows.data();
    a.x = const_cast<double*>(values);
    a.stype = -1;
    a.itype = CHOLMOD_LONG;
    a.xtype = values != nullptr ? CHOLMOD_REAL : CHOLMOD_PATTERN;
    a.dtype = CHOLMOD_DOUBLE;
    a.sorted = a.packed = 1;
    return a;
  }

  void solve(int system, MatrixRef& b) {
    if (b.size() == 0) return;
    cholmod_dense view{};
    view.nrow = b.rows();
    view.ncol = b.cols();
    view.d = b.outerStride();
    view.nzmax = view.d * view.ncol;
    view.x = b.data();
    view.xtype = CHOLMOD_REAL;
    view.dtype = CHOLMOD_DOUBLE;
    cholmod_l_solve2(system, factor, &view, nullptr, &solution, nullptr, &work, &more_work,
                     &common);
    throw_on_error();
    b = ConstMatrixMap(static_cast<const double*>(solution->x), b.rows(), b.cols());
  }

  std::vector<SuiteSparse_long> starts;
  std::vector<SuiteSparse_long> rows;
  cholmod_common common;
  cholmod_factor* factor = nullptr;
  cholmod_dense* solution = nullptr;
  cholmod_dense* work = nullptr;
  cholmod_dense* more_work = nullptr;
  double flops = 0;
  double nonzeros = 0;
};

SparseCholesky::SparseCholesky(std::span<const int> starts, std::span<const int> rows)
    : impl_(std::make_unique<Impl>(starts, rows)) {
  cholmod_sparse pattern = impl_->matrix(nullptr);
  impl_->factor = cholmod_l_analyze(&pattern, &impl_->common);
  if (impl_->factor == nullptr) throw std::bad_alloc();
  impl_->flops = impl_->common.fl;
  impl_->nonzeros = impl_->common.lnz;
}

SparseCholesky::SparseCholesky(SparseCholesky&&) noexcept = default;
SparseCholesky& SparseCholesky::operator=(SparseCholesky&&) noexcept = default;
SparseCholesky::~SparseCholesky() = default;

double SparseCholesky::flops() const { return impl_->flops; }

double SparseCholesky::bytes() const {
  const cholmod_factor& l = *impl_->factor;
  if (l.is_super == 0) return impl_->nonzeros * (sizeof(double) + sizeof(SuiteSparse_long));
  return static_cast<double>(l.xsize + l.maxcsize + l.ssize) * sizeof(double);
}

double SparseCholesky::fill() const { return impl_->nonzeros / impl_->rows.size(); }

bool SparseCholesky::factor(std::span<const double> values) {
  if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); })) return false;
  cholmod_sparse a = impl_->matrix(values.data());
  const WithoutOpenMp scope;
  cholmod_l_factorize(&a, impl_->factor, &impl_->common);
  impl_->throw_on_error();
  return impl_->factor->minor == impl_->factor->n;
}

void SparseCholesky::solve(MatrixRef b) { impl_->solve(CHOLMOD_A, b); }

void SparseCholesky::solve_factor(MatrixRef b) {
  impl_->solve(CHOLMOD_P, b);
  impl_->solve(CHOLMOD_L, b);
}

void SparseCholesky::solve_factor_transposed(MatrixRef b) {
  impl_->solve(CHOLMOD_Lt, b);
  impl_->solve(CHOLMOD_Pt, b);
}

void SparseCholesky::release() {
  impl_->free_solve_workspace();
  cholmod_l_change_factor(CHOLMOD_PATTERN, /*to_ll=*/1, impl_->factor->is_super, /*to_packed=*/1,
                          /*to_monotonic=*/1, impl_->factor, &impl_->common);
}

}  // namespace pierce::internal
