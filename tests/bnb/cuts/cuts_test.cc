// Every cut that relies on integrality must cut its point off, and keep every solution.
#include <gtest/gtest.h>

#include "bnb/cuts/lattice_cuts.h"
#include "bnb/cuts/mir.h"
#include "bnb/cuts/perspective_cuts.h"
#include "bnb/cuts/product_cuts.h"
#include "bnb/cuts/second_order_cuts.h"
#include "bnb/cuts/spectral_basis.h"
#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

using namespace internal;
using Point = std::vector<double>;

Structure structure_of(const Problem& problem) {
  Reduced reduced{problem};
  for (const Block& block : problem.blocks()) reduced.pencils.push_back(*Pencil::of(block));
  return Structure(std::move(reduced));
}

Point random_point(Dice& dice, int size, double low, double high) {
  Point y(size);
  for (double& value : y) value = dice.uniform(low, high);
  return y;
}

/// Returns how many cuts there are.
std::size_t expect_valid(std::span<const Affine> cuts, const Point& y,
                         std::span<const Point> solutions) {
  for (const Affine& cut : cuts) {
    EXPECT_LT(value_at(cut, y), 0);
    double least = kInfinity;
    for (const Point& solution : solutions) least = std::min(least, value_at(cut, solution));
    EXPECT_GE(least, -1e-9);
  }
  return cuts.size();
}

/// Adds a variable for each entry below the diagonal.
void add_entries(Problem& problem, BlockBuilder& block, int order, Variable variable,
                 double slope) {
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j < i; ++j) block.add_entry(problem.add_variable(variable), i, j, slope);
  }
}

TEST(Cuts, LatticeCutsKeepEveryPartition) {
  constexpr int kNodes = 6;
  Dice dice(1);
  for (const int parts : {2, 3, 4}) {
    Problem problem;
    BlockBuilder block(kNodes);
    MatrixXd constant = MatrixXd::Constant(kNodes, kNodes, -1.0 / (parts - 1));
    constant.diagonal().setOnes();
    block.set_matrix(kConstant, constant);
    add_entries(problem, block, kNodes, whole(0, 0, 1), parts / (parts - 1.0));
    problem.add_block(block.build());
    std::vector<Point> solutions;
    for (int code = 0; code < std::pow(parts, kNodes); ++code) {
      const auto part_of = [&](int i) { return code / int(std::pow(parts, i)) % parts; };
      Point& y = solutions.emplace_back();
      for (int i = 0; i < kNodes; ++i) {
        for (int j = 0; j < i; ++j) y.push_back(part_of(i) == part_of(j));
      }
    }
    const Structure structure = structure_of(problem);
    ASSERT_EQ(structure.lattices.size(), 1);
    std::size_t longest = 0;
    for (unsigned round = 0; round < 20; ++round) {
      double work = 0;
      const Point y = random_point(dice, problem.variable_count(), 0, round % 2 == 0 ? 1 : 0.15);
      const std::vector<Affine> cuts = find_lattice_cuts(structure.lattices[0], y, 50, round, work);
      expect_valid(cuts, y, solutions);
      for (const Affine& cut : cuts) longest = std::max(longest, cut.terms.size());
    }
    EXPECT_GE(longest, (parts + 1) * parts / 2);  // a clique inequality
  }
}

constexpr int kItems = 5;

/// The items, and then their products.
Problem knapsack_with_products() {
  Problem problem = make_problem(std::vector(kItems, whole(0, 0, 1)), {},
                                 {{{{0, 3}, {1, 4}, {2, 5}, {3, 2}, {4, 6}}, 2, 10}});
  BlockBuilder block(kItems + 1);
  block.add_entry(kConstant, kItems, kItems, 1);
  for (int i = 0; i < kItems; ++i) {
    block.add_entry(i, i, i, 1);
    block.add_entry(i, kItems, i, 1);
  }
  add_entries(problem, block, kItems, {}, 1);
  problem.add_block(block.build());
  return problem;
}

TEST(Cuts, TheSpectralBasisDiagonalisesTheObjective) {
  Problem problem = knapsack_with_products();
  const MatrixXd c = Dice(3).symmetric(kItems);
  for (int i = 0, product = kItems; i < kItems; ++i) {
    problem.set_variable(i, whole(c(i, i), 0, 1));
    for (int j = 0; j < i; ++j) problem.set_variable(product++, {2 * c(i, j)});
  }
  const Structure structure = structure_of(problem);
  const std::vector<Point> vectors = find_spectral_basis(structure.products.at(0), problem);
  ASSERT_EQ(vectors.size(), kItems);
  const MatrixXd basis =
      MatrixXd::NullaryExpr(kItems, kItems, [&](auto i, auto j) { return vectors[j][i]; });
  EXPECT_TRUE((basis.transpose() * basis).isIdentity(1e-9));
  EXPECT_TRUE((basis.transpose() * c * basis).isDiagonal(1e-6));
}

