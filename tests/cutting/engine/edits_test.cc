// Every warm answer must be the cold one.
#include <map>
#include <thread>

#include "pierce/relaxation.h"
#include "tests/support/expect.h"
#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

/// A block in the first `count` variables that has the origin inside.
Block random_block(Dice& dice, int order, int count) {
  std::vector<MatrixXd> matrices{std::sqrt(order) * MatrixXd::Identity(order, order)};
  for (int j = 0; j < count; ++j) matrices.push_back(dice.symmetric(order));
  return make_block(matrices);
}

class Editor {
 public:
  Editor(Dice& dice, Relaxation& relaxation) : dice_(dice), relaxation_(relaxation) {}

  void edit() {
    const int count = relaxation_.problem().variable_count();
    const auto rows = static_cast<int>(relaxation_.problem().rows().size());
    const int j = dice_.whole(0, count - 1);
    const double value = dice_.uniform(-1.5, 1.5);
    switch (dice_.whole(0, 11)) {
      case 0:
        return relaxation_.set_bounds(j, value, value + dice_.whole(0, 2));
      case 1:
        return relaxation_.set_bounds(j, -kInfinity, dice_.chance(0.5) ? value : kInfinity);
      case 2:
      case 3:
        return void(relaxation_.add_row(random_row(count)));
      case 4:
        return rows > 0 ? relaxation_.remove_row(dice_.whole(0, rows - 1)) : void();
      case 5:
        return rows > 0 ? relaxation_.set_row_sides(dice_.whole(0, rows - 1), value, value + 1)
                        : void();
      case 6: {
        const VectorXd costs = dice_.matrix(count, 1);
        return relaxation_.set_objective({costs.data(), std::size_t(count)}, value);
      }
      case 7:  // unbounded until a bound, a row or a block catches it
        return count < 6 ? void(relaxation_.add_variable({value})) : void();
      case 8:
        return void(relaxation_.add_block(random_block(dice_, 5, count)));
      case 9:
        return snapshots_.push_back(relaxation_.snapshot());
      default:
        return relaxation_.restore(
            snapshots_[dice_.whole(0, static_cast<int>(snapshots_.size()) - 1)]);
    }
  }

 private:
  Row random_row(int count) {
    Row row{{}, dice_.uniform(-1.5, 0.5)};
    for (int j = 0; j < count; ++j) row.terms.push_back({j, dice_.uniform(-1, 1)});
    if (dice_.chance(0.2)) {
      row.upper = row.lower;
    } else if (dice_.chance(0.3)) {
      row.budget = 2;
      row.deviation = 0.2;
    }
    return row;
  }

  Dice& dice_;
  Relaxation& relaxation_;
  std::vector<Relaxation::Snapshot> snapshots_{relaxation_.snapshot()};
};

void compare_sequence(int seed, int order, int edits, std::map<Status, int>& seen) {
  Dice dice(seed);
  Relaxation warm(make_problem({{1}, {-1}, {0.5}}, {random_block(dice, order, 3)}));
  Editor editor(dice, warm);
  for (int step = 0; step < edits; ++step) {
    SCOPED_TRACE(::testing::Message() << "seed " << seed << ", step " << step);
    editor.edit();
    const Method method =
        order > 100 ? Method::kAuto : kMethods[seed % 5 == 4 ? step % 4 : seed % 5];
    const RelaxationResult result = warm.solve({.method = method});
    const RelaxationResult cold =
        Relaxation(warm.problem(), {.method = Method::kBarrier}).solve({.gap = 1e-7});
    ASSERT_NE(cold.status, Status::kInaccurate) << cold.reason;
    ASSERT_EQ(to_string(result.status), to_string(cold.status)) << result.reason;
    if (cold.status == Status::kOptimal) expect_optimum(result, *cold.objective);
    ++seen[cold.status];
  }
}

