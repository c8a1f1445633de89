// The private kernels that the solver calls directly.
#include <gtest/gtest.h>

#include <cmath>

#include "projection/dense/triangular.h"
#include "projection/eigensolvers/block_lanczos.h"
#include "projection/eigensolvers/lanczos.h"
#include "projection/search/certified_search.h"
#include "projection/search/hit_finder.h"
#include "projection/search/step_length.h"
#include "projection/sparse/sparse_cholesky.h"
#include "tests/projection/matrices.h"

namespace pierce::test {
namespace {

using internal::HitFinder;
using internal::Hits;

constexpr std::array kOrders = {1, 2, 3, 7, 16, 17, 32, 33, 63, 64, 65, 96, 97, 130, 193, 301};

Matrix factor_of(Matrix x) {
  EXPECT_TRUE(internal::cholesky(x));
  return x;
}

/// The lowest eigenvalues of the pencil (D, X), by a full reduction.
Vector pencil_values(const Matrix& x, const Matrix& d, int count) {
  internal::Workspace<double> work;
  Hits hits;
  internal::find_directly(factor_of(x), d, count, work, hits);
  return hits.values;
}

void expect_ritz_pairs(const Matrix& x, const Matrix& d, const Hits& hits, int count) {
  ASSERT_EQ(hits.values.size(), count);
  const Matrix v = hits.vectors.transpose();
  EXPECT_LT((congruent(v, x) - identity(count)).norm(), 1e-5);
  EXPECT_LT((congruent(v, d) - Matrix(hits.values.asDiagonal())).norm(), 1e-6 * hits.values.norm());
}

TEST(Cholesky, FactorsAndInvertsABlockAndLeavesTheRestAlone) {
  RandomMatrices random(1);
  std::vector orders(kOrders.begin(), kOrders.end());
  orders.push_back(650);  // more rows than one pass of the panel update takes
  for (const int n : orders) {
    SCOPED_TRACE(n);
    const Matrix x = random.definite(n);
    Matrix outer = Matrix::Constant(n + 3, n + 3, 7);
    auto block = outer.block(2, 1, n, n);
    block.triangularView<Eigen::Lower>() = x;
    ASSERT_TRUE(internal::cholesky(block));
    EXPECT_LT((congruent(block.triangularView<Eigen::Lower>(), identity(n)) - x).norm(), 1e-14 * n);
    internal::invert_from_cholesky(block);
    EXPECT_LT((product(block.selfadjointView<Eigen::Lower>(), x) - identity(n)).norm(), 1e-14 * n);
    EXPECT_EQ((outer.array() != 7).count(), n * (n + 1) / 2);
  }
}

TEST(Cholesky, RefusesIndefiniteAndNonFiniteEntries) {
  for (const int n : kOrders) {
    for (const double entry : {-2.0, kNoEnd, std::nan("")}) {
      for (const int column : {0, n - 1}) {
        Matrix x = identity(n);
        x(n - 1, column) = entry;
        EXPECT_FALSE(internal::cholesky(x)) << n << " " << entry;
      }
    }
  }
}

TEST(LowestEigenpairs, AreOrthonormalForRepeatedClusteredAndScaledSpectra) {
  RandomMatrices random(2);
  for (const int n : kOrders) {
    const Vector spread = Vector::LinSpaced(n, -1, 2);
    const Vector repeated = spread.array().floor();
    const Vector low_rank = (spread.array() - 1.5).max(0);
    for (const Vector& spectrum :
         {spread, repeated, low_rank, Vector(repeated + 1e-13 * spread), Vector(1e-200 * spread),
          Vector(1e200 * spread), Vector(0 * spread)}) {
      const double size = spectrum.lpNorm<Eigen::Infinity>();
      for (const Matrix& a : {random.with_spectrum(spectrum), Matrix(spectrum.asDiagonal())}) {
        for (const int count : {1, (n + 1) / 2, n}) {
          SCOPED_TRACE(testing::Message() << n << " " << count << " " << spectrum[0]);
          Matrix lower = a.triangularView<Eigen::Lower>();
          Vector values;
          Matrix v;
          ASSERT_TRUE(internal::lowest_eigenpairs(lower, count, values, v));
          const Matrix residual = product(a, v) - v * values.asDiagonal();
          EXPECT_LE((values - spectrum.head(count)).lpNorm<Eigen::Infinity>(), 1e-13 * size);
          EXPECT_LE(residual.lpNorm<Eigen::Infinity>(), 1e-11 * size + 1e-300);
          EXPECT_LT((product(v.transpose(), v) - identity(count)).norm(), 1e-10);
        }
      }
    }
  }
}

// The eigenvalues crowd towards the lowest, -1, so that Lanczos runs out of steps.
TEST(StepLength, CopesWithACrowdedSpectrum) {
  constexpr int kOrder = 900;
  const Vector rise = Vector::LinSpaced(kOrder, 0, 1);
  const Matrix d = (1e5 * rise.array().cube() - 1).matrix().asDiagonal();
  const double step = internal::StepLength()(identity(kOrder), d, 10);
  EXPECT_GT(step, 0.01);
  EXPECT_LE(step, 10);
}

TEST(StepLength, IsALittleShortAndStopsAtTheLimit) {
  RandomMatrices random(3);
  internal::StepLength step_length;
  for (const int n : kOrders) {
    for (const double weakest : {1.0, 1e-11}) {
      SCOPED_TRACE(testing::Message() << n << " " << weakest);
      // As in an interior-point method, the direction is small where the point is.
      Vector roots = Vector::Ones(n);
      roots.head(n / 3).setConstant(std::sqrt(weakest));
      const Matrix m = random.orthogonal(n) * roots.asDiagonal();
      const Matrix x = congruent(m, random.definite(n));
      const Matrix d = congruent(m, random.symmetric(n) - 2 * identity(n));
      const Matrix factor = factor_of(x);
      const double exact = -1 / pencil_values(x, d, 1)[0];
      const double step = step_length(factor, d, kNoEnd);
      EXPECT_LE(step, exact * (1 + 1e-12));
      EXPECT_GE(step, 0.985 * exact);
      EXPECT_EQ(step_length(factor, d, exact / 2), exact / 2);
      EXPECT_EQ(step_length(factor, x, kNoEnd), kNoEnd);
      EXPECT_EQ(step_length(factor, d * std::nan(""), 1), 0);
    }
  }
}

class DiagonalOperator final : public internal::SymmetricOperator<double> {
 public:
  int order() const override { return values.size(); }
  void apply(const internal::ConstMatrixRef& in, internal::MatrixRef out) override {
    out = values.asDiagonal() * in;
  }
  Vector values = Vector::LinSpaced(400, -1, 1);
};

TEST(Lanczos, LeavesAStartThatIsOrthogonalToTheLowestEigenvector) {
  DiagonalOperator c;
  c.values[0] = -1.2;
  const Matrix other_eigenvectors = identity(400).middleCols(1, 6);
  const internal::RitzValue lowest =
      internal::Lanczos<double>().run(c, other_eigenvectors.leftCols(1), {.tolerance = 1e-8});
  EXPECT_TRUE(lowest.converged);
  EXPECT_NEAR(lowest.value, -1.2, 1e-7);

  internal::BlockLanczos<double> block;
  EXPECT_TRUE(block.run(c, other_eigenvectors, {.count = 3, .tolerance = 1e-8}, 400));
  EXPECT_NEAR(block.values()[0], -1.2, 1e-7);
}

/// A search whose first answers overlook the lowest pair, as Lanczos does from an orthogonal start.
class BlindSearch final : public internal::PencilSearch {
 public:
  BlindSearch(int order, int misses) : real_(internal::make_dense_search(order)), misses_(misses) {}

