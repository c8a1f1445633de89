// Round trips through every format, solution files, and files that appear whole or not at all.

#include <algorithm>
#include <cmath>
#include <random>

#include "model/formats/solution_file.h"
#include "tests/model/files.h"

namespace pierce::testing {
namespace {

namespace fs = std::filesystem;

// Random problems in the form that a reader gives: rows have two terms or more, and one side.
class RandomProblems {
 public:
  explicit RandomProblems(int seed) : random_(seed) {}

  Problem next(Format format) {
    Problem problem;
    for (int count = 2 + below(5); count > 0; --count) {
      problem.add_variable({number(), bound(-kInfinity), bound(kInfinity), below(3) == 0});
    }
    const int binary = problem.add_variable({number(), 0, 1, true});
    for (int count = below(4); count > 0; --count) {
      Row row{terms(problem), number()};
      if (format == Format::kSdpa && below(2) == 0) row.indicator = binary;
      if (format == Format::kCbf && below(2) == 0) row.upper = row.lower;
      problem.add_row(row);
    }
    for (int count = below(3); count > 0; --count) problem.add_block(block(problem));
    if (format != Format::kCbf) return problem;
    problem.set_sense(below(2) == 0 ? Sense::kMinimize : Sense::kMaximize);
    problem.set_offset(number());
    for (int count = below(4); count > 0; --count) problem.add_cone(cone(problem));
    return problem;
  }

 private:
  int below(int count) { return static_cast<int>(random_() % count); }
  double number() { return std::ldexp(double(std::int64_t(random_())), below(60) - 90); }
  double bound(double none) { return below(3) == 0 ? none : below(2) == 0 ? 0 : number(); }

  std::vector<Term> terms(const Problem& problem) {
    return {{0, number()}, {1 + below(problem.variable_count() - 1), number()}};
  }

  Block block(const Problem& problem) {
    const int order = 1 + below(8);
    BlockBuilder builder(order);
    for (int v = kConstant; v < problem.variable_count(); ++v) {
      if (below(5) == 0) {
        std::vector<double> factor(order);
        std::generate(factor.begin(), factor.end(), [&] { return number(); });
        builder.set_low_rank(v, {factor.data(), order, 1}, std::vector{number()});
        continue;
      }
      for (int count = below(3 * order); count > 0; --count) {
        builder.add_entry(v, below(order), below(order), number());
      }
    }
    return builder.build();
  }

  Cone cone(const Problem& problem) {
    Cone result{static_cast<ConeKind>(below(6))};
    for (int i = 0; i < 3; ++i) result.members.push_back({terms(problem), number()});
    if (result.kind >= ConeKind::kPower) result.weights = {std::abs(number()), 1};
    if (!result.weights.empty() && below(2) == 0) {
      result.weights.push_back(2);
      result.members.emplace_back();
    }
    return result;
  }