TEST(Edits, WarmAnswersEqualColdOnes) {
  std::map<Status, int> seen;
  for (int seed = 0; seed < 40; ++seed) compare_sequence(seed, 6, 30, seen);
  compare_sequence(1, 220, 12, seen);
  for (const Status status : {Status::kOptimal, Status::kInfeasible, Status::kUnbounded}) {
    EXPECT_GT(seen[status], 30) << to_string(status);
  }
}

TEST(Edits, MistakesChangeNothing) {
  Relaxation relaxation(make_problem({{3}, {4}}, {disc()}));
  EXPECT_THROW(relaxation.set_bounds(2, 0, 1), InputError);
  EXPECT_THROW(relaxation.set_bounds(0, std::nan(""), 1), InputError);
  EXPECT_THROW(relaxation.set_objective(std::vector{1.0, kInfinity}), InputError);
  EXPECT_THROW(relaxation.remove_row(0), InputError);
  EXPECT_THROW(relaxation.add_row({{{5, 1}}, 0}), InputError);
  EXPECT_THROW(relaxation.add_block(disc(0, 2)), InputError);
  EXPECT_THROW(relaxation.restore({}), InputError);
  EXPECT_THROW(relaxation.restore(Relaxation(Problem()).snapshot()), InputError);
  EXPECT_THROW(relaxation.solve({.gap = -1}), InputError);
  expect_optimum(relaxation.solve(), -5);
}

TEST(Requests, ACutoffOrWholeValuesEndTheSolveEarly) {
  Dice dice(5);
  const Planted planted = plant_optimum(dice, 20, 6, 2, Storage::kDense);
  for (const Method method : {Method::kProjective, Method::kBarrier}) {
    const auto solve = [&](const Request& request) {
      return Relaxation(planted.problem, {.method = method}).solve(request);
    };
    const RelaxationResult full = solve({});
    const RelaxationResult cut = solve({.cutoff = planted.optimum - 0.1});
    EXPECT_EQ(cut.status, Status::kCutoff);
    EXPECT_GE(cut.bound, planted.optimum - 0.1);
    EXPECT_LE(cut.bound, planted.optimum);
    EXPECT_LT(cut.iterations, full.iterations);
    EXPECT_EQ(solve({.work_limit = full.work / 3}).status, Status::kIterationLimit);
    const RelaxationResult whole = solve({.integral_objective = true});
    EXPECT_EQ(whole.status, Status::kOptimal);
    EXPECT_EQ(std::ceil(whole.bound.value()), std::ceil(planted.optimum));
    EXPECT_EQ(std::ceil(whole.objective.value()), std::ceil(planted.optimum));
    EXPECT_LT(whole.iterations, full.iterations);
  }
}

// At (-0.6, -0.8) the disc's normal is (3, 4); with y0 >= 0 the bound takes all of the first cost.
TEST(Requests, ReturnDualsAndReducedCosts) {
  for (const Method method : kMethods) {
    Relaxation relaxation(make_problem({{3, 0}, {4}}, {disc()}, {{{{1, 2}}, -1}}),
                          {.method = method});
    const RelaxationResult result = relaxation.solve();
    expect_optimum(result, -2);
    EXPECT_NEAR(result.reduced_costs.at(0), 3, 1e-4);
    EXPECT_NEAR(result.dual.value().rows.at(0), 2, 1e-4);
  }
}

TEST(Threads, IndependentSolversGiveTheResultsOfSerialOnes) {
  Dice dice(11);
  const Planted planted = plant_optimum(dice, 30, 6, 2, Storage::kMixed);
  const auto solve = [&](int t) {
    return Relaxation(planted.problem, {.method = kMethods[t % 4]}).solve().y;
  };
  std::array<std::vector<double>, 8> points;
  {
    std::vector<std::jthread> threads;
    threads.reserve(points.size());
    for (int t = 0; t < points.size(); ++t) threads.emplace_back([&, t] { points[t] = solve(t); });
  }
  for (int t = 0; t < points.size(); ++t) EXPECT_EQ(points[t], solve(t));
}

}  // namespace
}  // namespace pierce::testing
