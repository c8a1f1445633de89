// Solving again after an edit, against solving the edited problem from nothing. Every edit cuts the
// old optimum off or moves it, and the two answers must agree.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <functional>
#include <numeric>

#include "pierce/models.h"
#include "pierce/relaxation.h"
#include "tests/support/problems.h"

namespace pierce {
namespace {

using testing::Dice;
using testing::MatrixXd;
using testing::VectorXd;

Problem dense_family(bool rows = false) {
  return models::high_feasibility({.order = 500, .variables = 50, .rows = rows});
}

/// Least squares with at most 8 of 64 features (Pilanci, Wainwright and El Ghaoui), relaxed.
Problem least_squares() {
  constexpr int kSamples = 100;
  constexpr int kFeatures = 64;
  Dice dice(1);
  const MatrixXd a = dice.matrix(kSamples, kFeatures);
  const VectorXd b = a.leftCols(8) * dice.matrix(8, 1) + dice.matrix(kSamples, 1);
  Problem problem;
  BlockBuilder block(kSamples + 1);
  Row budget{{}, -kInfinity, 8};
  for (int j = 0; j < kFeatures; ++j) {
    VectorXd u = VectorXd::Zero(kSamples + 1);
    u.head(kSamples) = a.col(j);
    block.set_low_rank(problem.add_variable({0, 0, 1}), u, std::array{0.1});
    budget.terms.push_back({j, 1});
  }
  block.add_entry(problem.add_variable({1}), kSamples, kSamples, 1);
  for (int i = 0; i < kSamples; ++i) {
    block.add_entry(kConstant, i, i, 1);
    block.add_entry(kConstant, kSamples, i, b[i]);
  }
  problem.add_block(block.build());
  problem.add_row(budget);
  return problem;
}

/// The lightest cantilever on a grid whose compliance under a load at the tip is at most 1.
Problem truss() {
  constexpr int kWide = 9;
  constexpr int kHigh = 5;
  constexpr int kFreedoms = 2 * (kWide - 1) * kHigh;  // the first column of nodes is fixed
  Problem problem;
  BlockBuilder block(kFreedoms + 1);
  for (int from = 0; from < kWide * kHigh; ++from) {
    for (int to = std::max(from + 1, kHigh); to < kWide * kHigh; ++to) {
      const int right = to / kHigh - from / kHigh;
      const int up = to % kHigh - from % kHigh;
      if (std::max(right, std::abs(up)) > 1) continue;
      const double length = std::hypot(right, up);
      const std::array<std::pair<int, double>, 4> ends{{{2 * (to - kHigh), right},
                                                        {2 * (to - kHigh) + 1, up},
                                                        {2 * (from - kHigh), -right},
                                                        {2 * (from - kHigh) + 1, -up}}};
      const int bar = problem.add_variable({length, 0, 60});
      for (const auto& [p, along_p] : ends) {
        for (const auto& [q, along_q] : ends) {
          if (q >= 0 && p >= q) block.add_entry(bar, p, q, along_p * along_q / std::pow(length, 3));
        }
      }
    }
  }
  block.add_entry(kConstant, kFreedoms, kFreedoms, 1);
  block.add_entry(kConstant, kFreedoms, kFreedoms - kHigh, 1);
  problem.add_block(block.build());
  return problem;
}

/// The bounded variables, with those that are furthest inside their range first.
std::vector<int> most_fractional(const Problem& problem, const std::vector<double>& y) {
  std::vector<int> order;
  for (int j = 0; j < problem.variable_count(); ++j) {
    if (problem.variables()[j].lower == 0) order.push_back(j);
  }
  const auto room = [&](int j) { return std::min(y[j], problem.variables()[j].upper - y[j]); };
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return room(a) > room(b); });
  return order;
}

using Edit = void (*)(Relaxation&, const std::vector<double>&);

void branch(Relaxation& relaxation, const std::vector<double>& y) {
  const int j = most_fractional(relaxation.problem(), y).front();
  relaxation.set_bounds(j, 0, std::ceil(y[j]) - 1);
}

void add_row(Relaxation& relaxation, const std::vector<double>& y) {
  const std::vector<int> order = most_fractional(relaxation.problem(), y);
  Row row{{}, -kInfinity, 0};
  for (const int j : std::span(order).first(5)) {
    row.terms.push_back({j, 1});
    row.upper += 0.9 * y[j];
  }
  relaxation.add_row(row);
}

// Each cost moves by up to 2% of the mean cost.
void change_objective(Relaxation& relaxation, const std::vector<double>& /*y*/) {
  std::vector<double> costs;
  for (const Variable& variable : relaxation.problem().variables()) costs.push_back(variable.cost);
  const double mean =
      std::accumulate(costs.begin(), costs.end(), 0.0) / static_cast<double>(costs.size());
  Dice dice(2);
  for (double& cost : costs) cost += mean * dice.uniform(-0.02, 0.02);
  relaxation.set_objective(costs);
}