  std::mt19937_64 random_;
};

TEST(Writing, RoundTripsLoseNothing) {
  const ScratchFolder folder;
  for (const Format format : {Format::kSdpa, Format::kDenseSdpa, Format::kCbf}) {
    for (int seed = 0; seed < 60; ++seed) {
      const Problem problem = RandomProblems(seed).next(format);
      const std::string path = folder.path(seed % 2 == 0 ? "a" : "a.gz");
      write_problem(problem, path, format);
      const internal::ProblemFile file = internal::read_file(path);
      ASSERT_EQ(spell(file.problems.front()), spell(problem)) << "seed " << seed;
      EXPECT_EQ(file.format, format);
    }
  }
  EXPECT_TRUE(folder.read("a.gz").starts_with("\x1F\x8B"));
}

TEST(Writing, SpellsARangeAsTwoRowsInSdpa) {
  Problem problem;
  problem.add_variable({.cost = 0.1});
  problem.add_variable({.upper = 4});
  problem.add_row({{{0, 1}, {1, 2}}, -1, 3});
  const ScratchFolder folder;
  write_problem(problem, folder.path("a"), Format::kSdpa);
  EXPECT_EQ(folder.read("a"),
            "2\n1\n-3\n0.1 0\n0 1 1 1 -1\n0 1 2 2 -3\n0 1 3 3 -4\n1 1 1 1 1\n1 1 2 2 -1\n"
            "2 1 1 1 2\n2 1 2 2 -2\n2 1 3 3 -1\n");
}

TEST(Writing, RoundTripsTheEmptyProblem) {
  const ScratchFolder folder;
  for (const Format format : {Format::kSdpa, Format::kDenseSdpa, Format::kCbf}) {
    write_problem(Problem(), folder.path("a"), format);
    EXPECT_EQ(spell(read_problem(folder.path("a"))), "min 0\n");
  }
}

TEST(Writing, RefusesWhatTheFormatCannotHold) {
  const ScratchFolder folder;
  const auto refusal = [&](Format format, const std::function<void(Problem&)>& change) {
    Problem problem;
    problem.add_variable({1, 0, 1, true});
    change(problem);
    return complaint([&] { write_problem(problem, folder.path("a"), format); });
  };
  EXPECT_TRUE(contains(refusal(Format::kSdpa, [](Problem& p) { p.set_sense(Sense::kMaximize); }),
                       "maximisation"));
  EXPECT_TRUE(contains(refusal(Format::kSdpa, [](Problem& p) { p.set_offset(1); }), "constant"));
  EXPECT_TRUE(
      contains(refusal(Format::kSdpa, [](Problem& p) { p.add_cone({.members = {{}}}); }), "cones"));
  EXPECT_TRUE(contains(refusal(Format::kCbf, [](Problem& p) { p.add_row({.indicator = 0}); }),
                       "CBF cannot hold indicator"));
  EXPECT_TRUE(
      contains(refusal(Format::kCbf, [](Problem& p) { p.add_row({.budget = 1, .deviation = 1}); }),
               "robust"));
  EXPECT_EQ(folder.file_count(), 0);
}

TEST(OutputFile, LeavesTheOldFileUntilItCommits) {
  const ScratchFolder folder;
  const std::string path = folder.write("a", "old");
  internal::OutputFile(path).write(std::string(1 << 20, 'x'));
  EXPECT_EQ(folder.read("a"), "old");
  EXPECT_EQ(folder.file_count(), 1);
}

TEST(OutputFile, KeepsLinksAndPermissions) {
  const ScratchFolder folder;
  const fs::perms private_file = fs::perms::owner_read | fs::perms::owner_write;
  fs::permissions(folder.write("a", "old"), private_file);
  fs::create_symlink("a", folder.path("link"));
  internal::OutputFile out(folder.path("link"));
  out.write("new");
  out.commit();
  EXPECT_EQ(folder.read("a"), "new");
  EXPECT_TRUE(fs::is_symlink(folder.path("link")));
  EXPECT_EQ(fs::status(folder.path("a")).permissions(), private_file);
  EXPECT_EQ(folder.file_count(), 2);
}

TEST(OutputFile, NamesPathsThatCannotBeWritten) {
  const ScratchFolder folder;
  const auto refusal = [&](const char* name) {
    return complaint([&] { internal::OutputFile::require_writable(folder.path(name)); });
  };
  EXPECT_TRUE(contains(refusal("missing/a"), "missing/a: cannot write: No such file"));
  EXPECT_TRUE(contains(refusal("."), "Is a directory"));
  EXPECT_EQ(refusal("a"), "accepted");
  EXPECT_EQ(folder.file_count(), 0);
}

internal::SolutionFile parse_solution(std::string_view text) {
  internal::LineReader reader(internal::open_memory(text), "f", 1e9);
  Problem problem;
  problem.add_variable();
  problem.add_variable();
  return read_solution(reader, problem, {{2, 0}, {-3}});
}

// The rows are y0 >= 0, 4 y0 >= 8 and y0 + y1 >= 1. The second gives the bound that binds.
TEST(Solution, IsWrittenInTheBlocksOfTheFile) {
  const internal::ProblemFile file = parse_file(
      "2\n2\n2 -3\n1 1\n0 1 1 2 -1\n1 1 1 1 1\n2 1 2 2 1\n1 2 1 1 1\n1 2 2 2 4\n0 2 2 2 8\n"
      "1 2 3 3 1\n2 2 3 3 1\n0 2 3 3 1\n");
  const Result result{.y = {2, 0.5},
                      .dual = Dual{.rows = {7}, .factors = {{0, {1, 0}, {1, -0.5}}}},
                      .reduced_costs = {0.75, 0}};
  const ScratchFolder folder;
  internal::OutputFile out(folder.path("a"));
  write_solution(file.problems.front(), file.layout.value(), result, out);
  out.commit();
  EXPECT_EQ(folder.read("a"),
            "2 0.5\n1 1 1 1 2\n1 1 1 2 1\n1 1 2 2 0.5\n1 2 1 1 2\n1 2 3 3 1.5\n"
            "2 1 1 1 0.25\n2 1 1 2 -0.5\n2 1 2 2 1\n2 2 2 2 0.1875\n2 2 3 3 7\n");
  const internal::SolutionFile solution = parse_solution(folder.read("a"));
  EXPECT_EQ(solution.y, result.y);
  EXPECT_EQ(solution.dual.at(0).at(1).value, -0.5);
  EXPECT_EQ(solution.dual.at(1).size(), 2);
}

TEST(Solution, IsCheckedAgainstTheProblem) {
  const auto refusal = [](const char* text) { return complaint([&] { parse_solution(text); }); };
  EXPECT_EQ(parse_solution("1\n2\n").y, (std::vector{1.0, 2.0}));
  EXPECT_TRUE(contains(refusal("1 2 3\n"), "f:1: the point has 3 values"));
  EXPECT_TRUE(contains(refusal("1\n1 1 1 1 1\n"), "f:2: the point has 1 values"));
  EXPECT_TRUE(contains(refusal("1 nan\n"), "finite"));
  EXPECT_TRUE(contains(refusal("1 2\n3 1 1 1 1\n"), "f:2: the matrix number"));
  EXPECT_TRUE(contains(refusal("1 2\n2 1 1 1 1\n2 1 1 1 2\n"), "f:3: duplicate"));
}

}  // namespace
}  // namespace pierce::testing
