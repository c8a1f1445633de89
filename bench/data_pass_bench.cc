// The passes over a dense block, beside the two rates that can bind them: reading and GEMM.
#include <benchmark/benchmark.h>

#include "cutting/core/lmi.h"

namespace pierce::internal {
namespace {

constexpr int kOrder = 1000;
constexpr int kMatrices = 100;  // 400 MB, far more than any cache

const Lmi& block() {
  static const Lmi kBlock = [] {
    const auto count = static_cast<Eigen::Index>(packed_size(kOrder) * kMatrices);
    const std::shared_ptr<double[]> values(new double[count]);
    Eigen::Map<Vector>(values.get(), count).setRandom();
    BlockData data;
    data.order = kOrder;
    data.dense.values = values;
    for (int j = 0; j < kMatrices; ++j) data.dense.variables.push_back(j);
    return Lmi(std::move(data));
  }();
  return kBlock;
}

void set_rates(benchmark::State& state, double flops_per_number) {
  const auto numbers = static_cast<double>(block().dense().size());
  state.counters["GB"] = {8e-9 * numbers, benchmark::Counter::kIsIterationInvariantRate};
  state.counters["Gflop"] = {1e-9 * flops_per_number * numbers,
                             benchmark::Counter::kIsIterationInvariantRate};
}

void plain_read(benchmark::State& state) {
  const auto data = block().dense().reshaped();
  const Eigen::Map<const Vector> numbers(block().dense().data(), data.size());
  for (auto _ : state) benchmark::DoNotOptimize(numbers.sum());
  set_rates(state, 1);
}

void gemm(benchmark::State& state) {
  const Matrix a = Matrix::Random(kOrder, kOrder);
  Matrix product(kOrder, kOrder);
  for (auto _ : state) product.noalias() = a * a;
  state.counters["Gflop"] = {2e-9 * kOrder * kOrder * kOrder,
                             benchmark::Counter::kIsIterationInvariantRate};
}

void weighted_sum(benchmark::State& state) {
  const Lmi& lmi = block();
  const Vector y = Vector::Random(kMatrices);
  Matrix x(kOrder, kOrder);
  for (auto _ : state) lmi.sum(y, x);
  set_rates(state, 2);
}

void cut_coefficients(benchmark::State& state) {
  const Lmi& lmi = block();
  const Matrix vectors = Matrix::Random(kOrder, state.range(0));
  for (auto _ : state) benchmark::DoNotOptimize(lmi.forms(vectors));
  set_rates(state, 2.0 * vectors.cols());
}

void subspace_update(benchmark::State& state) {
  const Lmi& lmi = block();
  const int fresh = static_cast<int>(state.range(0));
  const Matrix basis = Matrix::Random(kOrder, 40);
  for (auto _ : state)
    lmi.compress(basis, fresh, [](int, const Matrix& m) { benchmark::DoNotOptimize(m.data()); });
  set_rates(state, 4.0 * fresh);
}

BENCHMARK(plain_read)->Name("data/plain_read")->Unit(benchmark::kMillisecond);
BENCHMARK(gemm)->Name("data/gemm")->Unit(benchmark::kMillisecond);
BENCHMARK(weighted_sum)->Name("data/weighted_sum")->Unit(benchmark::kMillisecond);
BENCHMARK(cut_coefficients)
    ->Name("data/cut_coefficients")
    ->Arg(1)
    ->Arg(3)
    ->Arg(10)
    ->Arg(40)
    ->Unit(benchmark::kMillisecond);
BENCHMARK(subspace_update)->Name("data/subspace_update")->Arg(16)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace pierce::internal
