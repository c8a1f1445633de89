// `pierce partition` and `pierce maxcut`.

#include <fmt/core.h>

#include <utility>

#include "apps/commands/application_command.h"
#include "apps/formats/graph_file.h"

namespace pierce::internal {
namespace {

JsonTree describe_partition(const models::Partition& partition, const Console& console) {
  console.field("cut", show_value(partition.cut));
  console.field("inside", show_value(partition.inside));
  JsonTree parts(JsonTree::Kind::kList);
  for (int part = 0; part < std::ssize(partition.sizes); ++part) {
    std::vector<int> nodes;
    std::vector<std::string> words = {fmt::format("size {}:", show_value(partition.sizes[part]))};
    for (int node = 0; node < std::ssize(partition.part); ++node) {
      if (partition.part[node] != part) continue;
      nodes.push_back(node + 1);
      words.push_back(std::to_string(node + 1));
    }
    print_words(console, fmt::format("part {}", part + 1), words);
    parts.items.push_back(
        JsonTree().set("size", partition.sizes[part]).set("nodes", JsonTree::list_of(nodes)));
  }
  return JsonTree().set("cut", partition.cut).set("inside", partition.inside).set("parts", parts);
}

int run_graph(const ApplicationArguments& arguments, bool is_maxcut) {
  return run_application(arguments, "partition", [&](const FileOpener& open) -> Subject {
    const models::Graph graph = read_graph(open(arguments.solve.input.path));
    models::PartitionRules rules = arguments.rules;
    if (arguments.weights)
      rules.node_weights = read_node_weights(open(*arguments.weights), graph.nodes);
    try {
      auto built = is_maxcut ? models::maxcut(graph) : models::partition(graph, rules);
      return {.problem = std::move(built.problem),
              .find_start = std::move(built.find_start),
              .describe = [answer = std::move(built.answer)](auto y, const Console& console) {
                return describe_partition(answer(y), console);
              }};
    } catch (const InputError& error) {
      blame_input(arguments, error);
    }
  });
}

}  // namespace

int run_partition(const ApplicationArguments& arguments) { return run_graph(arguments, false); }
int run_maxcut(const ApplicationArguments& arguments) { return run_graph(arguments, true); }

}  // namespace pierce::internal
