// `pierce truss`, and its report.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "apps/commands/application_command.h"
#include "apps/formats/truss_drawing.h"
#include "apps/formats/truss_file.h"

namespace pierce::internal {
namespace {

using models::Truss;
using models::TrussDesign;

using Table = std::vector<std::vector<std::string>>;

// The first two columns hold names, and the others numbers.
void print_table(const Console& console, const Table& table) {
  constexpr std::size_t kNameColumns = 2;
  std::vector<std::size_t> widths(table.front().size());
  for (const auto& row : table) {
    for (std::size_t c = 0; c < row.size(); ++c) widths[c] = std::max(widths[c], row[c].size());
  }
  for (const auto& row : table) {
    std::string line;
    for (std::size_t c = 0; c < row.size(); ++c) {
      line += c < kNameColumns ? fmt::format("{:<{}}  ", row[c], widths[c])
                               : fmt::format("{:>{}}", row[c], widths[c] + 2);
    }
    console.line(line);
  }
}

Table bar_table(const Truss& truss, const TrussDesign& design) {
  const bool has_actuators = truss.actuators.count > 0;
  const double noise = negligible_force(design);
  const auto show_force = [&](double force) {
    return fmt::format("{:.6g}", std::abs(force) > noise ? force : 0);
  };
  Table table = {{"from", "to", "area"}};
  for (const Truss::LoadCase& load_case : truss.load_cases) {
    const std::string which = truss.load_cases.size() > 1 ? " " + load_case.name : "";
    table[0].push_back("force" + which);
    if (has_actuators) table[0].push_back("actuator" + which);
  }
  for (std::size_t bar = 0; bar < truss.bars.size(); ++bar) {
    if (design.areas[bar] == 0) continue;
    table.push_back({truss.nodes[truss.bars[bar].from].name, truss.nodes[truss.bars[bar].to].name,
                     fmt::format("{:.6g}", design.areas[bar])});
    for (const TrussDesign::Response& response : design.responses) {
      table.back().push_back(show_force(response.forces[bar]));
      if (!has_actuators) continue;
      table.back().push_back(has_actuator(design, bar) ? show_force(response.actuator_forces[bar])
                                                       : "-");
    }
  }
  return table;
}

void print_design(const Console& console, const Truss& truss, const TrussDesign& design) {
  const Table table = bar_table(truss, design);
  console.field("bars", fmt::format("{} built", table.size() - 1));
  console.field("volume", show_value(design.volume));
  console.field("compliance", show_value(design.compliance) + " by a stiffness solve");
  for (std::size_t c = 0; c < truss.load_cases.size() && truss.load_cases.size() > 1; ++c) {
    console.field("", fmt::format("{} in load case {}", show_value(design.responses[c].compliance),
                                  truss.load_cases[c].name));
  }
  if (design.frequency) console.field("frequency", show_value(design.frequency));
  console.line("");
  print_table(console, table);
}

JsonTree bar_json(const Truss& truss, const TrussDesign& design, std::size_t bar) {
  std::vector<double> forces;
  std::vector<double> actuator_forces;
  for (const TrussDesign::Response& response : design.responses) {
    forces.push_back(response.forces[bar]);
    actuator_forces.push_back(response.actuator_forces[bar]);
  }
  JsonTree json;
  json.set("from", truss.nodes[truss.bars[bar].from].name)
      .set("to", truss.nodes[truss.bars[bar].to].name)
      .set("area", design.areas[bar])
      .set("forces", JsonTree::list_of(forces));
  if (has_actuator(design, bar)) json.set("actuator_forces", JsonTree::list_of(actuator_forces));
  return json;
}

JsonTree design_json(const Truss& truss, const TrussDesign& design) {
  const auto vector_json = [&](const std::array<double, 3>& vector) {
    return JsonTree::list_of(std::span(vector).first(truss.dimension));
  };
  JsonTree load_cases(JsonTree::Kind::kList);
  for (std::size_t c = 0; c < truss.load_cases.size(); ++c) {
    JsonTree forces(JsonTree::Kind::kList);
    for (const auto& [node, force] : design.responses[c].load) {
      forces.items.push_back(
          JsonTree().set("node", truss.nodes[node].name).set("force", vector_json(force)));
    }
    load_cases.items.push_back(JsonTree()
                                   .set("name", truss.load_cases[c].name)
                                   .set("compliance", design.responses[c].compliance)
                                   .set("forces", forces));
  }
  JsonTree nodes(JsonTree::Kind::kObject);
  for (const Truss::Node& node : truss.nodes) nodes.set(node.name, vector_json(node.position));
  JsonTree bars(JsonTree::Kind::kList);
  for (std::size_t bar = 0; bar < truss.bars.size(); ++bar) {
    if (design.areas[bar] > 0) bars.items.push_back(bar_json(truss, design, bar));
  }
  JsonTree json;
  json.set("volume", design.volume).set("compliance", design.compliance);
  if (design.frequency) json.set("frequency", *design.frequency);
  return json.set("load_cases", load_cases).set("nodes", nodes).set("bars", bars);
}

}  // namespace

int run_truss(const ApplicationArguments& arguments) {
  return run_application(arguments, "truss", [&](const FileOpener& open) -> Subject {
    const auto file =
        std::make_shared<const TrussFile>(read_truss(open(arguments.solve.input.path)));
    try {
      auto built = models::truss(file->truss, arguments.formulation);
      const auto describe = [file, answer = built.answer](auto y, const Console& console) {
        const TrussDesign design = answer(y);
        print_design(console, file->truss, design);
        return design_json(file->truss, design);
      };
      const auto draw = [file, answer = built.answer](auto y) {
        return draw_truss(file->title, file->truss, answer(y));
      };
      return {std::move(built.problem),
              std::move(built.find_start),
              describe,
              draw,
              std::move(built.find_fault),
              true};
    } catch (const InputError& error) {
      blame_input(arguments, error);
    }
  });
}

}  // namespace pierce::internal
