#include <benchmark/benchmark.h>

#include "projection/dense/lapack.h"

int main(int argc, char** argv) {
  pierce::internal::set_blas_threads(1);
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 1;
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
  return 0;
}