TEST(Cuts, CutsOnProductsKeepEveryKnapsack) {
  const Problem problem = knapsack_with_products();
  std::vector<Point> solutions;
  for (int code = 0; code < 1 << kItems; ++code) {
    Point y;
    for (int i = 0; i < kItems; ++i) y.push_back(code >> i & 1);
    for (int i = 0; i < kItems; ++i) {
      for (int j = 0; j < i; ++j) y.push_back(y[i] * y[j]);
    }
    if (std::abs(value_at(problem.rows()[0].terms, y) - 6) <= 4) solutions.push_back(y);
  }
  const Structure structure = structure_of(problem);
  const ProductCuts products(structure.products.at(0), problem);
  SecondOrderCuts second_order(structure.products.at(0));
  Dice dice(2);
  for (int v = 0; v < 40; ++v) second_order.add(random_point(dice, kItems, -1, 1));
  EXPECT_TRUE(second_order.project({}, solutions.back()).cuts.empty());
  double work = 0;
  for (unsigned round = 0; round < 20; ++round) {
    const Point y = random_point(dice, problem.variable_count(), 0, 1);
    EXPECT_GT(expect_valid(second_order.project({}, y).cuts, y, solutions), 0);
    EXPECT_GT(expect_valid(products.find(y, work), y, solutions), 0);
    EXPECT_GT(
        expect_valid(find_lattice_cuts(structure.lattices.at(0), y, 50, round, work), y, solutions),
        0);
  }
}

TEST(Cuts, PerspectiveCutsKeepEverySparseVector) {
  constexpr int kOrder = 4;
  // The switches, the diagonal, and the other entries.
  Problem problem = make_problem(std::vector(kOrder, whole(0, 0, 1)));
  BlockBuilder block(kOrder);
  Row trace{{}, -kInfinity, 3};
  for (int i = 0; i < kOrder; ++i) {
    const int entry = problem.add_variable({0, 0});
    block.add_entry(entry, i, i, 1);
    problem.add_row({{{entry, 1}, {i, -3}}, -kInfinity, 0});
    trace.terms.push_back({entry, i + 1.0});
  }
  add_entries(problem, block, kOrder, {}, 1);
  problem.add_row(trace);
  problem.add_block(block.build());
  Dice dice(3);
  std::vector<Point> solutions;
  for (int draw = 0; draw < 500; ++draw) {
    Point& y = solutions.emplace_back();
    VectorXd x = dice.matrix(kOrder, 1);
    for (int i = 0; i < kOrder; ++i) x[i] *= y.emplace_back(i == draw % kOrder || dice.chance(0.5));
    x *= std::sqrt(3 / x.cwiseAbs2().dot(VectorXd::LinSpaced(kOrder, 1, kOrder)));
    for (int i = 0; i < kOrder; ++i) y.push_back(x[i] * x[i]);
    for (int i = 0; i < kOrder; ++i) {
      for (int j = 0; j < i; ++j) y.push_back(x[i] * x[j]);
    }
  }
  const Structure structure = structure_of(problem);
  const PerspectiveCuts perspective(structure);
  for (Point y : std::span(solutions).first(20)) {
    for (int i = 0; i < kOrder; ++i) y[i] *= 0.6;
    double work = 0;
    EXPECT_GT(expect_valid(perspective.find(y, work), y, solutions), 0);
  }
}

// The columns are kOne, kShift, three integer ones, and a continuous one that is at most
// 2 y[2] - 1. The cut must hold at every vertex of the sets that fix the integer ones.
TEST(Cuts, RoundingKeepsEveryMixedIntegerPoint) {
  std::vector<RoundedColumn> columns{{1, 1},        {0, 0},       {0, 1, true},
                                     {-2, 1, true}, {0, 3, true}, {-1, 1}};
  columns[5].variable_bounds[1].push_back({2, 2, -1});
  const Vector unit = Vector::Ones(6);
  Dice dice(4);
  int count = 0;
  for (int round = 0; round < 600; ++round) {
    Vector y = Vector::Unit(6, kOne);
    for (int j = 2; j < 5; ++j) y[j] = dice.uniform(columns[j].lower, columns[j].upper);
    y[5] = dice.chance(0.5) ? -1 : 2 * y[2] - 1;
    std::array<std::vector<Term>, 2> terms;
    std::vector<RowSide> rows;
    for (std::vector<Term>& own : terms) {
      for (int j = 2; j < 6; ++j) own.push_back({j, dice.uniform(-1, 1) * (j == 5 ? 1 : 5)});
      rows.emplace_back(LpRow{own, activity(own, y), kInfinity, 0, nullptr}, y, unit);
    }
    RowSum sum;
    sum.reset(6);
    sum.add(rows[0], 1);
    if (round % 2 == 0) sum.add(rows[1], dice.uniform(-1, 1));
    double work = 0;
    Rounder rounder(columns, work);
    rounder.set_point(y);
    const std::optional<RoundedCut> found = rounder.round(sum, round % 4 == 0 ? -1 : 1);
    if (!found) continue;
    ++count;
    EXPECT_LT(activity(found->cut.terms, y), 0);
    for (int code = 0; code < 32; ++code) {
      Vector point(6);
      point << 1, 0, code & 1, (code >> 1 & 3) - 2, code >> 3, 0;
      double lowest = -1;
      double highest = 2 * point[2] - 1;
      for (const RowSide& row : rows) {
        const double root = (row.side - activity(row.terms, point)) / row.terms.back().coefficient;
        (row.terms.back().coefficient > 0 ? lowest : highest) =
            row.terms.back().coefficient > 0 ? std::max(lowest, root) : std::min(highest, root);
      }
      for (const double last : {lowest, highest}) {
        point[5] = last;
        EXPECT_TRUE(lowest > highest || activity(found->cut.terms, point) > -1e-9) << round;
      }
    }
  }
  EXPECT_GT(count, 100);
}

}  // namespace
}  // namespace pierce::testing
