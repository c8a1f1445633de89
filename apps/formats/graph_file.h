// Graphs in the format of Rinaldi's rudy. Mistakes throw InputError as `file:line: cause`.
#pragma once

#include <vector>

#include "model/formats/line_reader.h"
#include "pierce/graph.h"

namespace pierce::internal {

models::Graph read_graph(LineReader reader);

/// A list of one number for each node.
std::vector<double> read_node_weights(LineReader reader, int nodes);

}  // namespace pierce::internal
