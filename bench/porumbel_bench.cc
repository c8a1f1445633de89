// Porumbel's own experiments, with `projective` beside `auto`. The problems are built in memory,
// since their files would take gigabytes. The time is that of the solve, with its check.
#include "bench/porumbel_bench.h"

#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <cmath>
#include <functional>

#include "pierce/io.h"
#include "pierce/models.h"
#include "pierce/solver.h"

namespace pierce {
namespace {

constexpr double kLongestSolve = 120;
/// The paper gives five digits.
constexpr double kPublishedShare = 2e-4;

void solve_once(benchmark::State& state, const Problem& problem, Method method,
                std::optional<double> published) {
  for (auto _ : state) {
    const Result result =
        solve(problem, {.method = method, .threads = 1, .time_limit = kLongestSolve});
    const double value = result.objective.value_or(NAN);
    if (published && result.status == Status::kOptimal &&
        !(std::abs(value - *published) <= kPublishedShare * *published))
      return state.SkipWithError("the value differs from the paper's");
    state.SetIterationTime(result.seconds.solve);
    state.SetLabel(std::string(to_string(result.status)));
    state.counters["objective"] = value;
    state.counters["gap"] = result.gap.value_or(NAN);
    state.counters["rounds"] = static_cast<double>(result.iterations);
  }
}

void add_experiment(const std::string& name, const std::function<Problem()>& build,
                    std::optional<double> published = {}) {
  for (const auto& [suffix, method] :
       {std::pair("/auto", Method::kAuto), {"/projective", Method::kProjective}}) {
    benchmark::RegisterBenchmark(("porumbel/" + name + suffix).c_str(),
                                 [=, wanted = method](benchmark::State& state) {
                                   solve_once(state, build(), wanted, published);
                                 })
        ->UseManualTime()
        ->Iterations(1)
        ->Unit(benchmark::kSecond);
  }
}

}  // namespace

void add_porumbel_benchmarks(std::span<const std::string> files_to_densify) {
  struct Modular {
    int order, variables;
    double value;  // from his Table 4
  };
  for (const Modular size : {Modular{500, 10, 8.8459},
                             {500, 100, 17.693},
                             {1000, 10, 4.4192},
                             {1000, 100, 8.8389},
                             {1000, 1000, 22.067},
                             {5000, 10, 0.8832}}) {
    add_experiment(
        fmt::format("modular/{}x{}", size.order, size.variables),
        [=] { return models::modular(size.order, size.variables); }, size.value);
  }
  using Domain = models::HighFeasibility::Domain;
  for (const Domain domain : {Domain::kNonnegative, Domain::kFree}) {
    for (const int order : {200, 400}) {
      // With 30 free variables, the problem is unbounded.
      const int variables = domain == Domain::kFree ? 20 : order / 8;
      add_experiment(
          fmt::format("{}/{}x{}", domain == Domain::kFree ? "free" : "nonnegative", order,
                      variables),
          [=] {
            return models::high_feasibility({.order = order,
                                             .variables = variables,
                                             .domain = domain,
                                             .rows = true,
                                             .independent_null_spaces = domain == Domain::kFree});
          });
    }
  }
  for (const std::string& path : files_to_densify)
    add_experiment("densified/" + path.substr(path.rfind('/') + 1),
                   [=] { return models::densified(read_problem(path)); });
}

}  // namespace pierce
