// Problem, BlockBuilder and the options.

#include <algorithm>
#include <functional>
#include <random>
#include <tuple>

#include "model/text.h"
#include "pierce/options.h"
#include "pierce/result.h"
#include "tests/model/files.h"

namespace pierce::testing {
namespace {

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

Problem two_variables() {
  Problem problem;
  problem.add_variable({.cost = 2});
  problem.add_variable({.cost = -1, .lower = 0, .upper = 1, .integer = true});
  return problem;
}

TEST(Problem, SortsAddsUpAndDropsTerms) {
  Problem problem = two_variables();
  EXPECT_EQ(problem.add_row({{{1, 1}, {0, 2}, {1, 3}}}), 0);
  EXPECT_EQ(problem.add_row({{{0, 1}, {1, 5}, {0, -1}}}), 1);
  EXPECT_EQ(spell(problem.rows()[0].terms), " 2*y0 4*y1");
  EXPECT_EQ(spell(problem.rows()[1].terms), " 5*y1");
}

TEST(Problem, EvaluatesItsObjective) {
  Problem problem = two_variables();
  problem.set_offset(10);
  EXPECT_EQ(problem.objective(std::vector{3.0, 1.0}), 15);
  EXPECT_THROW(problem.objective(std::vector{3.0}), InputError);
}

TEST(Problem, AcceptsCrossedBounds) {
  Problem problem;
  problem.add_variable({.lower = 1, .upper = 0});
  EXPECT_EQ(problem.variables()[0].lower, 1);
}

TEST(Problem, NamesMistakesAndStaysAsItWas) {
  Problem p = two_variables();
  const std::string before = spell(p);
  BlockBuilder block(2);
  block.add_entry(2, 0, 0, 1);
  const std::pair<std::function<void()>, std::string_view> mistakes[] = {
      {[&] { p.add_variable({.cost = kNan}); }, "variable 2: the cost is nan"},
      {[&] { p.add_variable({.lower = kInfinity}); }, "lower bound"},
      {[&] { p.set_variable(0, {.upper = kNan}); }, "variable 0: the upper bound"},
      {[&] { p.set_variable(2, {}); }, "no variable 2"},
      {[&] { p.set_row(0, {}); }, "no row 0"},
      {[&] { p.set_offset(kInfinity); }, "offset"},
      {[&] {
         p.add_row({{{-1, 1}}});
       },
       "row 0: there is no variable -1"},
      {[&] {
         p.add_row({{{0, 1e308}, {0, 1e308}}});
       },
       "coefficient is inf"},
      {[&] { p.add_row({.indicator = 0}); }, "not binary"},
      {[&] { p.add_row({.budget = -1}); }, "negative"},
      {[&] { p.add_block(block.build()); }, "block 0: there is no variable 2"},
      {[&] {
         p.add_cone({ConeKind::kExponential, {{}, {}}});
       },
       "3 members"},
      {[&] {
         p.add_cone({ConeKind::kRotated, {{}}});
       },
       "needs 2 or more"},
      {[&] {
         p.add_cone({ConeKind::kPower, {{}, {}, {}}, {1, 0}});
       },
       "not positive"},
      {[&] {
         p.add_cone({ConeKind::kPower, {{}, {}}});
       },
       "1 to 2 weights"},
      {[&] { p.add_constraint(nullptr); }, "null"},
  };
  for (const auto& [mistake, cause] : mistakes) EXPECT_TRUE(contains(complaint(mistake), cause));
  EXPECT_EQ(spell(p), before);
}

TEST(Problem, KeepsAnIndicatorBinary) {
  Problem p;
  for (int j = 0; j < 2; ++j) p.add_variable({0, 0, 1, true});
  p.add_row({{{1, 1}}, 1, kInfinity, 0});
  EXPECT_TRUE(contains(complaint([&] { p.set_variable(0, {0, 0, 2, true}); }), "stay binary"));
  EXPECT_TRUE(contains(complaint([&] { p.set_variable(0, {0, 0, 1}); }), "stay binary"));
  p.set_variable(0, {0, 1, 1, true});
  p.set_variable(1, {0, 0, 2});
  EXPECT_EQ(p.variables()[1].upper, 2);
}

TEST(BlockBuilder, TakesEntriesMatricesAndFactors) {
  const double matrix[] = {1, 2, 2, 0};
  const double factors[] = {1, 3, 0, 0};
  BlockBuilder builder(2);
  builder.set_low_rank(2, {factors, 2, 2}, std::vector{2.0, 1.0});
  builder.add_entry(kConstant, 0, 1, 1);
  builder.add_entry(kConstant, 1, 0, 0.5);
  builder.add_entry(1, 1, 1, 1);
  builder.add_entry(1, 1, 1, -1);
  builder.set_matrix(0, {matrix, 2, 2});
  const Block block = builder.build();
  EXPECT_EQ(spell(block), "block 2: -1(1,0)=1.5 0(0,0)=1 0(1,0)=2 2(0,0)=2 2(1,0)=6 2(1,1)=18\n");
  EXPECT_EQ(block.data().sparse.variables, std::vector{kConstant});
  EXPECT_EQ(block.data().dense.variables, std::vector{0});
  EXPECT_EQ(block.data().low_rank.weights, std::vector{2.0});
  EXPECT_EQ(spell(builder.build()), "block 2:\n");
}

TEST(BlockBuilder, NamesMistakes) {
  const double lopsided[] = {1, 2, 3, 4};
  const double ones[] = {1, 1, 1, 1};
  BlockBuilder b(2);
  b.add_entry(0, 0, 0, 1);
  b.set_matrix(1, {ones, 2, 2});
  const std::pair<std::function<void()>, std::string_view> mistakes[] = {
      {[&] { BlockBuilder(0).build(); }, "order is 0"},
      {[&] { b.add_entry(0, 2, 0, 1); }, "outside"},
      {[&] { b.add_entry(-2, 0, 0, 1); }, "negative"},
      {[&] { b.add_entry(kConstant, 0, 0, kNan); }, "constant matrix: entry (0, 0) is nan"},
      {[&] { b.add_entry(1, 0, 0, 1); }, "given already"},
      {[&] {
         b.set_matrix(0, {ones, 2, 2});
       },
       "given already"},
      {[&] {
         b.set_matrix(2, {lopsided, 2, 2});
       },
       "not symmetric"},
      {[&] {
         b.set_matrix(2, {ones, 1, 4});
       },
       "1 by 4"},
      {[&] {
         b.set_low_rank(2, {ones, 2, 2}, std::vector{1.0});
       },
       "1 weights"},
      {[&] {
         b.set_low_rank(2, {ones, 2, 1}, std::vector{kNan});
       },
       "weight 0"},
  };
  for (const auto& [mistake, cause] : mistakes) EXPECT_TRUE(contains(complaint(mistake), cause));
  EXPECT_EQ(spell(b.build()), "block 2: 0(0,0)=1 1(0,0)=1 1(1,0)=1 1(1,1)=1\n");
}

// The densities lie on both sides of each threshold, and the block is large enough to be mapped.
TEST(BlockBuilder, StoresShuffledEntriesByTheirDensity) {
  constexpr int kOrder = 400;
  const double densities[] = {0.001, 0.1, 1, 0.05, 0.2, 0.4, 0.9};
  std::mt19937 random(1);
  std::vector<std::tuple<int, int, int, double>> entries;
  for (int v = 0; v < std::ssize(densities); ++v) {
    for (int column = 0; column < kOrder; ++column) {
      for (int row = column; row < kOrder; ++row) {
        if (double(random()) > densities[v] * double(std::mt19937::max())) continue;
        entries.emplace_back(v, row, column, 1 + random() % 1000);
      }
    }
  }
  auto shuffled = entries;
  std::shuffle(shuffled.begin(), shuffled.end(), random);
  BlockBuilder builder(kOrder);
  for (const auto& [v, row, column, value] : shuffled) builder.add_entry(v, column, row, value);
  const Block block = builder.build();

  decltype(entries) stored;
  for_each_entry(block.data(), [&](int v, const internal::Entry& entry) {
    stored.emplace_back(v, entry.row, entry.column, entry.value);
  });
  EXPECT_TRUE(stored == entries);
  EXPECT_EQ(block.data().sparse.variables, (std::vector{0, 1, 3, 4}));
  EXPECT_EQ(block.data().dense.variables.size(), 3);
}

TEST(BlockBuilder, HoldsASparseBlockThatWouldNotFitDense) {
  constexpr int kOrder = 5'000'000;
  BlockBuilder builder(kOrder);
  for (int i = 0; i < kOrder; i += 1000) builder.add_entry(0, i, kOrder - 1, 1);
  EXPECT_EQ(stored_bytes(builder.build().data()), 5000 * sizeof(internal::Entry));
}

TEST(Options, ReadBackWhatTheyDescribe) {
  Options changed;
  set_option(changed, "method", "Barrier");
  set_option(changed, "time-limit", " 2.5 ");
  set_option(changed, "node_limit", "1e3");
  set_option(changed, "relax", "yes");
  Options copy;
  for (const OptionInfo& info : describe_options(changed)) set_option(copy, info.name, info.value);
  EXPECT_EQ(copy.method, Method::kBarrier);
  EXPECT_EQ(copy.time_limit, 2.5);
  EXPECT_EQ(copy.node_limit, 1000);
  EXPECT_EQ(copy.iteration_limit, kNoLimit);
  EXPECT_TRUE(copy.relax);
  EXPECT_NO_THROW(validate(copy));
}

TEST(Options, NameTheOptionTheValueAndTheRule) {
  Options options;
  const auto refusal = [&](const char* name, const char* value) {
    return complaint([&] { set_option(options, name, value); });
  };
  EXPECT_EQ(refusal("gap", "-1"), "option gap: '-1' is not a number from 0 to 1000");
  EXPECT_TRUE(contains(refusal("gap", "nan"), "not a number"));
  EXPECT_TRUE(contains(refusal("seed", "1.5"), "whole number"));
  EXPECT_TRUE(contains(refusal("method", "simplex"), "one of auto, projective"));
  EXPECT_TRUE(contains(refusal("gapp", "1"), "no option 'gapp'; the options are method, gap"));
  EXPECT_EQ(options.gap, Options().gap);
  EXPECT_TRUE(contains(complaint([] { validate({.time_limit = -3}); }), "time_limit: '-3'"));
}

TEST(Status, HasTheNamesOfTheReport) {
  EXPECT_EQ(to_string(Status::kOptimal), "optimal");
  EXPECT_EQ(to_string(Status::kIterationLimit), "iteration_limit");
}

TEST(Messages, QuoteAccentsAsTextAndHiddenBytesAsCodes) {
  EXPECT_EQ(internal::quote("K\u00F6nig \u6885"), "'K\u00F6nig \u6885'");
  EXPECT_EQ(internal::quote("\xE9t\x1B\u200B"), R"('\xe9t\x1b\xe2\x80\x8b')");
}

}  // namespace
}  // namespace pierce::testing
