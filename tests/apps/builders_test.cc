// Graph, quadratic and sparse models against enumeration of the problems that they stand for.

#include <algorithm>
#include <numeric>

#include "pierce/graph.h"
#include "pierce/models.h"
#include "pierce/quadratic.h"
#include "pierce/sparse.h"
#include "tests/apps/enumeration.h"

namespace pierce::testing {
namespace {

using Digits = std::vector<int>;

// With loops and parallel edges.
models::Graph draw_graph(internal::Random& random) {
  models::Graph graph{4 + random.below(4)};
  for (int e = 0; e < 2 * graph.nodes; ++e) {
    graph.edges.push_back(
        {random.below(graph.nodes), random.below(graph.nodes), random.below(25) / 2.0 - 4});
  }
  return graph;
}

// Infinite if the sizes do not fit.
double partition_value(const models::Graph& graph, const models::PartitionRules& rules,
                       const Digits& part) {
  std::vector<double> sizes(rules.parts);
  for (int node = 0; node < graph.nodes; ++node) {
    sizes.at(part[node]) += rules.node_weights.empty() ? 1 : rules.node_weights[node];
  }
  for (const double size : sizes) {
    if (size < rules.min_size || size > rules.max_size) return kInfinity;
  }
  double value = 0;
  for (const auto& [from, to, weight] : graph.edges) {
    if ((part[from] != part[to]) == rules.min_cut) value += weight;
  }
  return value;
}

TEST(Partition, AgreesWithEnumeration) {
  for_each_seed(24, [](internal::Random& random) {
    const models::Graph graph = draw_graph(random);
    models::PartitionRules rules{.parts = 2 + random.below(2), .min_cut = random.chance(0.5)};
    for (int i = 0; i < graph.nodes; ++i) rules.node_weights.push_back(random.below(4));
    const double mean = 1.5 * graph.nodes / rules.parts;
    if (random.chance(0.6)) rules.min_size = std::floor(mean * random.uniform(0.3, 1));
    if (random.chance(0.6)) rules.max_size = std::ceil(mean * random.uniform(1, 1.5));
    const auto value = [&](const Digits& part) { return partition_value(graph, rules, part); };
    const double best = least_over_digits(graph.nodes, rules.parts, value);
    if (const auto answer = expect_solved(models::partition(graph, rules), best)) {
      EXPECT_EQ(value(answer->part), best);
      EXPECT_EQ(rules.min_cut ? answer->cut : answer->inside, best);
    }
  });
}

TEST(Partition, ALeastSizeLeavesNoPartEmpty) {
  const models::Graph path{4, {{0, 1, 3}, {1, 2, 1}, {2, 3, 2}}};
  expect_solved(models::partition(path, {.parts = 3, .min_cut = true}), 0);
  const auto application = models::partition(path, {.parts = 3, .min_size = 1, .min_cut = true});
  EXPECT_EQ(expect_solved(application, 3).value_or(models::Partition{}).part, Digits({0, 0, 1, 2}));
  EXPECT_FALSE(application.find_start().empty());
}

TEST(Maxcut, AgreesWithEnumeration) {
  for_each_seed(10, [](internal::Random& random) {
    const models::Graph graph = draw_graph(random);
    const auto cut = [&](const Digits& side) {
      return partition_value(graph, {.min_cut = true}, side);
    };
    const double best =
        -least_over_digits(graph.nodes, 2, [&](const Digits& side) { return -cut(side); });
    const auto application = models::maxcut(graph);
    if (const auto answer = expect_solved(application, best)) {
      EXPECT_EQ(cut(answer->part), best);
    }

    const Digits start = application.answer(application.find_start()).part;
    for (int node = 0; node < graph.nodes; ++node) {
      Digits moved = start;
      moved[node] ^= 1;
      EXPECT_LE(cut(moved), cut(start));
    }
  });
}

double sum_of(const std::vector<models::BinaryQuadratic::Product>& products, const Digits& x) {
  double sum = 0;
  for (const auto& [i, j, coefficient] : products) sum += coefficient * x[i] * x[j];
  return sum;
}

// A 5-cycle cuts 4 of its edges, a triangle 2, and a negative edge stays uncut.
TEST(Maxcut, SplitsALargeGraphIntoComponents) {
  models::Graph graph{3000, {{7, 2999, 2.5}, {10, 11, -1}, {11, 12, 0}}};
  for (int i = 0; i < 5; ++i) graph.edges.push_back({100 * (i + 1), 100 * ((i + 1) % 5 + 1), 1});
  for (int i = 0; i < 3; ++i) graph.edges.push_back({50 + i, 50 + (i + 1) % 3, 1});
  const auto application = models::maxcut(graph);
  EXPECT_EQ(application.problem.variable_count(), 1 + 1 + 10 + 3);
  EXPECT_EQ(application.find_start().size(), 15);
  const Result result = solve(application.problem);
  EXPECT_NEAR(result.objective.value(), 8.5, 1e-9);
  EXPECT_EQ(application.answer(result.y).cut, 8.5);
  EXPECT_EQ(solve(models::maxcut({3000}).problem).objective, 0);
}

TEST(BinaryQuadratic, AgreesWithEnumeration) {
  for_each_seed(24, [](internal::Random& random) {
    const int n = 1 + random.below(7);
    const auto draw_products = [&] {
      std::vector<models::BinaryQuadratic::Product> products(1 + random.below(2 * n));
      for (auto& product : products)
        product = {random.below(n), random.below(n), random.below(13) - 6.0};
      return products;
    };
    const double sign = random.chance(0.5) ? 1 : -1;
    models::BinaryQuadratic program{n, sign > 0 ? Sense::kMinimize : Sense::kMaximize,
                                    draw_products(), 2.5};
    for (int left = random.below(3); left > 0; --left) {
      const double lower = random.below(8) - 5;
      program.constraints.push_back({draw_products(), lower, lower + random.below(6)});
    }
    const auto value = [&](const Digits& x) {
      for (const auto& [products, lower, upper] : program.constraints) {
        if (sum_of(products, x) < lower || sum_of(products, x) > upper) return kInfinity;
      }
      return sign * (program.offset + sum_of(program.objective, x));
    };
    const double best = sign * least_over_digits(n, 2, value);
    if (const auto answer = expect_solved(models::binary_quadratic(program), best)) {
      EXPECT_EQ(sign * value(answer->x), best);
      EXPECT_EQ(answer->objective, best);
    }
  });
}

Eigen::MatrixXd draw_matrix(int rows, int columns, internal::Random& random) {
  Eigen::MatrixXd matrix(rows, columns);
  for (int i = 0; i < matrix.size(); ++i) matrix.data()[i] = random.nearly_normal();
  return matrix;
}

// The least value of the principal submatrices of order `size`.
template <class Value>
double least_over_supports(const Eigen::MatrixXd& matrix, int size, const Value& value) {
  return least_over_digits(int(matrix.rows()), 2, [&](const Digits& chosen) {
    Digits support;
    for (int j = 0; j < matrix.rows(); ++j) {
      if (chosen[j] == 1) support.push_back(j);
    }
    if (std::ssize(support) != size) return kInfinity;
    return value(Spectrum(Eigen::MatrixXd(matrix(support, support))), support);
  });
}

Eigen::VectorXd checked_vector(const models::SparseVector& answer, int nonzeros) {
  EXPECT_LE(std::ranges::count_if(answer.x, [](double value) { return value != 0; }), nonzeros);
  return Eigen::Map<const Eigen::VectorXd>(answer.x.data(), std::ssize(answer.x));
}

// With few whole rows, the relaxation's bound is 0 until nearly all variables are fixed.
TEST(BinaryQuadratic, WholeSquaresGetTheBoundOfTheirLattice) {
  constexpr int kCount = 16;
  int closed_at_root = 0;
  for (int seed = 0; seed < 12; ++seed) {
    internal::Random random(seed);
    models::BinaryQuadratic program{.variables = kCount};
    std::vector<double> squares(1 << kCount);
    for (int row = 0; row <= seed % 3; ++row) {
      std::vector<double> a(kCount);
      for (double& entry : a) entry = (1 + row) * (random.below(5) - 1);
      const double b = random.uniform(0, 9);
      program.offset += b * b;
      for (int i = 0; i < kCount; ++i) {
        program.objective.push_back({i, i, a[i] * (a[i] - 2 * b)});
        for (int j = 0; j < i; ++j) program.objective.push_back({i, j, 2 * a[i] * a[j]});
      }
      for (int x = 0; x < std::ssize(squares); ++x) {
        double residual = -b;
        for (int i = 0; i < kCount; ++i) residual += (x >> i & 1) * a[i];
        squares[x] += residual * residual;
      }
    }
    const double optimum = std::ranges::min(squares);
    const Problem problem = models::binary_quadratic(program).problem;
    const Result root =
        solve(problem, {.method = Method::kLowRank, .node_limit = 1, .disable = "heuristics"});
    EXPECT_LE(root.bound.value(), optimum + 1e-9) << seed;
    closed_at_root += *root.bound > optimum - 1e-6;
  }
  EXPECT_GE(closed_at_root, 9);
}

TEST(SparseLeastSquares, AgreesWithEnumeration) {
  for_each_seed(10, [](internal::Random& random) {
    const Eigen::MatrixXd a = draw_matrix(3 + random.below(12), 7, random);
    const Eigen::VectorXd b = draw_matrix(int(a.rows()), 1, random);
    const int nonzeros = 1 + random.below(3);
    const double ridge = random.uniform(0.05, 2);
    const Eigen::VectorXd side = a.transpose().lazyProduct(b);
    const double best = least_over_supports(
        a.transpose().lazyProduct(a), nonzeros, [&](const Spectrum& gram, const Digits& support) {
          const Eigen::VectorXd part = side(support);
          const Eigen::VectorXd turned = gram.vectors.transpose().lazyProduct(part);
          return (b.squaredNorm() -
                  (turned.array().square() / (gram.values.array() + ridge)).sum()) /
                 2;
        });
    const std::span values(b.data(), b.size());
    if (const auto answer =
            expect_solved(models::sparse_least_squares(a, values, nonzeros, ridge), best)) {
      const Eigen::VectorXd x = checked_vector(*answer, nonzeros);
      EXPECT_NEAR(((a.lazyProduct(x) - b).squaredNorm() + ridge * x.squaredNorm()) / 2, best, 1e-5);
      EXPECT_NEAR(answer->objective, best, 1e-5);
    }
  });
}

TEST(SparseEigenvalue, AgreesWithEnumeration) {
  for_each_seed(10, [](internal::Random& random) {
    const Eigen::MatrixXd half = draw_matrix(6, 6, random);
    const Eigen::MatrixXd matrix = half + half.transpose();
    const int nonzeros = 1 + random.below(3);
    const bool lowest = random.chance(0.5);
    const double best =
        (lowest ? 1 : -1) *
        least_over_supports(matrix, nonzeros, [&](const Spectrum& part, const Digits&) {
          return lowest ? part.values[0] : -part.values[nonzeros - 1];
        });
    const Sense sense = lowest ? Sense::kMinimize : Sense::kMaximize;
    if (const auto answer =
            expect_solved(models::sparse_eigenvalue(matrix, nonzeros, sense), best)) {
      const Eigen::VectorXd x = checked_vector(*answer, nonzeros);
      EXPECT_NEAR(x.norm(), 1, 1e-12);
      EXPECT_NEAR(x.dot(matrix.lazyProduct(x)), best, 1e-5);
      EXPECT_NEAR(answer->objective, best, 1e-5);
    }
  });
}

// The point of a lifted problem whose block has all of x.
std::vector<double> lifted(const Digits& x) {
  std::vector<double> y(x.begin(), x.end());
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) y.push_back(x[i] * x[j]);
  }
  return y;
}

