// Each part of the search does its job on a small family. Presolve and propagation also have
// tests of their own.
#include "model/parts.h"

#include <gtest/gtest.h>

#include "pierce/models.h"
#include "pierce/solver.h"
#include "tests/support/conic.h"
#include "tests/support/expect.h"

namespace pierce::testing {
namespace {

using internal::Part;
using Family = Problem (*)(std::uint64_t seed);

Problem small_truss(std::uint64_t seed) { return models::random_truss(3, 3, 1, seed); }
Problem long_truss(std::uint64_t seed) { return models::random_truss(4, 2, 2, seed); }
Problem ridge(std::uint64_t seed) {
  return models::random_sparse_least_squares({12, 24, 4, false, seed});
}
Problem boolean(std::uint64_t seed) {
  return models::random_boolean_least_squares({6, 10, 3, false, seed});
}
Problem eigenvalue(std::uint64_t seed) {
  return models::random_sparse_eigenvalue({8, 12, 4, false, seed}, Sense::kMaximize);
}
Problem small_cut(std::uint64_t seed) { return models::random_maxcut(11, seed); }
/// A cone that never binds keeps the low-rank method away.
Problem large_cut(std::uint64_t seed) {
  Problem problem = models::random_maxcut(18, seed);
  problem.add_cone({ConeKind::kSecondOrder, {{{}, 2}, {{{0, 1}}}}});
  return problem;
}
Problem planted(std::uint64_t seed) { return models::random_misdp({10, 14, 4, 2, false, seed}); }
Problem knapsack(std::uint64_t seed) { return models::random_quadratic_knapsack(9, seed); }

/// What must fall when a part is on. Its counter must rise in any case: that of a heuristic counts
/// better solutions.
enum class Saves { kNodes, kIterations, kNothingSure };

struct Job {
  Part part;
  Family family;
  Method method;
  Saves saves;
  /// What is off in both runs, since it would do the same job. The part itself is not.
  std::vector<std::string> rivals{
      "node_prop_ub", "node_tb",          "node_faces",       "mir_cuts",      "lattice_cuts",
      "product_cuts", "perspective_cuts", "strong_branching", "curvature",     "reduced_costs",
      "conflicts",    "gomory_cuts",      "cone_cuts",        "switched_cones"};
};

std::vector<Job> jobs() {
  using enum Part;
  using enum Saves;
  constexpr Method kLp = Method::kProjective;
  constexpr Method kFull = Method::kBarrier;
  const std::vector<std::string> others{"rounding", "hyperplanes", "diving", "local_search",
                                        "rins"};
  const std::vector<std::string> after_rounding{"diving", "local_search", "rins"};
  return {{kNodeRows, boolean, kLp, kNothingSure},
          {kNodePropUb, boolean, kLp, kNothingSure},
          {kNodeTb, ridge, Method::kAuto, kNothingSure},
          {kNodeFaces, knapsack, kFull, kIterations},
          {kMirCuts, knapsack, kLp, kNodes},
          {kGomoryCuts, process_network, kLp, kNodes, {"mir_cuts"}},
          {kConeCuts, chance_knapsack, kLp, kNodes},
          {kSwitchedCones, switched_plants, kFull, kNodes},
          {kLatticeCuts, small_cut, kLp, kNodes},
          {kProductCuts, boolean, kLp, kNodes},
          {kPerspectiveCuts, eigenvalue, kFull, kNodes},
          {kSpectralCuts, boolean, kLp, kIterations},
          {kSecondOrderCuts, boolean, kLp, kNodes},
          {kDualCuts, ridge, Method::kAuto, kNothingSure},
          {kSparseCuts, large_cut, Method::kAuto, kNothingSure},
          {kRounding, small_truss, kLp, kIterations, others},
          {kHyperplanes, small_cut, kFull, kNothingSure, others},
          {kDiving, long_truss, kLp, kNothingSure, others},
          {kLocalSearch, long_truss, kLp, kNodes, after_rounding},
          {kRins, long_truss, kLp, kNothingSure, after_rounding},
          {kWarmNodes, eigenvalue, kFull, kIterations},
          {kStrongBranching, planted, kLp, kNodes},
          {kCurvature, long_truss, kFull, kNodes},
          {kReducedCosts, small_truss, kFull, kNodes},
          {kConflicts, small_truss, kLp, kNothingSure},
          {kEnumeration, eigenvalue, Method::kAuto, kNodes}};
}

class Parts : public ::testing::TestWithParam<Job> {};
INSTANTIATE_TEST_SUITE_P(Each, Parts, ::testing::ValuesIn(jobs()),
                         [](const auto& job) { return std::string(name_of(job.param.part)); });

TEST_P(Parts, DoesItsJobAndKeepsTheOptimum) {
  const Job& job = GetParam();
  const std::string name(name_of(job.part));
  std::string rivals;
  for (const std::string& rival : job.rivals) rivals += rival == name ? "" : rival + ",";

  std::int64_t count = 0;
  std::int64_t with = 0;
  std::int64_t without = 0;
  for (int seed = 0; seed < 6 || (count == 0 && seed < 40); ++seed) {
    const Problem problem = job.family(seed);
    const Result off =
        solve(problem, {.method = job.method, .threads = 1, .disable = rivals + name});
    const Result on = solve(
        problem, {.method = job.method, .threads = 1, .disable = rivals, .debug_solution = off.y});
    expect_optimum(on, off.objective.value(), 1e-5);
    EXPECT_EQ(count_of(off, name), 0);
    count += count_of(on, name);
    with += job.saves == Saves::kNodes ? on.nodes : on.iterations;
    without += job.saves == Saves::kNodes ? off.nodes : off.iterations;
  }
  EXPECT_GT(count, 0);
  if (job.saves != Saves::kNothingSure) {
    EXPECT_LT(with, without);
  }
}

TEST(PartsOfTheSearch, TheNameOfAFormerOneIsAccepted) {
  EXPECT_FALSE(internal::Parts::without("dense_simplex,diving").value().has(Part::kDiving));
  EXPECT_FALSE(internal::Parts::without("sparse_simplex"));
}

TEST(PartsOfTheSearch, AllHaveAJob) {
  std::vector<Part> covered;
  for (const Job& job : jobs()) covered.push_back(job.part);
  for (auto p = std::size_t(Part::kNodeRows); p < internal::kPartCount; ++p)
    EXPECT_EQ(std::count(covered.begin(), covered.end(), Part(p)), 1) << name_of(Part(p));
}

}  // namespace
}  // namespace pierce::testing