  void find(std::span<const double> d, const internal::HitSearch&, Hits& hits) override {
    real_->find(d, {.count = misses_-- > 0 ? 2 : 1}, hits);
    hits = {hits.values.tail(1), hits.vectors.rightCols(1)};
  }
  bool set_origin(const internal::RayPoint& point) override { return real_->set_origin(point); }
  bool is_definite(const internal::RayPoint& point) override { return real_->is_definite(point); }
  double margin() override { return real_->margin(); }
  void multiply(std::span<const double> a, const internal::ConstMatrixRef& in,
                internal::MatrixRef out) const override {
    real_->multiply(a, in, out);
  }
  std::size_t diagonal_position(int row) const override { return real_->diagonal_position(row); }
  int order() const override { return real_->order(); }
  double factor_flops() const override { return real_->factor_flops(); }
  double factor_bytes() const override { return real_->factor_bytes(); }

 private:
  std::unique_ptr<PencilSearch> real_;
  int misses_;
};

TEST(CertifiedSearch, RecoversFromAMissedEigenvector) {
  const Matrix x = identity(3);
  for (const double second : {-3.9999, -1.0, -1e-9, 1.0}) {
    for (const int misses : {1, 3}) {
      SCOPED_TRACE(testing::Message() << second << " " << misses);
      const Matrix d = diagonal({second, -4, 2});
      internal::CertifiedSearch search(std::make_unique<BlindSearch>(3, misses));
      ASSERT_TRUE(search.set_origin(entries(x)));
      Projection result;
      search.project(entries(d), {}, result);
      expect_pierces(x, d, result);
      search.project(entries(diagonal({-1, 0, 0})), {}, result);
      EXPECT_NEAR(result.step, 1, 2e-7) << "the origin is restored";
    }
  }
}

TEST(HitFinder, FollowsAnOriginToTheBoundaryUnderAnyScaling) {
  for (const auto& [n, count] : {std::pair{30, 4}, {150, 1}, {521, 1}, {333, 5}, {333, 24}}) {
    RandomMatrices random(4);
    const Matrix scaling = random.scaling(n, 8);
    const Matrix outer = random.symmetric(n);
    Matrix x = random.definite(n);
    HitFinder finder(n);
    for (int round = 0; round < 7; ++round) {
      SCOPED_TRACE(testing::Message() << n << " " << count << " " << round);
      const Matrix d = outer + 0.3 * random.symmetric(n) - x;
      const Matrix lower_d = congruent(scaling, d).triangularView<Eigen::Lower>();
      ASSERT_TRUE(finder.set_origin(entries(congruent(scaling, x))));
      Hits hits = finder.find(entries(lower_d), {.count = count, .tolerance = 1e-3});
      hits.vectors = product(scaling, hits.vectors);
      expect_ritz_pairs(x, d, hits, count);
      const Vector exact = pencil_values(x, d, count);
      EXPECT_NEAR(hits.values[0] / exact[0], 1, 1e-3);
      EXPECT_NEAR(hits.values[count - 1] / exact[count - 1], 1, 0.1);
      x -= 0.97 / exact[0] * d;
    }
  }
}

TEST(HitFinder, TakesGuessesAndDegenerateDirections) {
  constexpr int kOrder = 260;
  RandomMatrices random(5);
  const Matrix x = random.definite(kOrder);
  const Matrix guesses = random.gaussian(kOrder, 150);
  HitFinder finder(kOrder);
  EXPECT_FALSE(finder.set_origin(entries(-x)));
  ASSERT_TRUE(finder.set_origin(entries(x)));
  EXPECT_FALSE(finder.is_definite(entries(random.symmetric(kOrder))));
  for (const int count : {1, 6}) {
    for (const Matrix& d : {Matrix(-x), congruent(random.gaussian(kOrder, 2), diagonal({1, -1}))}) {
      const Hits& hits = finder.find(entries(d), {.count = count}, &guesses);
      expect_ritz_pairs(x, d, hits, count);
      EXPECT_NEAR(hits.values[0] / pencil_values(x, d, 1)[0], 1, 1e-3);
    }
    EXPECT_EQ(finder.find(entries(0 * x), {.count = count}).values, Vector::Zero(count));
    EXPECT_EQ(finder.find(entries(std::nan("") * x), {.count = count}).values.size(), 0);
  }
}

TEST(HitFinder, SearchesSparsePencilsWithAndWithoutAFactor) {
  for (const auto& [n, chords, factors] :
       {std::tuple{20, 5, true}, {400, 30, true}, {1200, 6000, false}}) {
    RandomMatrices random(6);
    const Matrix laplacian = random.laplacian(n, chords);
    const Vector scales = random.scaling(n, 4).diagonal();
    const auto scaled = [&](const Matrix& a) -> Matrix {
      return scales.asDiagonal() * a * scales.asDiagonal();
    };
    Matrix x = scaled(2.1 * laplacian.maxCoeff() * identity(n) - laplacian);
    const Compressed pattern(x);
    HitFinder finder(pattern.starts, pattern.rows);
    EXPECT_EQ(finder.factors(), factors);
    for (const int count : {1, 10, 10, 1}) {
      SCOPED_TRACE(testing::Message() << n << " " << count);
      const Matrix d = scaled(-random.scaling(n, 0.2));
      ASSERT_TRUE(finder.set_origin(pattern.values_of(x)));
      const Hits hits = finder.find(pattern.values_of(d), {.count = count, .tolerance = 1e-3});
      expect_ritz_pairs(x, d, hits, count);
      const double step = -1 / hits.values[0];
      EXPECT_TRUE(finder.is_definite(pattern.values_of(x + 0.998 * step * d)));
      EXPECT_FALSE(finder.is_definite(pattern.values_of(x + 1.001 * step * d)));
      EXPECT_FALSE(finder.set_origin(pattern.values_of(x + 1.5 * step * d)));
      x += 0.9 * step * d;
    }
  }
}

TEST(SparseCholesky, SolvesAfterAFailureAndARelease) {
  for (const int n : {5, 300}) {
    RandomMatrices random(7);
    const Matrix a = random.laplacian(n, 4 * n) + identity(n);
    const Compressed pattern(a);
    internal::SparseCholesky cholesky(pattern.starts, pattern.rows);
    EXPECT_FALSE(cholesky.factor(pattern.values_of(a - 1.1 * identity(n))));
    cholesky.release();
    ASSERT_TRUE(cholesky.factor(pattern.values));
    const Matrix solution = random.gaussian(n, 3);
    Matrix b = product(a, solution);
    cholesky.solve(b);
    EXPECT_LT((b - solution).norm(), 1e-11);
  }
}

}  // namespace
}  // namespace pierce::test
