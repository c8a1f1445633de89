// pierce_bench [Google Benchmark's flags] [FILE...], where each file is solved in its densified
// form.
#include <benchmark/benchmark.h>

#include <vector>

#include "bench/porumbel_bench.h"
#include "projection/dense/lapack.h"

int main(int argc, char** argv) {
  pierce::internal::set_blas_threads(1);
  benchmark::Initialize(&argc, argv);
  const std::vector<std::string> files(argv + 1, argv + argc);
  for (const std::string& file : files) {
    if (file.starts_with('-') && benchmark::ReportUnrecognizedArguments(argc, argv)) return 1;
  }
  pierce::add_porumbel_benchmarks(files);
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
  return 0;
}
