#include "apps/formats/truss_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <set>
#include <utility>

#include "apps/formats/json_fields.h"
#include "model/text.h"

namespace pierce::internal {
namespace {

using Coordinates = std::array<double, 3>;
using models::Truss;

constexpr int kTrussVersion = 1;
constexpr int kLargestWhole = std::numeric_limits<int>::max();
// A position names a node if they differ by no more than this share of the truss's width.
constexpr double kPositionTolerance = 1e-6;

class TrussReader {
 public:
  explicit TrussReader(JsonField root) : root_(std::move(root)) {}

  TrussFile read() {
    read_version();
    root_.with_keys({"version", "title", "grid", "nodes", "bars", "supports", "masses",
                     "load_cases", "material", "areas", "actuators", "minimize", "max_volume",
                     "max_compliance", "max_displacement", "min_frequency", "buckling"});
    read_nodes();
    if (root_["bars"] || root_["nodes"]) read_bars();
    read_supports();
    if (root_["masses"]) read_masses();
    for (const JsonField& field : root_["load_cases"].items()) read_load_case(field);
    read_material();
    read_areas();
    if (root_["actuators"]) read_actuators();
    read_goal();
    return {root_["title"] ? root_["title"].text() : "", std::move(truss_)};
  }

 private:
  // It comes first, since a later version may have other keys.
  void read_version() const {
    const JsonField version = root_["version"];
    if (!version) version.fail(fmt::format("is missing; write \"version\": {}", kTrussVersion));
    if (version.number() == kTrussVersion) return;
    version.fail(
        fmt::format("is {}, but this Pierce reads version {}", version.number(), kTrussVersion));
  }

  void read_dimension(const JsonField& field) {
    truss_.dimension = int(field.items().size());
    if (truss_.dimension != 2 && truss_.dimension != 3) field.fail("must have 2 or 3 numbers");
  }

  Coordinates read_vector(const JsonField& field,
                          double (JsonField::*read_one)() const = &JsonField::number) const {
    const std::vector<JsonField> items = field.items();
    if (std::ssize(items) != truss_.dimension) {
      field.fail(fmt::format("must have {} numbers, one for each axis", truss_.dimension));
    }
    Coordinates vector{};
    for (int axis = 0; axis < truss_.dimension; ++axis) vector[axis] = (items[axis].*read_one)();
    return vector;
  }

  std::string spell_position(const Coordinates& position) const {
    std::string text;
    for (int axis = 0; axis < truss_.dimension; ++axis) {
      text += fmt::format("{}{:.7g}", axis == 0 ? "[" : ", ", position[axis]);
    }
    return text + "]";
  }

  void read_grid(const JsonField& grid) {
    grid.with_keys({"nodes", "spacing", "max_length"});
    read_dimension(grid["nodes"]);
    std::vector<int> counts;
    for (const JsonField& count : grid["nodes"].items())
      counts.push_back(count.whole(1, kLargestWhole));
    Coordinates spacing{};
    if (grid["spacing"].is(JsonTree::Kind::kList)) {
      spacing = read_vector(grid["spacing"], &JsonField::positive);
    } else {
      spacing.fill(grid["spacing"].positive_or(1));
    }
    const double max_length = grid["max_length"].positive_or(kInfinity);
    try {
      truss_ = models::truss_grid(counts, spacing, max_length);
    } catch (const InputError& error) {
      grid.fail(fmt::format("cannot be built: {}", error.what()));
    }
    for (Truss::Node& node : truss_.nodes) node.name = spell_position(node.position);
  }

  void read_nodes() {
    if (bool(root_["grid"]) == bool(root_["nodes"])) root_.fail("must have either grid or nodes");
    if (root_["grid"]) {
      read_grid(root_["grid"]);
    } else {
      for (const JsonField& node : root_["nodes"].items(JsonTree::Kind::kObject)) {
        if (truss_.nodes.empty()) read_dimension(node);
        node.require_printable(node.key());
        truss_.nodes.push_back({.position = read_vector(node), .name = node.key()});
      }
    }
    for (int node = 0; node < std::ssize(truss_.nodes); ++node) {
      named_[truss_.nodes[node].name] = node;
      width_ = std::max(width_, offset(node, truss_.nodes[0].position));
    }
  }

  double offset(int node, const Coordinates& position) const {
    const Coordinates& own = truss_.nodes[node].position;
    return std::hypot(own[0] - position[0], own[1] - position[1], own[2] - position[2]);
  }

  int read_node(const JsonField& field) const {
    if (field.is(JsonTree::Kind::kText)) {
      const auto found = named_.find(field.text());
      if (found == named_.end()) field.fail("names the unknown node " + quote(field.text()));
      return found->second;
    }
    if (field && !field.is(JsonTree::Kind::kList)) field.fail("must be a node's name or position");
    const Coordinates position = read_vector(field);
    int nearest = 0;
    for (int node = 1; node < std::ssize(truss_.nodes); ++node) {
      if (offset(node, position) < offset(nearest, position)) nearest = node;
    }
    if (offset(nearest, position) <= kPositionTolerance * width_) return nearest;
    field.fail(fmt::format("is {}, where there is no node; the nearest is at {}",
                           spell_position(position),
                           spell_position(truss_.nodes[nearest].position)));
  }

