#include "pierce/truss.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "apps/models/sizes.h"
#include "apps/models/truss_model.h"
#include "apps/models/truss_rules.h"
#include "apps/models/truss_start.h"

namespace pierce::models {
namespace {

// The stiffness matrix is dense, and the number of bars grows with the square of this.
constexpr int kMostGridNodes = 2000;
// A bar that is as long as `max_length` up to rounding is kept.
constexpr double kLengthRounding = 1e-9;
// Bars below such a share of the thickest one may be what a solver left of a zero.
constexpr double kThinShares[] = {1e-4, 1e-6, 1e-8};
// Leaving them out may change the compliance or the frequency by this share.
constexpr double kHarmlessChange = 1e-5;

TrussDesign analyze_fully(const internal::GroundStructure& structure,
                          const internal::TrussChoice& choice) {
  TrussDesign design = structure.analyze(choice).design;
  if (structure.truss().min_frequency > 0) {
    design.frequency = structure.lowest_frequency(choice.areas);
  }
  return design;
}

TrussDesign design_at(const internal::TrussModel& model, std::span<const double> y) {
  const internal::GroundStructure& structure = model.structure();
  const internal::TrussChoice choice = model.choice_at(y);
  TrussDesign design = analyze_fully(structure, choice);
  const double thickest = *std::max_element(choice.areas.begin(), choice.areas.end());
  for (const double share : kThinShares) {
    internal::TrussChoice fewer = choice;
    for (double& area : fewer.areas) area = area < share * thickest ? 0 : area;
    if (fewer.areas == choice.areas) break;
    TrussDesign cleaner = analyze_fully(structure, fewer);
    if (cleaner.compliance <= design.compliance * (1 + kHarmlessChange) &&
        cleaner.volume >= design.volume * (1 - kHarmlessChange) &&
        cleaner.frequency.value_or(0) >= structure.truss().min_frequency * (1 - kHarmlessChange)) {
      return cleaner;
    }
  }
  return design;
}

std::string fault_of(const internal::TrussModel& model, Status status, std::span<const double> y) {
  if (status == Status::kInfeasible && std::isfinite(model.collapse_limit())) {
    return fmt::format("no design has a compliance below {:.3g}; max_compliance sets another limit",
                       model.collapse_limit());
  }
  if (status != Status::kOptimal) return {};
  // The solver's tolerance is one on a matrix, and may mean much more for a nearly loose design.
  constexpr double kComplianceTolerance = 1e-3;
  const Truss& truss = model.structure().truss();
  const bool is_minimized = truss.minimize == Truss::Objective::kCompliance;
  const double claimed = is_minimized ? model.problem().objective(y) : truss.max_compliance;
  const double compliance = design_at(model, y).compliance;
  if (std::isinf(compliance)) return "by a stiffness solve, the design does not carry its loads";
  if (compliance <= claimed * (1 + kComplianceTolerance)) return {};
  return fmt::format("a stiffness solve gives the compliance {:.7g}, not {:.7g}", compliance,
                     claimed);
}

}  // namespace

Truss truss_grid(std::span<const int> counts, std::array<double, 3> spacing, double max_length) {
  internal::require_between("the number of the grid's axes", std::ssize(counts), 2, 3);
  internal::require_limit("the grid's max_length", max_length);
  Truss grid{.dimension = int(counts.size())};
  std::array<int, 3> sizes = {1, 1, 1};
  for (int axis = 0; axis < grid.dimension; ++axis) {
    internal::require_between("the number of nodes along an axis", counts[axis], 1, kMostGridNodes);
    internal::require_positive("the grid's spacing", spacing[axis]);
    sizes[axis] = counts[axis];
  }
  const std::int64_t nodes = std::int64_t{sizes[0]} * sizes[1] * sizes[2];
  internal::require_between("the number of the grid's nodes", nodes, 2, kMostGridNodes);

  std::vector<std::array<int, 3>> places;
  for (int node = 0; node < nodes; ++node) {
    places.push_back({node / sizes[2] / sizes[1], node / sizes[2] % sizes[1], node % sizes[2]});
    auto& position = grid.nodes.emplace_back().position;
    for (int axis = 0; axis < grid.dimension; ++axis) {
      position[axis] = places[node][axis] * spacing[axis];
    }
  }
  for (int from = 0; from < nodes; ++from) {
    for (int to = from + 1; to < nodes; ++to) {
      int pieces = 0;
      for (int axis = 0; axis < 3; ++axis) {
        pieces = std::gcd(pieces, places[to][axis] - places[from][axis]);
      }
      const double length = internal::distance(grid.nodes[from].position, grid.nodes[to].position);
      if (pieces == 1 && length <= max_length * (1 + kLengthRounding))
        grid.bars.push_back({from, to});
    }
  }
  return grid;
}

Application<TrussDesign> truss(const Truss& truss, TrussFormulation formulation) {
  internal::require_valid(truss);
  formulation = internal::choose_formulation(truss, formulation);
  internal::GroundStructure structure(truss);
  internal::require_carried(structure);
  const auto model =
      std::make_shared<const internal::TrussModel>(std::move(structure), formulation);
  return {.problem = model->problem(),
          .find_start = [model] { return internal::find_truss_start(*model); },
          .answer = [model](std::span<const double> y) { return design_at(*model, y); },
          .find_fault = [model](Status status,
                                std::span<const double> y) { return fault_of(*model, status, y); }};
}

}  // namespace pierce::models
