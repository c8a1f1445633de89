#include "model/parts.h"

#include <algorithm>

#include "model/text.h"

namespace pierce::internal {
namespace {

// In the order of the enumeration.
constexpr std::array<std::string_view, kPartCount> kPartNames = {"fixed_variables",
                                                                 "aggregation",
                                                                 "singleton_rows",
                                                                 "redundant_rows",
                                                                 "parallel_rows",
                                                                 "parallel_columns",
                                                                 "bound_tightening",
                                                                 "coefficient_tightening",
                                                                 "dual_fixing",
                                                                 "sole_locks",
                                                                 "cliques",
                                                                 "probing",
                                                                 "integral_objective",
                                                                 "ordered_choices",
                                                                 "products",
                                                                 "dgz",
                                                                 "dzi",
                                                                 "2ml",
                                                                 "2mp",
                                                                 "2mv",
                                                                 "prop_ub",
                                                                 "tb",
                                                                 "tm",
                                                                 "diagonal_blocks",
                                                                 "one_variable_blocks",
                                                                 "redundant_blocks",
                                                                 "duplicate_blocks",
                                                                 "constant_rows",
                                                                 "hidden_equations",
                                                                 "completion",
                                                                 "big_m",
                                                                 "node_rows",
                                                                 "node_prop_ub",
                                                                 "node_tb",
                                                                 "node_faces",
                                                                 "mir_cuts",
                                                                 "gomory_cuts",
                                                                 "cone_cuts",
                                                                 "switched_cones",
                                                                 "lattice_cuts",
                                                                 "product_cuts",
                                                                 "perspective_cuts",
                                                                 "spectral_cuts",
                                                                 "second_order_cuts",
                                                                 "dual_cuts",
                                                                 "sparse_cuts",
                                                                 "rounding",
                                                                 "hyperplanes",
                                                                 "diving",
                                                                 "local_search",
                                                                 "rins",
                                                                 "warm_nodes",
                                                                 "strong_branching",
                                                                 "curvature",
                                                                 "reduced_costs",
                                                                 "conflicts",
                                                                 "enumeration"};
static_assert(!kPartNames.back().empty());

/// Parts that are gone. Switching one off is still accepted, and does nothing.
constexpr std::array<std::string_view, 1> kFormerParts = {"dense_simplex"};

struct PartGroup {
  std::string_view name;
  Part first;
  Part last;
};

constexpr PartGroup kPartGroups[] = {{"presolve", Part::kFixedVariables, Part::kBigM},
                                     {"node_presolve", Part::kNodeRows, Part::kNodeFaces},
                                     {"cuts", Part::kMirCuts, Part::kSparseCuts},
                                     {"heuristics", Part::kRounding, Part::kRins}};

std::optional<PartGroup> find_parts(std::string_view name) {
  for (const PartGroup& group : kPartGroups) {
    if (equals_ignoring_case(name, group.name)) return group;
  }
  for (std::size_t p = 0; p < kPartCount; ++p) {
    if (equals_ignoring_case(name, kPartNames[p])) return PartGroup{name, Part(p), Part(p)};
  }
  return std::nullopt;
}

}  // namespace

std::string_view name_of(Part part) { return kPartNames[static_cast<std::size_t>(part)]; }

std::optional<Parts> Parts::without(std::string_view list) {
  Parts parts;
  while (!list.empty()) {
    const std::size_t comma = std::min(list.find(','), list.size());
    const std::string_view name = trim(list.substr(0, comma));
    list.remove_prefix(std::min(comma + 1, list.size()));
    const auto is_named = [&](std::string_view former) {
      return equals_ignoring_case(name, former);
    };
    if (name.empty() || std::ranges::any_of(kFormerParts, is_named)) continue;
    const std::optional<PartGroup> group = find_parts(name);
    if (!group) return std::nullopt;
    for (auto p = std::size_t(group->first); p <= std::size_t(group->last); ++p)
      parts.off_[p] = true;
  }
  return parts;
}

std::string Parts::known_names() {
  std::string names;
  for (const PartGroup& group : kPartGroups) names.append(group.name).append(", ");
  for (const std::string_view name : kPartNames) names.append(name).append(", ");
  return names.substr(0, names.size() - 2);
}

void Parts::switch_off_presolve() { off_ |= without("presolve")->off_; }

Tally& Tally::operator+=(const Tally& other) {
  for (std::size_t p = 0; p < kPartCount; ++p) counts_[p] += other.counts_[p];
  return *this;
}

std::vector<Counter> Tally::counters() const {
  std::vector<Counter> counters;
  for (std::size_t p = 0; p < kPartCount; ++p) {
    if (counts_[p] != 0) counters.push_back({std::string(kPartNames[p]), counts_[p]});
  }
  return counters;
}

}  // namespace pierce::internal