TEST(Families, BinaryProgramsHaveOptimaOtherThanZero) {
  for (const Problem& problem : {models::random_boolean_least_squares({.columns = 8}),
                                 models::random_quadratic_knapsack(8)}) {
    const double sign = problem.sense() == Sense::kMinimize ? 1 : -1;
    const auto value = [&](const Digits& x) {
      const std::vector<double> y = lifted(x);
      return check_point(problem, y).worst < 1e-9 ? sign * problem.objective(y) : kInfinity;
    };
    const double best = least_over_digits(8, 2, value);
    EXPECT_LT(best, value(Digits(8, 0)) - 1);
    EXPECT_TRUE(std::isinf(value(Digits(8, 1))));
    expect_optimum(solve(problem), sign * best, 2e-5);
  }
}

// The same seed gives the same A and b, so three models must agree on them.
TEST(Families, RegressionsShareTheirData) {
  const models::RandomRegression settings{.rows = 6, .columns = 5, .nonzeros = 1, .seed = 3};
  const Problem boolean = models::random_boolean_least_squares(settings);
  const Problem eigenvalue = models::random_sparse_eigenvalue(settings, Sense::kMaximize);
  double least = kInfinity;
  for (int j = 0, diagonal = 5; j < 5; diagonal += 5 - j++) {
    const double square = eigenvalue.variables()[diagonal].cost;
    const double overlap = (square - boolean.variables()[j].cost) / 2;
    least = std::min(least, (boolean.offset() - overlap * overlap / (square + 1)) / 2);
  }
  expect_optimum(solve(models::random_sparse_least_squares(settings)), least, 2e-5);
}

