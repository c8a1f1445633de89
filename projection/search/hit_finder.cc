#include "projection/search/hit_finder.h"

#include <algorithm>
#include <utility>

#include "projection/search/pencil_search.h"

namespace pierce::internal {

HitFinder::HitFinder(int order) : search_(make_dense_search(order)) {}
HitFinder::HitFinder(std::span<const int> starts, std::span<const int> rows)
    : search_(make_sparse_search(starts, rows)) {}
HitFinder::HitFinder(HitFinder&&) noexcept = default;
HitFinder& HitFinder::operator=(HitFinder&&) noexcept = default;
HitFinder::~HitFinder() = default;

bool HitFinder::set_origin(std::span<const double> x) { return search_->set_origin({x}); }
bool HitFinder::factors() const { return search_->factors(); }
bool HitFinder::is_definite(std::span<const double> x) { return search_->is_definite({x}); }
bool HitFinder::solve_origin_factor(Matrix& b) { return search_->solve_origin_factor(b); }
double HitFinder::factor_flops() const { return search_->factor_flops(); }
double HitFinder::factor_bytes() const { return search_->factor_bytes(); }

const Hits& HitFinder::find(std::span<const double> d, const HitSearch& search,
                            const Matrix* start) {
  HitSearch bounded = search;
  bounded.count = std::min(search.count, search_->order());
  if (bounded.count <= 0) return hits_ = {};
  if (start != nullptr && start->size() > 0) {
    Matrix guesses(start->rows(), hits_.vectors.cols() + start->cols());
    if (hits_.vectors.size() > 0) guesses.leftCols(hits_.vectors.cols()) = hits_.vectors;
    guesses.rightCols(start->cols()) = *start;
    hits_.vectors = std::move(guesses);
  }
  search_->find(d, bounded, hits_);
  return hits_;
}

}  // namespace pierce::internal
