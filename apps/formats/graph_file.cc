#include "apps/formats/graph_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "apps/formats/records.h"
#include "model/formats/size_limits.h"

namespace pierce::internal {

models::Graph read_graph(LineReader reader) {
  std::vector<std::string_view> fields = next_record(reader);
  if (fields.size() != 2) {
    reader.fail("a graph starts with a line of two numbers, its nodes and its edges" +
                (fields.empty() ? "" : ", not with " + quote(reader.text())));
  }
  models::Graph graph{int(reader.integer(fields[0], "the number of nodes", 1, kMostVariables))};
  const std::int64_t edges = reader.integer(fields[1], "the number of edges", 0, kMostVariables);
  reader.require_memory(0.5 * graph.nodes * graph.nodes);

  std::map<std::pair<int, int>, std::uint32_t> lines;
  std::size_t width = 0;
  while (!(fields = next_record(reader)).empty()) {
    if (std::ssize(graph.edges) == edges) {
      reader.fail(fmt::format("there are more than the {} edges that the first line gives", edges));
    }
    if (width == 0) width = fields.size() == 2 ? 2 : 3;
    if (fields.size() != width) {
      reader.fail(fmt::format("this edge is {}, but must be two nodes{}", quote(reader.text()),
                              width == 2 ? ", as the first one is" : " and a weight"));
    }
    const int from = int(reader.integer(fields[0], "the first node", 1, graph.nodes));
    const int to = int(reader.integer(fields[1], "the second node", 1, graph.nodes));
    // Some programs list every edge in both directions, and others mean two edges.
    if (const auto [place, fresh] = lines.emplace(std::minmax(from, to), reader.line()); !fresh) {
      reader.fail(
          fmt::format("the edge between {} and {} is on line {} already", from, to, place->second));
    }
    graph.edges.push_back(
        {from - 1, to - 1, width == 2 ? 1 : reader.number(fields[2], "the weight")});
  }
  if (std::ssize(graph.edges) < edges) {
    reader.fail(fmt::format("the file ends after {} of its {} edges", graph.edges.size(), edges));
  }
  return graph;
}

std::vector<double> read_node_weights(LineReader reader, int nodes) {
  std::vector<double> weights;
  for (std::vector<std::string_view> fields; !(fields = next_record(reader)).empty();) {
    for (const std::string_view field : fields) {
      if (std::ssize(weights) == nodes) {
        reader.fail(fmt::format("there are more weights than the graph's {} nodes", nodes));
      }
      weights.push_back(reader.number(field, "the weight"));
      if (weights.back() < 0) reader.fail(fmt::format("the weight {} is negative", quote(field)));
    }
  }
  if (std::ssize(weights) < nodes) {
    reader.fail(
        fmt::format("there are {} weights for the graph's {} nodes", weights.size(), nodes));
  }
  return weights;
}

}  // namespace pierce::internal