/// Drops the largest variables that together carry a tenth of the solution.
void drop_largest(Relaxation& relaxation, const std::vector<double>& y) {
  const std::vector<int> order = most_fractional(relaxation.problem(), y);
  double left = 0;
  for (const int j : order) left += 0.1 * y[j];
  for (auto j = order.begin(); left > 0; left -= y[*j++]) relaxation.set_bounds(*j, 0, 0);
}

struct Case {
  Problem (*family)();
  Edit edit;
  /// Whether only a cutoff 1% beyond the parent's bound is decided. Else the solve goes to the
  /// default gap, with a checked answer.
  bool decides_cutoff;
};

bool agree(const RelaxationResult& warm, const RelaxationResult& cold, const Request& request) {
  if (request.decides_cutoff) {
    const auto is_decided = [](Status status) {
      return status == Status::kCutoff || status == Status::kBeatsCutoff ||
             status == Status::kOptimal;
    };
    return is_decided(warm.status) && is_decided(cold.status) &&
           (warm.status == Status::kCutoff) == (cold.status == Status::kCutoff);
  }
  return warm.status == Status::kOptimal && cold.status == Status::kOptimal &&
         std::abs(*warm.objective - *cold.objective) <=
             2e-6 * std::max(1.0, std::abs(*cold.objective));
}

/// The time is that of the warm solves.
void resolve(benchmark::State& state, const Case& job) {
  const Problem problem = job.family();
  double warm_seconds = 0;
  double cold_seconds = 0;
  for (auto _ : state) {
    Relaxation relaxation(problem);
    const RelaxationResult parent = relaxation.solve();
    job.edit(relaxation, parent.y);
    Request request;
    if (job.decides_cutoff) {
      const double worse = problem.sense() == Sense::kMaximize ? -0.01 : 0.01;
      request = {.cutoff = parent.bound.value() + worse * std::abs(*parent.bound),
                 .bound_only = true,
                 .decides_cutoff = true};
    }
    const RelaxationResult warm = relaxation.solve(request);
    const RelaxationResult cold = Relaxation(relaxation.problem()).solve(request);
    if (!agree(warm, cold, request)) return state.SkipWithError("warm and cold answers differ");
    state.SetIterationTime(warm.seconds.solve);
    warm_seconds += warm.seconds.solve;
    cold_seconds += cold.seconds.solve;
    state.SetLabel(std::string(to_string(warm.status)));
    state.counters["warm_rounds"] = static_cast<double>(warm.iterations);
    state.counters["cold_rounds"] = static_cast<double>(cold.iterations);
  }
  state.counters["cold_over_warm"] = cold_seconds / warm_seconds;
}

/// The rows of Porumbel's 5.4 get the side 1, at which they bind. With no lower bound at all the
/// problem would be unbounded.
void robust(benchmark::State& state, double lower, int budget) {
  Problem problem = dense_family(true);
  for (int j = 0; j < problem.variable_count(); ++j)
    problem.set_variable(j, {problem.variables()[j].cost, lower});
  for (int i = 0; i < problem.rows().size(); ++i) {
    const Row& row = problem.rows()[i];
    if (row.lower != row.upper)
      problem.set_row(i, {.terms = row.terms, .upper = 1, .budget = budget, .deviation = 0.1});
  }
  for (auto _ : state) {
    const RelaxationResult result = Relaxation(problem).solve();
    if (result.status != Status::kOptimal)
      return state.SkipWithError(to_string(result.status).data());
    state.SetIterationTime(result.seconds.solve);
    state.counters["objective"] = *result.objective;
  }
}

template <class Run>
void add_case(const std::string& name, const Run& run) {
  benchmark::RegisterBenchmark(name.c_str(), run)
      ->UseManualTime()
      ->Iterations(5)
      ->Unit(benchmark::kMillisecond);
}

const bool kRegistered = [] {
  using Family = std::pair<std::string, Problem (*)()>;
  for (const Family& family : {Family{"dense", [] { return dense_family(); }},
                               Family{"least_squares", least_squares}, Family{"truss", truss}}) {
    const auto add_edit = [&](const std::string& name, Edit edit, bool decides_cutoff) {
      add_case("resolve/" + family.first + name, [=](benchmark::State& state) {
        resolve(state, {family.second, edit, decides_cutoff});
      });
    };
    add_edit("/bound", branch, false);
    add_edit("/row", add_row, false);
    add_edit("/objective", change_objective, false);
    add_edit("/cutoff_after_bound", branch, true);
    add_edit("/cutoff_after_drop", drop_largest, true);
  }
  for (const double lower : {0.0, -1.0}) {
    const std::string domain = lower < 0 ? "signed" : "nonnegative";
    add_case("robust/nominal/" + domain, [=](benchmark::State& state) { robust(state, lower, 0); });
    add_case("robust/robust/" + domain, [=](benchmark::State& state) { robust(state, lower, 3); });
  }
  return true;
}();

}  // namespace
}  // namespace pierce
