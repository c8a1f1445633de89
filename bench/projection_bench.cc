// The projection beside LAPACK. All dense benchmarks of one order use the same random pair.
#include <benchmark/benchmark.h>

#include <array>
#include <cmath>
#include <random>
#include <set>
#include <vector>

#include "cutting/core/monitor.h"
#include "cutting/methods/loop/step_tolerance.h"
#include "pierce/projection.h"
#include "projection/dense/triangular.h"
#include "projection/search/hit_finder.h"
#include "projection/search/step_length.h"

// The baselines call LAPACK itself, since the library's adapter may choose a kernel of its own.
extern "C" {
void dpotrf_(const char*, const int*, double*, const int*, int*, std::size_t);
void dsygst_(const int*, const char*, const int*, double*, const int*, const double*, const int*,
             int*, std::size_t);
void dsyevr_(const char*, const char*, const char*, const int*, double*, const int*, const double*,
             const double*, const int*, const int*, const double*, int*, double*, double*,
             const int*, int*, double*, const int*, int*, const int*, int*, std::size_t,
             std::size_t, std::size_t);
}

namespace pierce {
namespace {

using benchmark::DoNotOptimize;
using benchmark::State;
using internal::Matrix;
using internal::Vector;

/// Independent entries with mean zero and variance 1 / rows.
Matrix random_matrix(int rows, int columns, unsigned seed) {
  std::mt19937 generator(seed);
  std::normal_distribution<double> normal(0, 1 / std::sqrt(rows));
  return Matrix::NullaryExpr(rows, columns, [&] { return normal(generator); });
}

Matrix random_symmetric(int n, unsigned seed) {
  Matrix a = random_matrix(n, n, seed);
  internal::fill_upper(a);
  return a;
}

Matrix outer_product(const Matrix& vectors) {
  Matrix a = vectors * vectors.transpose();
  internal::fill_upper(a);
  return a;
}

std::span<const double> entries(const Matrix& a) { return {a.data(), std::size_t(a.size())}; }

/// X = G G' + I and a symmetric Gaussian D. The lowest eigenvalues of the pencil lie at the edge of
/// a continuous spectrum, which is the hard case for Lanczos.
struct DensePair {
  explicit DensePair(const State& state)
      : n(state.range(0)),
        x(outer_product(random_matrix(n, n, 1)) + Matrix::Identity(n, n)),
        d(random_symmetric(n, 2)) {}

  /// Directions near D, to be used in turn.
  std::array<Matrix, 2> nearby() const {
    return {d + 0.1 * random_symmetric(n, 3), d + 0.1 * random_symmetric(n, 4)};
  }

  int n;
  Matrix x;
  Matrix d;
};

void copy_lower(const Matrix& from, Matrix& to) {
  for (int j = 0; j < from.cols(); ++j)
    to.col(j).tail(to.rows() - j) = from.col(j).tail(to.rows() - j);
}

void potrf(const Matrix& x, Matrix& factor) {
  const auto n = static_cast<int>(x.rows());
  int info = 0;
  copy_lower(x, factor);
  dpotrf_("L", &n, factor.data(), &n, &info, 1);
}

void cholesky(State& state) {
  const DensePair pair(state);
  Matrix factor = pair.x;
  for (auto _ : state) potrf(pair.x, factor);
}

void recursive_cholesky(State& state) {
  const DensePair pair(state);
  Matrix factor = pair.x;
  for (auto _ : state) {
    copy_lower(pair.x, factor);
    DoNotOptimize(internal::cholesky(factor));
  }
}

/// One eigenpair by potrf, sygst and syevr, with every workspace allocated beforehand.
class LapackRoute {
 public:
  explicit LapackRoute(int n)
      : n_(n),
        factor_(Matrix::Zero(n, n)),
        reduced_(factor_),
        values_(n),
        vector_(n),
        work_(72 * n),
        index_work_(work_.size()) {}

  void factor(const Matrix& x) { potrf(x, factor_); }

  double step(const Matrix& x, const Matrix& d) {
    const int one = 1;
    const auto work_size = static_cast<int>(work_.size());
    const double zero = 0;
    std::array<int, 2> support;
    int found = 0;
    int info = 0;
    factor(x);
    copy_lower(d, reduced_);
    dsygst_(&one, "L", &n_, reduced_.data(), &n_, factor_.data(), &n_, &info, 1);
    dsyevr_("V", "I", "L", &n_, reduced_.data(), &n_, &zero, &zero, &one, &one, &zero, &found,
            values_.data(), vector_.data(), &n_, support.data(), work_.data(), &work_size,
            index_work_.data(), &work_size, &info, 1, 1, 1);
    internal::solve_factor_transposed(factor_, vector_);
    return -1 / values_[0];
  }

