// Hits of a sparse pencil: by Lanczos on a CHOLMOD factor where that stays sparse, and else by
// filtered iteration.
#include <utility>
#include <vector>

#include "projection/eigensolvers/block_lanczos.h"
#include "projection/eigensolvers/filtered_iteration.h"
#include "projection/eigensolvers/lanczos.h"
#include "projection/search/pencil_search.h"
#include "projection/sparse/sparse_cholesky.h"
#include "projection/sparse/sparse_pattern.h"

namespace pierce::internal {
namespace {

// Filtering takes some tens of times more products than Lanczos takes solves. It is chosen when a
// solve is dearer than a product by this factor, unless the factorisation is cheap anyway.
constexpr double kMaxFill = 15;
constexpr double kCheapFlops = 5e7;
constexpr int kMaxProducts = 2000;

/// What the two searches share.
class SparseSearch : public PencilSearch {
 public:
  SparseSearch(std::span<const int> starts, std::span<const int> rows, SparseCholesky cholesky)
      : pattern_(starts, rows), cholesky_(std::move(cholesky)) {}

  void multiply(std::span<const double> a, const ConstMatrixRef& in, MatrixRef out) const override {
    pattern_.multiply(a, in, out);
  }

  std::size_t diagonal_position(int row) const override { return pattern_.diagonal_position(row); }
  int order() const override { return pattern_.order(); }
  double factor_flops() const override { return cholesky_.flops(); }
  double factor_bytes() const override { return cholesky_.bytes(); }

 protected:
  bool factor(const RayPoint& point) {
    std::vector<double> values;
    point.write(values);
    return cholesky_.factor(values);
  }

  SparsePattern pattern_;
  SparseCholesky cholesky_;
  std::vector<double> origin_;
};

/// inv(K) D inv(K'), for X = K K'.
class ReducedPencil final : public SymmetricOperator<double> {
 public:
  ReducedPencil(const SparsePattern& pattern, SparseCholesky& cholesky, std::span<const double> d)
      : pattern_(pattern), cholesky_(cholesky), d_(d) {}

  int order() const override { return pattern_.order(); }

  void apply(const ConstMatrixRef& in, MatrixRef out) override {
    lifted_ = in;
    cholesky_.solve_factor_transposed(lifted_);
    pattern_.multiply(d_, lifted_, out);
    cholesky_.solve_factor(out);
  }

 private:
  const SparsePattern& pattern_;
  SparseCholesky& cholesky_;
  std::span<const double> d_;
  Matrix lifted_;
};

class FactoredSearch final : public SparseSearch {
 public:
  using SparseSearch::SparseSearch;

  bool set_origin(const RayPoint& point) override {
    point.write(origin_);
    return holds_origin_ = cholesky_.factor(origin_);
  }

  void find(std::span<const double> d, const HitSearch& search, Hits& hits) override {
    ReducedPencil c(pattern_, cholesky_, d);
    if (restore_origin() && find_reduced(c, search, hits)) {
      cholesky_.solve_factor_transposed(hits.vectors);
    } else {
      hits = {};
    }
  }

  bool is_definite(const RayPoint& point) override {
    holds_origin_ = false;
    return factor(point);
  }

  bool solve_origin_factor(Matrix& b) override {
    if (restore_origin()) cholesky_.solve_factor(b);
    return holds_origin_;
  }

  /// One step of inverse iteration.
  double margin() override {
    if (!restore_origin()) return 0;
    const Vector roots = pattern_.diagonal(origin_).cwiseSqrt();
    Vector start(order());
    Noise().fill(start);
    Vector image = start.cwiseProduct(roots);
    cholesky_.solve(image);
    image.array() *= roots.array();
    return start.dot(image) / image.squaredNorm();
  }

 private:
  /// `is_definite` shares the factor, since a second one would double the memory.
  bool restore_origin() { return holds_origin_ = holds_origin_ || cholesky_.factor(origin_); }

  /// Replaces guesses of the hits by eigenpairs of C.
  bool find_reduced(ReducedPencil& c, const HitSearch& search, Hits& hits) {
    const int n = order();
    if (n < BlockLanczos<double>::capacity(search.count)) {
      // The basis would fill the whole space.
      Matrix whole(n, n);
      c.apply(Matrix::Identity(n, n), whole);
      return lowest_eigenpairs(whole, search.count, hits.values, hits.vectors);
    }
    Matrix guesses(n, hits.vectors.cols());
    pattern_.multiply(origin_, hits.vectors, guesses);
    cholesky_.solve_factor(guesses);
    if (search.count == 1) {
      const RitzValue lowest = lanczos_.run(c, guesses, {.tolerance = search.tolerance});
      if (!std::isfinite(lowest.value)) return false;
      lanczos_.ritz_vector(hits.vectors);
      hits.values.setConstant(1, lowest.value);
      return true;
    }
    // Pairs that have not converged are still Ritz pairs, and there is no better way left.
    block_.run(c, guesses, search, kMaxProducts);
    if (block_.values().size() == 0) return false;
    hits = {block_.values(), block_.vectors()};
    return true;
  }

  bool holds_origin_ = false;
  Lanczos<double> lanczos_;
  BlockLanczos<double> block_;
};

class FactorFreeSearch final : public SparseSearch {
 public:
  using SparseSearch::SparseSearch;

  /// Judges X by the lowest eigenvalue of the pencil (X, diag(X)).
  bool set_origin(const RayPoint& point) override {
    // From the vectors of the last origin, the sign is soon clear.
    const HitSearch search = {.count = 2, .tolerance = weakest_.values.size() > 0 ? 1 : 0.05};
    point.write(origin_);
    const std::span<const double> x = origin_;
    if (!(pattern_.diagonal(x).array() > 0).all()) return false;
    std::vector<double> diagonal(x.size());
    pattern_.for_each_entry([&](int i, int j, int k) { diagonal[k] = i == j ? x[k] : 0; });
    return find_by_filtering(pattern_, diagonal, x, search, noise_, weakest_) &&
           weakest_.values[0] > 0;
  }

  void find(std::span<const double> d, const HitSearch& search, Hits& hits) override {
    find_by_filtering(pattern_, origin_, d, search, noise_, hits);
  }

  bool is_definite(const RayPoint& point) override {
    const bool definite = factor(point);
    cholesky_.release();
    return definite;
  }

  double margin() override { return weakest_.values[0]; }
  bool factors() const override { return false; }

 private:
  Noise noise_;
  /// The lowest eigenpairs of the last origin, from which the next test starts.
  Hits weakest_;
};

}  // namespace

std::unique_ptr<PencilSearch> make_sparse_search(std::span<const int> starts,
                                                 std::span<const int> rows) {
  SparseCholesky cholesky(starts, rows);
  if (cholesky.fill() > kMaxFill && cholesky.flops() > kCheapFlops) {
    return std::make_unique<FactorFreeSearch>(starts, rows, std::move(cholesky));
  }
  return std::make_unique<FactoredSearch>(starts, rows, std::move(cholesky));
}

}  // namespace pierce::internal