TEST(Builders, RefuseBadData) {
  const models::Graph graph{3, {{0, 1}}};
  const Eigen::MatrixXd skew{{1, 2}, {3, 4}};
  const std::vector<double> b = {1, 2};
  const std::pair<std::string, std::string_view> cases[] = {
      {complaint([] {
         models::maxcut({2, {{0, 2}}});
       }),
       "an edge's node is 2"},
      {complaint([] {
         models::maxcut({2, {{0, 1, NAN}}});
       }),
       "an edge's weight is nan"},
      {complaint([] { models::partition({1'000'000}, {.min_size = 1}); }), "is 1000000"},
      {complaint([&] { models::partition(graph, {.parts = 4}); }), "the number of parts is 4"},
      {complaint([&] { models::partition(graph, {.node_weights = b}); }), "2 node weights for 3"},
      {complaint([&] { models::maxcut(graph).answer(b); }), "the point has 2 values"},
      {complaint([] {
         models::binary_quadratic({.variables = 2, .objective = {{0, 2, 1}}});
       }),
       "index is 2"},
      {complaint([&] { models::sparse_eigenvalue(skew, 1, Sense::kMinimize); }), "not symmetric"},
      {complaint([&] { models::sparse_least_squares(skew, b, 3, 1); }), "nonzeros is 3"},
      {complaint([&] { models::sparse_least_squares(skew, b, 1, 0); }), "the ridge is 0"},
      {complaint([&] { models::sparse_least_squares(skew, {}, 1, 1); }), "b has 0 values"}};
  for (const auto& [message, cause] : cases) EXPECT_TRUE(contains(message, cause));
}

}  // namespace
}  // namespace pierce::testing