 private:
  int n_;
  Matrix factor_, reduced_;
  Vector values_, vector_, work_;
  std::vector<int> index_work_;
};

void lapack_direct(State& state) {
  const DensePair pair(state);
  LapackRoute lapack(pair.n);
  for (auto _ : state) state.counters["step"] = lapack.step(pair.x, pair.d);
}

template <class View>
void time_project(State& state, const View& x, const View& d, ProjectionCase expected) {
  Projection result;
  for (auto _ : state) result = project(x, d);
  if (result.kind != expected) state.SkipWithError("another case applied");
  state.counters["step"] = result.step;
}

void project_cold(State& state) {
  const DensePair pair(state);
  time_project<MatrixView>(state, pair.x, pair.d, ProjectionCase::kDefinite);
}

/// A kept origin, and a direction that changes by a seventh from call to call.
void project_warm(State& state) {
  const DensePair pair(state);
  const std::array<Matrix, 2> directions = pair.nearby();
  Projector projector;
  projector.set_origin(pair.x);
  projector.project(pair.d);
  int call = 0;
  for (auto _ : state) DoNotOptimize(projector.project(directions[++call % 2]).step);
}

/// An origin as late in a solve: a few eigenvalues of X have all but vanished, along the directions
/// in which D falls fastest, and along these D has become small too.
void move_near_boundary(DensePair& pair, std::array<Matrix, 2>& directions) {
  constexpr int kRank = 8;
  constexpr double kDepth = 1e-4;
  internal::HitFinder finder(pair.n);
  finder.set_origin(entries(pair.x));
  const Matrix vectors = finder.find(entries(pair.d), {kRank}).vectors;
  const Matrix images = pair.x * vectors;
  pair.x -= (1 - kDepth) * outer_product(images);
  for (Matrix& d : directions) {
    d *= std::sqrt(kDepth);
    d -=
        (1 - std::sqrt(kDepth)) * images * (vectors.transpose() * d * vectors) * images.transpose();
    internal::fill_upper(d);
  }
}

/// What a round of the solver asks for: a new origin, and the hits of a direction that has changed
/// by a seventh. The LP takes 10 hits and a subspace 16. LAPACK runs in the same loop.
void solver_projection(State& state) {
  const internal::HitSearch search{static_cast<int>(state.range(1)), internal::kStepTolerance};
  DensePair pair(state);
  std::array<Matrix, 2> directions = pair.nearby();
  if (state.range(2) != 0) move_near_boundary(pair, directions);
  internal::HitFinder finder(pair.n);
  LapackRoute lapack(pair.n);
  const auto project_to = [&](const Matrix& d) {
    finder.set_origin(entries(pair.x));
    return -1 / finder.find(entries(d), search).values[0];
  };
  const auto seconds_of = [](auto run) {
    const internal::Stopwatch watch;
    run();
    return watch.seconds();
  };
  project_to(directions[1]);
  double own = 0;
  double of_cholesky = 0;
  double step = 0;
  int calls = 0;
  for (auto _ : state) {
    const double seconds = seconds_of([&] { step = project_to(directions[calls++ % 2]); });
    state.SetIterationTime(seconds);
    own += seconds;
    of_cholesky += seconds_of([&] { lapack.factor(pair.x); });
  }
  double exact = 0;
  const double direct =
      seconds_of([&] { exact = lapack.step(pair.x, directions[(calls - 1) % 2]); });
  state.counters["in_potrfs"] = own / of_cholesky;
  state.counters["speed_up"] = direct * calls / own;
  state.counters["step_error"] = step / exact - 1;
  if (std::abs(step / exact - 1) > search.tolerance)
    state.SkipWithError("the step differs from LAPACK's");
}

void step_length(State& state) {
  const DensePair pair(state);
  Matrix factor = pair.x;
  potrf(pair.x, factor);
  internal::StepLength length;
  double step = length(factor, pair.d, HUGE_VAL);
  for (auto _ : state) step = length(factor, pair.d, HUGE_VAL);
  state.counters["step"] = step;
}

/// X has a tenth of the full rank, and D has half as many vectors in its image and as many again
/// that decide the case.
struct SingularPair {
  SingularPair(const State& state, ProjectionCase kind) {
    const int n = state.range(0);
    const int rank = std::max(2, n / 10);
    const int half = rank / 2;
    const Matrix basis = internal::column_basis(random_matrix(n, rank + half, 5), 0);
    origin = basis.leftCols(rank);
    direction = origin * random_matrix(rank, 2 * half, 6);
    if (kind == ProjectionCase::kDecoupled) direction.rightCols(half).setZero();
    if (kind != ProjectionCase::kInImage) direction.rightCols(half) += basis.rightCols(half);
    weights.assign(direction.cols(), 1);
    std::fill_n(weights.begin(), half, -1);
    x = outer_product(origin);
    d = outer_product(direction.rightCols(half)) - outer_product(direction.leftCols(half));
  }

