// The commands that work on problem files.

#include "tests/apps/command.h"

namespace pierce::testing {
namespace {

// The optima of data/budgets.cbf, by enumeration. The first is that of data/design.cbf.
constexpr double kBudgetOptima[] = {4.65917792, 7.39852949, 14.79705898};

TEST_F(Command, PrintsATableAndAReport) {
  const Outcome outcome = run("pierce solve \"$data/design.cbf\"");
  EXPECT_EQ(outcome.code, 0);
  EXPECT_TRUE(contains(outcome.out, "6 variables (5 integer), 1 row, 1 block of order 3"));
  EXPECT_TRUE(contains(outcome.out, "incumbent"));
  EXPECT_TRUE(contains(outcome.out, "status         optimal\nobjective      4.6591"));
  EXPECT_EQ(outcome.err, "");
  EXPECT_TRUE(run("pierce solve h.dat-s --quiet").out.starts_with("status"));
}

TEST_F(Command, WritesOneJsonObject) {
  const Json json = report("pierce solve h.dat-s");
  expect_optimal(json, 2.5);
  for (const char* key : {"bound", "gap", "max_violation", "nodes", "iterations"}) {
    EXPECT_TRUE(json.at(key).is_number()) << key;
  }
  EXPECT_NEAR(json.at("y").at(0).get<double>(), 2, 1e-4);
  EXPECT_EQ(json.at("dimacs").size(), 6);
  EXPECT_GE(json.at("seconds").at("read"), 0);
  EXPECT_GE(json.at("seconds").at("solve"), 0);
}

TEST_F(Command, KeepsAnyFileNameAsText) {
  folder_.write("a\"\\\xFF\n.dat-s", kHyperbola);
  EXPECT_EQ(report("pierce solve a*").at("file"), "a\"\\\xEF\xBF\xBD\n.dat-s");
}

TEST_F(Command, SolvesByEveryMethod) {
  for (const std::string method : {"auto", "projective", "separation", "barrier"}) {
    SCOPED_TRACE(method);
    expect_optimum("pierce solve \"$data/pentagon.dat-s\" --method " + method, std::sqrt(5.0));
  }
}

TEST_F(Command, ReadsGzipFromStandardInput) {
  expect_optimum("gzip <h.dat-s | pierce solve -", 2.5);
}

TEST_F(Command, ReportsInfeasibleAndUnboundedProblems) {
  folder_.write("empty", "1\n1\n2\n1\n1 1 1 1 1\n1 1 2 2 -1\n0 1 1 2 1\n");
  const Json empty = report("pierce solve empty --solution s");
  EXPECT_EQ(empty.at("status"), "infeasible");
  EXPECT_TRUE(empty.at("objective").is_null());
  EXPECT_FALSE(empty.contains("y"));
  EXPECT_TRUE(std::filesystem::exists(folder_.path("s")));

  folder_.write("open", "1\n1\n2\n-1\n1 1 1 1 1\n1 1 2 2 1\n0 1 1 2 1\n");
  const Json open = report("pierce solve open");
  EXPECT_EQ(open.at("status"), "unbounded");
  EXPECT_GT(open.at("ray").at(0), 0);
}

TEST_F(Command, TakesTheLastOfARepeatedFlag) {
  expect_optimum("pierce solve h.dat-s --time-limit 0 --set time_limit=inf --json a", 2.5);
  EXPECT_FALSE(std::filesystem::exists(folder_.path("a")));
  EXPECT_EQ(report("pierce solve h.dat-s --set time_limit=inf --time-limit 0", 1).at("status"),
            "time_limit");
  expect_optimum("pierce solve \"$data/design.cbf\" --relax --set relax=false", kBudgetOptima[0]);
  EXPECT_GT(report("pierce solve \"$data/design.cbf\" --relax").at("objective"),
            kBudgetOptima[0] + 0.1);
}

TEST_F(Command, CountsReadingTowardsItsLimits) {
  EXPECT_EQ(report("mkfifo silent && pierce solve silent --time-limit 0.1", 1).at("status"),
            "time_limit");
  EXPECT_EQ(report("pierce solve h.dat-s --memory-limit 0.001", 1).at("status"), "memory_limit");
}

// The pipe opens for writing only once the program has opened it, with its handler in place.
TEST_F(Command, ReportsWhenInterrupted) {
  for (const char* name : {"INT", "TERM"}) {
    const Outcome outcome = run(fmt::format(
        "mkfifo {0}; pierce solve {0} --json - & exec 3>{0}; kill -{0} $!; wait $!", name));
    EXPECT_EQ(outcome.code, 1);
    EXPECT_EQ(Json::parse(outcome.out).at("status"), "interrupted");
  }
}

TEST_F(Command, SolvesASequence) {
  const Json json = report("pierce solve \"$data/budgets.cbf\" --solution a.sol");
  expect_optimal(json, kBudgetOptima[0]);
  ASSERT_EQ(json.at("changes").size(), 2);
  expect_optimal(json.at("changes").at(0), kBudgetOptima[1]);
  expect_optimal(json.at("changes").at(1), kBudgetOptima[2]);
  EXPECT_NE(folder_.read("a.3.sol"), "");
}

TEST_F(Command, FollowsChangesOfCostsBoundsRowsAndBlocks) {
  ASSERT_EQ(run("pierce convert h.dat-s h.cbf").code, 0);
  folder_.write("h.cbf", folder_.read("h.cbf") +
                             "CHANGE\nOBJACOORD\n1\n1 16\nCHANGE\nBCOORD\n1\n1 -5\n"
                             "CHANGE\nDCOORD\n1\n0 1 0 2\nCHANGE\nBCOORD\n1\n0 5.8\n");
  const Json changes = report("pierce solve h.cbf").at("changes");
  expect_optimal(changes.at(0), 8);
  expect_optimal(changes.at(1), 8.2);
  expect_optimal(changes.at(2), 16);
  expect_optimal(changes.at(3), 17.8);
}

// max y0 + y1 with y >= 0, y0 + y1 <= 3 and y0 = y1, as two rows. If one coefficient may grow by
// half, then 2.5 y0 <= 3.
TEST_F(Command, MakesInequalitiesRobustButNotEquations) {
  folder_.write("r",
                "2\n1\n-5\n-1 -1\n1 1 1 1 1\n2 1 2 2 1\n1 1 3 3 -1\n2 1 3 3 -1\n0 1 3 3 -3\n"
                "1 1 4 4 1\n2 1 4 4 -1\n1 1 5 5 -1\n2 1 5 5 1\n");
  expect_optimum("pierce solve r", -3);
  expect_optimum("pierce solve r --robust 1,0.5", -2.4);
}

TEST_F(Command, StartsFromItsOwnOutputs) {
  ASSERT_EQ(run("pierce solve \"$data/design.cbf\" --solution a.sol --json a.json").code, 0);
  for (const std::string start : {"a.sol", "a.json"}) {
    const Json json = report("pierce solve \"$data/design.cbf\" --start " + start);
    expect_optimal(json, kBudgetOptima[0]);
    EXPECT_FALSE(json.contains("start_rejected"));
  }
  folder_.write("outside", "[0, 0]");
  EXPECT_TRUE(report("pierce solve h.dat-s --start outside").contains("start_rejected"));
}

TEST_F(Command, ChecksPointsAndDualMatrices) {
  const Json own =
      report("pierce solve h.dat-s -q --solution a.sol >log && pierce check h.dat-s a.sol");
  EXPECT_TRUE(own.at("feasible"));
  EXPECT_NEAR(own.at("bound").get<double>(), 2.5, 1e-5);

  folder_.write("b.sol", "2 0.4\n2 1 1 1 1\n2 1 1 2 2\n2 1 2 2 1\n");
  const Json bad = report("pierce check h.dat-s b.sol", 1);
  EXPECT_EQ(bad.at("place"), "block 1");
  EXPECT_NEAR(bad.at("dual_negative_part").get<double>(), 1, 1e-12);
  EXPECT_NEAR(bad.at("dimacs").at(1).get<double>(), 0.5, 1e-12);
  EXPECT_TRUE(contains(run("pierce check h.dat-s b.sol").out, "infeasible"));
}

TEST_F(Command, AgreesWithCsdp) {
  if (run("command -v csdp").code != 0) GTEST_SKIP() << "csdp is not installed";
  for (const std::string family :
       {"random-dense -n 20 -k 8", "grouped-maxcut -n 40 -k 5", "random-misdp --binaries 0",
        "densified h.dat-s", "compressed h.dat-s --factor 2"}) {
    SCOPED_TRACE(family);
    ASSERT_EQ(run("pierce generate " + family + " a.dat-s && csdp a.dat-s a.sol").code, 0);
    const Json theirs = report("pierce check a.dat-s a.sol");
    for (const double error : theirs.at("dimacs")) EXPECT_LT(std::abs(error), 1e-6);
    expect_optimum("pierce solve a.dat-s", theirs.at("objective").get<double>());
  }
}

TEST_F(Command, ReproducesPorumbelsTable) {
  expect_optimum("pierce generate modular -n 100 -k 10 a.cbf >log && pierce solve a.cbf", 44.5238);
  expect_optimum("pierce generate modular -n 100 -k 100 - | pierce solve -", -89.1048);
}

TEST_F(Command, ConvertsWithoutLoss) {
  ASSERT_EQ(run("pierce convert \"$data/truss.dat-s\" a.cbf.gz && pierce convert a.cbf.gz a.dat && "
                "pierce convert a.dat a --to sdpa")
                .code,
            0);
  EXPECT_EQ(spell(read_problem(folder_.path("a"))),
            spell(read_problem(PIERCE_SOURCE_DIR "/data/truss.dat-s")));
  expect_refusal("pierce convert \"$data/design.cbf\" b.dat-s", "cannot hold a maximisation");
  expect_optimum("pierce convert \"$data/design.cbf\" - --minimize | pierce solve -",
                 -kBudgetOptima[0]);
}

TEST_F(Command, DescribesAFile) {
  const std::string text = run("pierce info \"$data/truss.dat-s\"").out;
  EXPECT_TRUE(contains(text, "27 (27 integer, 0 binary, 0 free)"));
  EXPECT_TRUE(contains(text, "2 of order 19"));
  EXPECT_TRUE(contains(text, "3.0e+00 to 5.0e+00 in 27 nonzeros"));
}

TEST_F(Command, HelpsWithCommonSlips) {
  expect_refusal("pierce solve h.dat-s --timelimit 5", "did you mean --time-limit?");
  expect_refusal("pierce solve h.dat-s h.sol", "did you mean --solution?");
  expect_refusal("pierce h.dat-s", "pierce solve FILE");
  expect_refusal("pierce solve h.dat-s --json --quiet", "a path must come before --quiet");
  expect_refusal("pierce solve \"$data/crane.json\"", "pierce truss");
  expect_refusal("pierce maxcut \"$data/petersen.rudy\" --to cbf", "--to needs --write");
  expect_refusal("pierce solve h.dat-s --checkpoint c >o; pierce solve h.dat-s --resume c --json c",
                 "uses this file");
  folder_.write("deep.json", std::string(300000, '[') + std::string(300000, ']'));
  expect_refusal("pierce check h.dat-s deep.json", "deep.json:1");
}

TEST_F(Command, BoundsThatCrossByRoundingMeet) {
  folder_.write("r.dat-s", "1\n1\n-2\n1\n0 1 1 1 3\n1 1 1 1 1\n0 1 2 2 -0.3\n1 1 2 2 -0.1\n");
  expect_optimum("pierce solve r.dat-s", 3);
}

TEST_F(Command, RefusesBadUsageAndInput) {
  folder_.write("bad", "1\n1\n2\n1\n1 1 3 1 1\n");
  folder_.write("bad.json", "{\n\"y\": [1,\n]}");
  folder_.write("short.json", "{\"y\": [1]}");
  const std::pair<const char*, const char*> cases[] = {
      {"", "a subcommand is missing"},
      {"solve", "FILE is required"},
      {"solve missing --json -", "missing:0: cannot open"},
      {"solve bad --json -", "bad:5: the row is '3'"},
      {"solve - <bad", "<stdin>:5: "},
      {"solve h.dat-s --fast", "--fast"},
      {"solve h.dat-s --gap -1", "option gap: '-1'"},
      {"solve h.dat-s --set gap", "NAME=VALUE"},
      {"solve h.dat-s --threads -1", "threads: '-1'"},
      {"solve h.dat-s --robust 3", "3,0.1"},
      {"solve h.dat-s --format cbf", "h.dat-s:1: "},
      {"solve h.dat-s --solution missing/a", "missing/a: cannot write"},
      {"solve h.dat-s --json ./h.dat-s", "uses this file"},
      {"solve h.dat-s --json a --solution a", "uses this file"},
      {"solve h.dat-s --start bad.json", "bad.json:3: this is not valid JSON"},
      {"check h.dat-s short.json", "short.json:1: the point has 1 values"},
      {"convert h.dat-s a.lp", "--to"},
      {"convert \"$data/budgets.cbf\" a.cbf", "CHANGE"},
      {"generate modular -n 0 a.cbf", "the order is 0"},
      {"generate unknown a.cbf", "Choose one of: modular"},
  };
  for (const auto& [arguments, cause] : cases)
    expect_refusal(std::string("pierce ") + arguments, cause);
  EXPECT_EQ(folder_.read("h.dat-s"), kHyperbola);
}

TEST_F(Command, LeavesNoHalfWrittenFile) {
  folder_.write("a.dat-s", "old");
  expect_refusal("ulimit -f 8; pierce generate modular a.dat-s", "a.dat-s: cannot write");
  EXPECT_EQ(folder_.read("a.dat-s"), "old");
  EXPECT_EQ(folder_.file_count(), 4);  // with h.dat-s, out and err
  expect_refusal("pierce solve h.dat-s >/dev/full", "<stdout>: cannot write");
}

}  // namespace
}  // namespace pierce::testing
