// Threads and checkpoints, on a search of some hundred nodes whose optimum enumeration knows.
#include <gtest/gtest.h>
#include <sys/resource.h>

#include <csignal>

#include "pierce/solver.h"
#include "tests/model/files.h"
#include "tests/support/expect.h"
#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

/// The lightest cut of a complete graph with negative weights. The stored checkpoint is of seed 1.
Planted heavy_cut(std::uint64_t seed) {
  constexpr int kNodes = 13;
  Dice dice(seed);
  Planted planted{{}, 0};
  BlockBuilder block(kNodes);
  block.set_matrix(kConstant, MatrixXd(MatrixXd::Ones(kNodes, kNodes)));
  for (int i = 0; i < kNodes; ++i) {
    for (int j = 0; j < i; ++j)
      block.add_entry(planted.problem.add_variable(whole(-dice.whole(1024, 1126) / 1024.0, 0, 1)),
                      i, j, -2);
  }
  planted.problem.add_block(block.build());
  for (int side = 0; side < 1 << (kNodes - 1); ++side) {
    double value = 0;
    const Variable* edge = planted.problem.variables().data();
    for (int i = 0; i < kNodes; ++i) {
      for (int j = 0; j < i; ++j, ++edge) value += ((side >> i ^ side >> j) & 1) * edge->cost;
    }
    planted.optimum = std::min(planted.optimum, value);
  }
  return planted;
}

class LongSolve : public ::testing::Test {
 protected:
  Result resume(const std::string& path, std::int64_t node_limit = kNoLimit) const {
    return solve(task_.problem, {.threads = 1, .node_limit = node_limit, .resume = path});
  }

  Planted task_ = heavy_cut(1);
  ScratchFolder folder_;
  std::string path_ = folder_.path("state");
  Options plain_{.method = Method::kBarrier, .threads = 1, .disable = "cuts,heuristics"};
};

TEST_F(LongSolve, ThreadsFindTheOptimumAndTheBoundIsAlwaysValid) {
  for (const int seed : {1, 2, 3}) {
    const Planted task = heavy_cut(seed);
    Options options = plain_;
    options.threads = 1 + seed;
    options.method = seed == 2 ? Method::kAuto : Method::kBarrier;
    options.checkpoint = path_;
    options.checkpoint_interval = 0.01;
    options.callback = [&](const Progress& progress) {
      EXPECT_LE(progress.bound, task.optimum + 1e-9);
      return true;
    };
    expect_optimum(solve(task.problem, options), task.optimum);
  }
}

TEST_F(LongSolve, ThreadsSolveContinuousProblems) {
  Dice dice(4);
  const Planted planted = plant_optimum(dice, 260, 24, 3, Storage::kDense);
  Problem twice = planted.problem;
  twice.add_block(twice.blocks().front());
  expect_optimum(solve(planted.problem, {.threads = 2}), planted.optimum);
  expect_optimum(solve(twice, {.threads = 2}), planted.optimum);
}

TEST_F(LongSolve, ResumesStepByStepUnderOtherOptions) {
  plain_.checkpoint = path_;
  Result result;
  int steps = 0;
  for (plain_.node_limit = 50; result.status != Status::kOptimal; plain_.node_limit += 50) {
    plain_.disable = ++steps % 2 == 0 ? "cuts,heuristics" : "cuts,heuristics,presolve";
    result = solve(task_.problem, plain_);
    ASSERT_TRUE(result.status == Status::kNodeLimit || result.status == Status::kOptimal);
    EXPECT_LE(*result.bound, task_.optimum + 1e-9);
    plain_.resume = path_;
  }
  EXPECT_GT(steps, 5);
  expect_optimum(result, task_.optimum);
  expect_optimum(resume(path_, 0), task_.optimum);
}

TEST_F(LongSolve, AContinuousSolveKeepsItsBestPoint) {
  const Result first = solve(task_.problem, {.relax = true, .checkpoint = path_});
  const Result second =
      solve(task_.problem, {.relax = true, .iteration_limit = 0, .resume = path_});
  EXPECT_NEAR(second.objective.value_or(0), *first.objective, 1e-9);
  expect_optimum(resume(path_), task_.optimum);
}

TEST_F(LongSolve, OpensAStoredCheckpoint) {
  const std::string stored = PIERCE_SOURCE_DIR "/tests/stored/version-1.checkpoint";
  const Result loaded = resume(stored, 0);
  EXPECT_EQ(loaded.nodes, 40);
  EXPECT_TRUE(loaded.objective && loaded.bound);
  expect_optimum(resume(stored), task_.optimum);
}

TEST_F(LongSolve, RefusesDamagedNewerAndForeignFiles) {
  solve(task_.problem, {.node_limit = 1, .checkpoint = path_});
  const std::string good = folder_.read("state");
  const auto refusal = [&](const std::string& bytes) {
    return complaint([&] { resume(folder_.write("bad", bytes), 0); });
  };
  EXPECT_EQ(refusal(good), "accepted");
  Dice dice(5);
  for (int round = 0; round < 50; ++round) {
    const int place = dice.whole(22, static_cast<int>(good.size()) - 1);
    std::string flipped = good;
    flipped[place] ^= static_cast<char>(1 << dice.whole(0, 7));
    EXPECT_TRUE(contains(refusal(flipped), "bad: the checkpoint is damaged"));
    EXPECT_TRUE(contains(refusal(good.substr(0, place)), "damaged"));
  }
  EXPECT_TRUE(contains(refusal(std::string(good).replace(18, 1, "\2")), "has version 2"));
  EXPECT_TRUE(contains(refusal(""), "not a checkpoint"));
  task_.problem.set_offset(1);
  EXPECT_TRUE(contains(refusal(good), "another problem"));
}

// A limit on the size of files fails a write half-way, as a full disk does.
TEST_F(LongSolve, AFullDiskHarmsNeitherTheSolveNorTheLastCheckpoint) {
  solve(task_.problem, {.node_limit = 1, .checkpoint = path_});
  const std::string good = folder_.read("state");
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit small{100, usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  const Result result = solve(task_.problem, {.checkpoint = path_, .checkpoint_interval = 0});
  setrlimit(RLIMIT_FSIZE, &usual);
  std::signal(SIGXFSZ, handler);
  expect_optimum(result, task_.optimum);
  EXPECT_TRUE(contains(result.checkpoint_failure, "state"));
  EXPECT_EQ(folder_.read("state"), good);
  EXPECT_EQ(folder_.file_count(), 1);
}

}  // namespace
}  // namespace pierce::testing