  void read_bars() {
    truss_.bars.clear();
    std::set<std::pair<int, int>> joined;
    for (const JsonField& bar : root_["bars"].items()) {
      const std::vector<JsonField> ends = bar.items();
      if (ends.size() != 2) bar.fail("must be a list of two nodes");
      const int from = read_node(ends[0]);
      const int to = read_node(ends[1]);
      if (offset(from, truss_.nodes[to].position) == 0) bar.fail("has both ends in one place");
      if (!joined.insert(std::minmax(from, to)).second) bar.fail("repeats an earlier bar");
      truss_.bars.push_back({from, to});
    }
  }

  void read_supports() {
    const std::string axes = std::string("XYZ").substr(0, truss_.dimension);
    for (const JsonField& support : root_["supports"].items()) {
      support.with_keys({"node", "fixed"});
      Truss::Node& node = truss_.nodes[read_node(support["node"])];
      const std::string fixed = support["fixed"] ? to_upper(support["fixed"].text()) : axes;
      if (fixed.empty() || fixed.find_first_not_of(axes) != std::string::npos) {
        support["fixed"].fail(fmt::format("is {}, but must be some of the letters {}",
                                          quote(support["fixed"].text()),
                                          truss_.dimension == 2 ? "xy" : "xyz"));
      }
      for (const char axis : fixed) node.fixed[axes.find(axis)] = true;
    }
  }

  void read_masses() {
    for (const JsonField& mass : root_["masses"].items()) {
      mass.with_keys({"node", "mass"});
      truss_.nodes[read_node(mass["node"])].mass += mass["mass"].positive();
    }
  }

  Truss::Load read_load(const JsonField& forces) const {
    Truss::Load load;
    for (const JsonField& force : forces.items()) {
      force.with_keys({"node", "force"});
      load.push_back({read_node(force["node"]), read_vector(force["force"])});
    }
    return load;
  }

  void read_load_case(const JsonField& field) {
    field.with_keys({"name", "forces", "ellipsoid"});
    if (bool(field["forces"]) == bool(field["ellipsoid"])) {
      field.fail("must have either forces or an ellipsoid");
    }
    Truss::LoadCase& load_case = truss_.load_cases.emplace_back();
    load_case.name = field["name"] ? field["name"].text() : "";
    if (load_case.name.empty()) load_case.name = std::to_string(truss_.load_cases.size());
    if (field["forces"]) {
      load_case.loads = {read_load(field["forces"])};
      return;
    }
    for (const JsonField& axis : field["ellipsoid"].items())
      load_case.loads.push_back(read_load(axis));
    if (load_case.loads.size() < 2) field["ellipsoid"].fail("must have two or more half-axes");
  }

  void read_material() {
    const JsonField material = root_["material"];
    material.with_keys({"modulus", "density", "max_tension", "max_compression"});
    truss_.material = {.modulus = material["modulus"].positive_or(1),
                       .density = material["density"].amount(),
                       .max_tension = material["max_tension"].positive_or(kInfinity),
                       .max_compression = material["max_compression"].positive_or(kInfinity)};
  }

  void read_areas() {
    const JsonField areas = root_["areas"];
    areas.with_keys({"max", "step", "list"});
    truss_.areas = {.max = areas["max"].positive_or(kInfinity),
                    .step = areas["step"].positive_or(0)};
    if (!areas["list"]) return;
    // Every bar may be left out, so a listed 0 says nothing new.
    for (const JsonField& area : areas["list"].items()) {
      if (area.amount() > 0) truss_.areas.list.push_back(area.amount());
    }
    if (truss_.areas.list.empty()) areas["list"].fail("has no positive area");
  }

  void read_actuators() {
    const JsonField actuators = root_["actuators"];
    actuators.with_keys({"count", "max_force", "min_area"});
    truss_.actuators = {.count = actuators["count"].whole(0, kLargestWhole),
                        .max_force = actuators["max_force"].positive(),
                        .min_area = actuators["min_area"].amount()};
  }

  void read_goal() {
    const std::string goal(trim(root_["minimize"].text()));
    if (equals_ignoring_case(goal, "volume")) {
      truss_.minimize = Truss::Objective::kVolume;
    } else if (!equals_ignoring_case(goal, "compliance")) {
      root_["minimize"].fail(fmt::format("is {}, but must be compliance or volume", quote(goal)));
    }
    truss_.max_volume = root_["max_volume"].positive_or(kInfinity);
    truss_.max_compliance = root_["max_compliance"].positive_or(kInfinity);
    truss_.max_displacement = root_["max_displacement"].positive_or(kInfinity);
    truss_.min_frequency = root_["min_frequency"].amount();
    truss_.buckling = root_["buckling"].flag();
  }

  JsonField root_;
  Truss truss_;
  std::map<std::string, int> named_;
  double width_ = 0;
};

}  // namespace

TrussFile read_truss(LineReader reader) {
  const JsonTree root = read_json_tree(reader);
  return TrussReader(JsonField(reader, root)).read();
}

}  // namespace pierce::internal
