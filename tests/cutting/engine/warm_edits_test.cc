// Edits that need a new engine, and requests that only decide a cutoff, against cold solves.
#include <gtest/gtest.h>

#include "pierce/relaxation.h"
#include "tests/support/expect.h"
#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

/// Maximises the sum of y >= 0 with I - the sum of y_j A_j PSD, and that sum weighted at most 5.
struct Packing {
  Packing(int order, int count, std::uint64_t seed) {
    Dice dice(seed);
    for (int j = 0; j < count; ++j) {
      const MatrixXd root = dice.matrix(order, order) / std::sqrt(order);
      matrices.emplace_back(-root * root.transpose());
    }
  }

  Problem first(int count) const {
    const auto order = matrices.front().rows();
    std::vector<MatrixXd> chosen{MatrixXd::Identity(order, order)};
    chosen.insert(chosen.end(), matrices.begin(), matrices.begin() + count);
    Row row{.upper = 5};
    for (int j = 0; j < count; ++j) row.terms.push_back({j, weight(j)});
    return make_problem(std::vector<Variable>(count, {-1, 0}), {make_block(chosen)}, {row});
  }

  void let_enter(int j, Relaxation& relaxation) const {
    ASSERT_EQ(relaxation.add_variable({-1, 0}), j);
    BlockBuilder builder(static_cast<int>(matrices[j].rows()));
    builder.set_matrix(j, matrices[j]);
    relaxation.extend_block(0, builder.build());
    relaxation.extend_row(0, std::array{Term{j, weight(j)}});
  }

  static double weight(int j) { return 1 + j % 4; }

  std::vector<MatrixXd> matrices;
};

TEST(NewVariables, EnterBlocksAndRowsAndTheSolveStaysWarm) {
  for (const auto& [order, method] :
       {std::pair(12, Method::kBarrier), {12, Method::kProjective}, {160, Method::kAuto}}) {
    const Packing packing(order, 12, 1);
    const Options options{.method = method, .threads = 1};
    Relaxation relaxation(packing.first(8), options);
    const Problem& view = relaxation.problem();
    relaxation.solve();
    std::int64_t warm_rounds = 0;
    std::int64_t cold_rounds = 0;
    for (int j = 8; j < 12; ++j) {
      packing.let_enter(j, relaxation);
      const Result warm = relaxation.solve();
      const Result cold = Relaxation(packing.first(j + 1), {.method = Method::kBarrier}).solve();
      expect_optimum(warm, cold.objective.value(), 2e-5);
      warm_rounds += warm.iterations;
      cold_rounds += Relaxation(packing.first(j + 1), options).solve().iterations;
    }
    EXPECT_LT(warm_rounds, cold_rounds) << order << " " << int(method);
    EXPECT_EQ(&view, &relaxation.problem());
  }
}

// The old cuts say x <= 1. With the new variable, x = 3 is feasible.
TEST(NewVariables, VoidTheCutsOfEarlierSnapshots) {
  Relaxation relaxation(make_problem({{-1, -5, 5}, {0, -5, 5}}, {disc()}),
                        {.method = Method::kProjective});
  expect_optimum(relaxation.solve(), -1);
  const Relaxation::Snapshot before = relaxation.snapshot();
  const int radius = relaxation.add_variable({0, 0, 2});
  relaxation.extend_block(0, make_block(2, {{radius, 0, 0, 1}, {radius, 1, 1, 1}}));
  const Relaxation::Snapshot between = relaxation.snapshot();
  for (const Relaxation::Snapshot& snapshot : {before, before, between}) {
    relaxation.set_bounds(0, 0, 0);
    relaxation.restore(snapshot);
    expect_optimum(relaxation.solve(), -3);
  }
}

TEST(NewVariables, AreRefusedWhereTheyDoNotFit) {
  Relaxation relaxation(make_problem({{-1}, {}}, {disc()}, {{{{0, 1}}, -2, 2}}));
  EXPECT_THROW(relaxation.extend_block(0, make_block(2, {{1, 0, 0, 1}})), InputError);
  EXPECT_THROW(relaxation.extend_block(0, make_block(2, {{2, 0, 0, 1}})), InputError);
  EXPECT_THROW(relaxation.extend_block(1, disc()), InputError);
  const int fresh = relaxation.add_variable({0, 0, 0});
  EXPECT_THROW(relaxation.extend_block(0, make_block(3, {{fresh, 0, 0, 1}})), InputError);
  EXPECT_THROW(relaxation.extend_row(0, std::array{Term{0, 1}}), InputError);
  EXPECT_THROW(relaxation.extend_row(0, std::array{Term{fresh, NAN}}), InputError);
  EXPECT_THROW(relaxation.solve({.decides_cutoff = true}), InputError);
  expect_optimum(relaxation.solve(), -1);
}

TEST(Cutoffs, AreDecidedOnTheRightSideWarmAndCold) {
  for (const int order : {15, 160}) {
    for (int seed = 0; seed < 4; ++seed) {
      const Problem problem = Packing(order, 10, seed).first(10);
      Relaxation parent(problem, {.threads = 1});
      const std::vector<double> y = parent.solve().y;
      const Relaxation::Snapshot solved = parent.snapshot();
      const auto largest = static_cast<int>(std::ranges::max_element(y) - y.begin());
      for (const double share : {-0.1, -0.003, 0.003, 0.1}) {
        parent.restore(solved);
        parent.set_bounds(largest, 0, 0);
        Relaxation cold(parent.problem(), {.threads = 1});
        const double optimum = Relaxation(parent.problem()).solve().objective.value();
        const double cutoff = optimum + share * std::abs(optimum);
        for (Relaxation* child : {&parent, &cold}) {
          const Result result =
              child->solve({.cutoff = cutoff, .bound_only = seed % 2 == 0, .decides_cutoff = true});
          const bool is_optimal =
              result.status == Status::kOptimal;  // the last step may close the gap
          ASSERT_EQ(to_string(result.status), is_optimal  ? "optimal"
                                              : share < 0 ? "cutoff"
                                                          : "beats_cutoff")
              << order << " " << seed << " " << share;
          EXPECT_LE(result.bound.value_or(-kInfinity), optimum + 1e-5);
          EXPECT_LT(share < 0 ? cutoff - 1e-12 : *result.objective,
                    share < 0 ? *result.bound : cutoff);
          EXPECT_GT(result.objective.value_or(kInfinity), optimum - 1e-5);
        }
      }
    }
  }
}

}  // namespace
}  // namespace pierce::testing