  Matrix origin;
  Matrix direction;
  std::vector<double> weights;
  Matrix x;
  Matrix d;
};

template <ProjectionCase kKind>
void project_singular(State& state) {
  const SingularPair pair(state, kKind);
  time_project<MatrixView>(state, pair.x, pair.d, kKind);
}

void project_low_rank(State& state) {
  const SingularPair pair(state, ProjectionCase::kCoupled);
  time_project<LowRankView>(state, {pair.origin}, {pair.direction, pair.weights},
                            ProjectionCase::kCoupled);
}

void project_in_window(State& state) {
  const SingularPair pair(state, ProjectionCase::kCoupled);
  for (auto _ : state) DoNotOptimize(project_inexact(pair.x, pair.d).lower);
}

/// The max-cut pencil X = 42 I - Laplacian and D = -I, of a random graph with degrees up to 20.
struct GraphPair {
  GraphPair(int n, int edges) {
    constexpr int kMaxDegree = 20;
    std::mt19937 generator(7);
    std::vector<std::set<int>> below(n);
    std::vector<int> degrees(n);
    for (int edge = 0; edge < edges; ++edge) {
      const auto [j, i] = std::minmax({generator() % n, generator() % n});
      if (i == j || std::max(degrees[i], degrees[j]) == kMaxDegree) continue;
      if (!below[j].insert(i).second) continue;
      ++degrees[i];
      ++degrees[j];
    }
    for (int j = 0; j < n; ++j) {
      below[j].insert(j);
      for (const int i : below[j]) {
        rows.push_back(i);
        x.push_back(i == j ? 2.1 * kMaxDegree - degrees[j] : 1);
        d.push_back(i == j ? -1 : 0);
      }
      starts.push_back(rows.size());
    }
  }

  SparseMatrixView view(const std::vector<double>& values) const {
    SparseMatrixView result(starts.size() - 1, starts.data(), rows.data(), values.data());
    result.one_triangle = true;
    return result;
  }

  std::vector<int> starts = {0};
  std::vector<int> rows;
  std::vector<double> x;
  std::vector<double> d;
};

/// One edge a vertex leaves a sparse factor, and eight fill it in.
template <int kEdgesPerVertex>
void project_sparse(State& state) {
  const GraphPair pair(state.range(0), kEdgesPerVertex * state.range(0));
  time_project(state, pair.view(pair.x), pair.view(pair.d), ProjectionCase::kDefinite);
}

/// A new origin and twenty rough hits without a factor, as the groups of D change.
void find_sparse_hits(State& state) {
  const int n = state.range(0);
  GraphPair pair(n, 8 * n);
  internal::HitFinder finder(pair.starts, pair.rows);
  int call = 0;
  const auto search = [&] {
    ++call;
    for (int j = 0; j < n; ++j) {
      const int group = 10 * j / n;
      pair.d[pair.starts[j]] = -1 - 0.3 * std::sin(call * group);
    }
    finder.set_origin(pair.x);
    DoNotOptimize(finder.find(pair.d, {.count = 20, .tolerance = 1e-2}).values.data());
  };
  search();
  for (auto _ : state) search();
}

void all_orders(benchmark::internal::Benchmark* run) {
  for (const int n : {10, 20, 50, 200, 1000, 2000, 4000}) run->Arg(n);
  run->Unit(benchmark::kMicrosecond);
}

BENCHMARK(project_cold)->Name("project")->Apply(all_orders);
BENCHMARK(lapack_direct)->Apply(all_orders);
BENCHMARK(cholesky)->Apply(all_orders);
BENCHMARK(recursive_cholesky)->Apply(all_orders);
BENCHMARK(project_warm)->Apply(all_orders);
BENCHMARK(solver_projection)
    ->ArgsProduct({{1000, 2000, 4000}, {10, 16}, {0, 1}})
    ->ArgNames({"n", "hits", "near"})
    ->UseManualTime()
    ->Iterations(4)
    ->Unit(benchmark::kMillisecond);
BENCHMARK(step_length)->Apply(all_orders);
BENCHMARK(project_singular<ProjectionCase::kInImage>)->Name("project_case_b")->Apply(all_orders);
BENCHMARK(project_singular<ProjectionCase::kDecoupled>)->Name("project_case_c")->Apply(all_orders);
BENCHMARK(project_singular<ProjectionCase::kCoupled>)->Name("project_case_d")->Apply(all_orders);
BENCHMARK(project_low_rank)->Apply(all_orders);
BENCHMARK(project_in_window)->Name("project_inexact")->Apply(all_orders);
BENCHMARK(project_sparse<1>)->Name("project_sparse")->Apply(all_orders);
BENCHMARK(project_sparse<8>)->Name("project_sparse_filled")->Apply(all_orders);
BENCHMARK(find_sparse_hits)->Arg(2000)->Arg(30000)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace pierce
