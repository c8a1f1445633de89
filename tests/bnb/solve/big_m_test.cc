// Best subsets in a regression, with needlessly large M. The truth is by enumeration.
#include <Eigen/Cholesky>

#include <bit>

#include "pierce/solver.h"
#include "tests/model/files.h"
#include "tests/support/expect.h"
#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

constexpr int kFeatures = 14;
constexpr int kChosen = 5;

double least_residual(const MatrixXd& a, const VectorXd& b) {
  double least = kInfinity;
  for (unsigned subset = 0; subset < 1U << kFeatures; ++subset) {
    if (std::popcount(subset) != kChosen) continue;
    MatrixXd part(a.rows(), kChosen);
    for (int j = 0, place = 0; j < kFeatures; ++j) {
      if ((subset >> j & 1U) != 0) part.col(place++) = a.col(j);
    }
    const VectorXd x = (part.transpose() * part).llt().solve(part.transpose() * b);
    least = std::min(least, (part * x - b).norm());
  }
  return least;
}

/// Odd seeds maximise, with an offset. Every other switch is on at 0.
Planted best_subset(int seed) {
  constexpr int kSamples = 20;
  constexpr double kM = 100;
  Dice dice(seed);
  const MatrixXd a = dice.matrix(kSamples, kFeatures);
  const VectorXd b = a * dice.matrix(kFeatures, 1) + dice.matrix(kSamples, 1) / 4;
  const double sign = seed % 2 == 0 ? 1 : -1;
  Problem problem = make_problem(std::vector<Variable>(kFeatures));
  problem.set_sense(sign > 0 ? Sense::kMinimize : Sense::kMaximize);
  problem.set_offset(sign > 0 ? 0 : 7);

  Cone cone{ConeKind::kSecondOrder, {{{{problem.add_variable({sign}), 1}}}}};
  for (int i = 0; i < kSamples; ++i) {
    Affine& member = cone.members.emplace_back(Affine{{}, -b[i]});
    for (int j = 0; j < kFeatures; ++j) member.terms.push_back({j, a(i, j)});
  }
  problem.add_cone(cone);
  Row budget{.upper = kChosen};
  for (int j = 0; j < kFeatures; ++j) {
    const int z = problem.add_variable(whole(0, 0, 1));
    const double off = j % 2;
    const double slope = 1 - 2 * off;
    problem.add_row({{{j, 1}, {z, -kM * slope}}, -kInfinity, kM * off});
    problem.add_row({{{j, 1}, {z, kM * slope}}, -kM * off});
    budget.terms.push_back({z, slope});
    budget.upper -= off;
  }
  problem.add_row(budget);
  return {problem, problem.offset() + sign * least_residual(a, b)};
}

bool has_shrunk(const Result& result) { return count_of(result, "big_m") > 0; }

TEST(BigM, KeepsTheOptimumAndEveryBoundValid) {
  int shrunk = 0;
  for (int seed = 0; seed < 6; ++seed) {
    const Planted task = best_subset(seed);
    const double sign = task.problem.sense() == Sense::kMinimize ? 1 : -1;
    Options options{.threads = 1 + seed / 4, .disable = seed % 3 == 0 ? "heuristics" : ""};
    options.callback = [&](const Progress& progress) {
      EXPECT_LE(sign * (progress.bound - task.optimum), 1e-7);
      return true;
    };
    const Result result = solve(task.problem, options);
    expect_optimum(result, task.optimum);
    shrunk += has_shrunk(result);
  }
  EXPECT_GE(shrunk, 3);
}

TEST(BigM, CanBeSwitchedOff) {
  const Planted task = best_subset(0);
  const Result result = solve(task.problem, {.threads = 1, .disable = "big_m"});
  expect_optimum(result, task.optimum);
  EXPECT_FALSE(has_shrunk(result));
}

TEST(BigM, APauseHidesNoRequestToStop) {
  const Planted task = best_subset(0);
  // The restart shows as a fall in the number of open nodes.
  std::vector<std::int64_t> open;
  Options options{.threads = 1, .callback = [&](const Progress& progress) {
                    open.push_back(progress.open_nodes);
                    return true;
                  }};
  ASSERT_TRUE(has_shrunk(solve(task.problem, options)));
  const auto falls = [](std::int64_t before, std::int64_t after) { return after < before - 4; };
  auto calls_left = std::adjacent_find(open.begin(), open.end(), falls) - open.begin();
  ASSERT_LT(calls_left, std::ssize(open));
  options.callback = [&](const Progress&) { return calls_left-- != 0; };
  EXPECT_EQ(to_string(solve(task.problem, options).status), "interrupted");
}

TEST(BigM, ARestartedSearchResumesFromItsCheckpoint) {
  const Planted task = best_subset(0);
  const ScratchFolder folder;
  Options options{.threads = 1, .checkpoint = folder.path("state")};
  options.node_limit = solve(task.problem, {.threads = 1}).nodes - 5;
  const Result first = solve(task.problem, options);
  ASSERT_EQ(to_string(first.status), "node_limit");
  EXPECT_TRUE(has_shrunk(first));
  expect_optimum(solve(task.problem, {.threads = 1, .resume = options.checkpoint}), task.optimum);
}

}  // namespace
}  // namespace pierce::testing
