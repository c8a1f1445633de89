// Eisenblätter's model. The binary Y_ij is 1 where nodes i and j share a part, and Y_ii = 1. Such a
// matrix belongs to a partition into at most k parts exactly if
//
//     k Y - J  is PSD,   where J is all ones.
//
// Row i of Y times the nodes' weights is the size of i's part. That leaves parts free to be empty,
// which a least size forbids. So r_i <= 1 - Y_ij for all j < i marks the first node of each part,
// and the r add up to k.
//
// Without limits on the sizes, the components of a large graph get a block each.
#include "pierce/graph.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "apps/models/partition_search.h"
#include "apps/models/sizes.h"
#include "model/formats/size_limits.h"
#include "pierce/check.h"

namespace pierce::models {
namespace {

constexpr double kSizeTolerance = 1e-9;
/// A smaller graph keeps one variable for every pair, which stored solutions and checkpoints
/// expect.
constexpr int kLargestUnsplit = 200;

// The variable of Y_ij. The r follow those of all pairs.
int pair_variable(int i, int j) { return i > j ? i * (i - 1) / 2 + j : pair_variable(j, i); }

PartitionRules completed(PartitionRules rules, int nodes) {
  internal::require_between("the number of nodes", nodes, 1, internal::kMostVariables);
  internal::require_between("the number of parts", rules.parts, 2, std::max(2, nodes));
  internal::require_amount("the least size", rules.min_size);
  internal::require_limit("the largest size", rules.max_size);
  if (rules.node_weights.empty()) rules.node_weights.assign(nodes, 1);
  if (std::ssize(rules.node_weights) != nodes) {
    throw InputError(
        fmt::format("there are {} node weights for {} nodes", rules.node_weights.size(), nodes));
  }
  for (const double weight : rules.node_weights)
    internal::require_amount("a node's weight", weight);
  return rules;
}

bool limits_sizes(const PartitionRules& rules) {
  const std::vector<double>& weights = rules.node_weights;
  return rules.min_size > 0 ||
         rules.max_size < std::accumulate(weights.begin(), weights.end(), 0.0);
}

// Some nodes of a graph, ascending, and the edges between them by their places in that list.
struct Subgraph {
  std::vector<int> nodes;
  std::vector<Graph::Edge> edges{};
};

// The whole graph, or else its components that have an edge with a weight.
std::vector<Subgraph> split(const Graph& graph, const PartitionRules& rules) {
  const bool splits = graph.nodes > kLargestUnsplit && !limits_sizes(rules);
  std::vector<int> roots(graph.nodes);
  if (splits) std::iota(roots.begin(), roots.end(), 0);
  const auto root_of = [&](int node) {
    while (roots[node] != node) node = roots[node] = roots[roots[node]];
    return node;
  };
  for (const auto& [from, to, weight] : graph.edges) {
    internal::require_between("an edge's node", from, 0, graph.nodes - 1);
    internal::require_between("an edge's node", to, 0, graph.nodes - 1);
    internal::require_finite("an edge's weight", weight);
    const int root = root_of(to);
    if (weight != 0) roots[root_of(from)] = root;
  }
  std::vector<Subgraph> subgraphs(graph.nodes);
  std::vector<int> places;
  for (int node = 0; node < graph.nodes; ++node) {
    std::vector<int>& own = subgraphs[root_of(node)].nodes;
    places.push_back(int(own.size()));
    own.push_back(node);
  }
  for (const auto& [from, to, weight] : graph.edges) {
    if (from != to && weight != 0)
      subgraphs[root_of(from)].edges.push_back({places[from], places[to], weight});
  }
  std::erase_if(subgraphs,
                [&](const Subgraph& own) { return own.nodes.size() < (splits ? 2 : 1); });
  for (const Subgraph& own : subgraphs) internal::require_pairs_size(int(own.nodes.size()), 2);
  return subgraphs;
}

// The weight between any two nodes, times `sign`.
internal::Square pair_weights(const Subgraph& graph, double sign) {
  internal::Square weights(int(graph.nodes.size()));
  for (const auto& [from, to, weight] : graph.edges)
    weights.set_symmetric(from, to, weights(from, to) + sign * weight);
  return weights;
}

void add_pairs(Problem& problem, const internal::Square& costs, int parts) {
  BlockBuilder block(costs.order());
  for (int i = 0; i < costs.order(); ++i) {
    block.add_entry(kConstant, i, i, parts - 1);
    for (int j = 0; j < i; ++j) {
      block.add_entry(kConstant, i, j, -1);
      block.add_entry(problem.add_variable({costs(i, j), 0, 1, true}), i, j, parts);
    }
  }
  problem.add_block(block.build());
}

void add_first_nodes(Problem& problem, int nodes, int parts) {
  Row count{.lower = double(parts)};
  for (int i = 0; i < nodes; ++i) {
    const int first = problem.add_variable({0, 0, 1});
    count.terms.push_back({first, 1});
    for (int j = 0; j < i; ++j) {
      problem.add_row({.terms = {{first, 1}, {pair_variable(i, j), 1}}, .upper = 1});
    }
  }
  problem.add_row(std::move(count));
}

void add_size_limits(Problem& problem, const PartitionRules& rules) {
  const std::vector<double>& weights = rules.node_weights;
  const int nodes = int(weights.size());
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (int i = 0; i < nodes; ++i) {
    Row row{.lower = rules.min_size > 0 ? rules.min_size - weights[i] : -kInfinity,
            .upper = rules.max_size - weights[i]};
    for (int j = 0; j < nodes; ++j) {
      if (j != i) row.terms.push_back({pair_variable(i, j), weights[j]});
    }
    problem.add_row(std::move(row));
  }
  const bool fewer_parts_fit = (rules.parts - 1) * rules.max_size >= total * (1 - kSizeTolerance);
  if (rules.min_size > 0 && fewer_parts_fit) add_first_nodes(problem, nodes, rules.parts);
}

std::vector<double> search_start(std::span<const Subgraph> subgraphs, const PartitionRules& rules,
                                 double cost_sign, int variable_count) {
  std::vector<double> y;
  std::vector<int> part;
  for (const Subgraph& own : subgraphs) {
    PartitionRules own_rules = rules;
    own_rules.node_weights.clear();
    for (const int node : own.nodes) own_rules.node_weights.push_back(rules.node_weights[node]);
    part = internal::search_partition(pair_weights(own, cost_sign), own_rules);
    for (std::size_t i = 0; i < part.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) y.push_back(part[i] == part[j] ? 1 : 0);
    }
  }
  for (auto node = part.begin(); std::ssize(y) < variable_count; ++node) {
    y.push_back(std::find(part.begin(), node, *node) == node ? 1 : 0);
  }
  return y;
}

// Each subgraph counts its parts from 0, and a node outside of them all is in part 0.
Partition partition_of(const Graph& graph, std::span<const Subgraph> subgraphs,
                       const PartitionRules& rules, std::span<const double> y) {
  Partition result{.part = std::vector<int>(graph.nodes)};
  for (const auto& [nodes, edges] : subgraphs) {
    for (int i = 0, parts = 0; i < std::ssize(nodes); ++i) {
      int mate = 0;
      while (mate < i && y[pair_variable(i, mate)] < 0.5) ++mate;
      result.part[nodes[i]] = mate < i ? result.part[nodes[mate]] : parts++;
    }
    y = y.subspan(nodes.size() * (nodes.size() - 1) / 2);
  }
  result.sizes.resize(std::ranges::max(result.part) + 1);
  for (int i = 0; i < graph.nodes; ++i) result.sizes[result.part[i]] += rules.node_weights[i];
  for (const auto& [from, to, weight] : graph.edges) {
    (result.part[from] == result.part[to] ? result.inside : result.cut) += weight;
  }
  return result;
}

// The objective is the cut with `rules.min_cut`, whatever the sense.
Application<Partition> build_partition(const Graph& graph, const PartitionRules& rules,
                                       Sense sense) {
  Application<Partition> application;
  Problem& problem = application.problem;
  const double sign = rules.min_cut ? -1 : 1;
  const std::vector<Subgraph> subgraphs = split(graph, rules);
  for (const Subgraph& own : subgraphs) add_pairs(problem, pair_weights(own, sign), rules.parts);
  if (limits_sizes(rules)) add_size_limits(problem, rules);
  double offset = 0;
  for (const auto& [from, to, weight] : graph.edges) {
    if ((from != to) == rules.min_cut) offset += weight;
  }
  problem.set_offset(offset);
  problem.set_sense(sense);

  application.find_start = [subgraphs, rules, problem, sign] {
    const double cost_sign = problem.sense() == Sense::kMinimize ? sign : -sign;
    const std::vector<double> y =
        search_start(subgraphs, rules, cost_sign, problem.variable_count());
    return check_point(problem, y).worst <= kSizeTolerance ? y : std::vector<double>();
  };
  application.answer = [graph, subgraphs, rules,
                        count = problem.variable_count()](std::span<const double> y) {
    internal::require_point(y, count);
    return partition_of(graph, subgraphs, rules, y);
  };
  return application;
}

}  // namespace

Application<Partition> partition(const Graph& graph, const PartitionRules& rules) {
  return build_partition(graph, completed(rules, graph.nodes), Sense::kMinimize);
}

Application<Partition> maxcut(const Graph& graph) {
  return build_partition(graph, completed({.min_cut = true}, graph.nodes), Sense::kMaximize);
}

}  // namespace pierce::models
