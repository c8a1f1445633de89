// The time of a node in the example's search, which has only the public Relaxation, beside that in
// Pierce's own search without its cuts, heuristics and node presolve. The two take turns, and must
// agree on the optimum.
#include <benchmark/benchmark.h>

#include "apps/examples/branch_and_bound.h"
#include "cutting/core/monitor.h"
#include "pierce/models.h"
#include "pierce/solver.h"

namespace pierce {
namespace {

void compare_nodes(benchmark::State& state, Problem (*make)(), const std::string& disabled) {
  const Problem problem = make();
  double own_seconds = 0;
  double example_seconds = 0;
  double own_nodes = 0;
  double example_nodes = 0;
  for (auto _ : state) {
    const Result own = solve(problem, {.threads = 1, .disable = disabled});
    const internal::Stopwatch watch;
    const BranchAndBound example(problem, {.threads = 1});
    example_seconds += watch.seconds();
    example_nodes += static_cast<double>(example.nodes);
    own_seconds += own.seconds.solve;
    own_nodes += static_cast<double>(own.nodes);
    const double optimum = own.objective.value_or(kInfinity);
    if (!(std::abs(example.best.value_or(0) - optimum) <= 1e-5 * (1 + std::abs(optimum))))
      state.SkipWithError("the two searches disagree");
  }
  state.counters["own_nodes"] = {own_nodes, benchmark::Counter::kAvgIterations};
  state.counters["example_nodes"] = {example_nodes, benchmark::Counter::kAvgIterations};
  state.counters["own_ms"] = 1e3 * own_seconds / own_nodes;
  state.counters["example_ms"] = 1e3 * example_seconds / example_nodes;
  state.counters["ratio"] = state.counters["example_ms"] / state.counters["own_ms"];
}

const bool kNodesRegistered = [] {
  using Case = std::pair<const char*, Problem (*)()>;
  for (const auto& [name, make] : {
           Case{"node/truss_4x3", [] { return models::random_truss(4, 3, 1); }},
           Case{"node/truss_5x2_two_loads", [] { return models::random_truss(5, 2, 2); }},
           Case{"node/least_squares_32",
                [] {
                  return models::random_sparse_least_squares({16, 32, 5});
                }},
           Case{"node/least_squares_64",
                [] {
                  return models::random_sparse_least_squares({32, 64, 8});
                }},
       }) {
    // Strong branching makes our own nodes dearer and fewer, and the example has none.
    for (const std::string more : {"", ",strong_branching"}) {
      const std::string label = name + std::string(more.empty() ? "" : "/no_strong_branching");
      benchmark::RegisterBenchmark(label.c_str(), compare_nodes, make,
                                   "cuts,heuristics,node_presolve" + more)
          ->Iterations(3);
    }
  }
  return true;
}();

}  // namespace
}  // namespace pierce
