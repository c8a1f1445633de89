#include "apps/models/truss_model.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "apps/models/sizes.h"
#include "model/formats/size_limits.h"

namespace pierce::internal {
namespace {

using models::Truss;
using models::TrussFormulation;

// An integer variable this near to a whole number is that number.
constexpr double kNearlyIntegralPoint = 1e-5;
// An actuator whose force is below this share of the largest load does nothing.
constexpr double kIdleForce = 1e-6;
// 0.3 is three steps of 0.1, although the quotient is below 3.
constexpr double kStepRounding = 1e-9;
// Beyond this, whole numbers of steps cannot be told from others.
constexpr double kMostSteps = 1e9;
constexpr double kCollapseFactor = 1e4;
// The most variables, rows and entries for one area of one bar under one load.
constexpr double kItemsPerArea = 8;

double step_count(const Truss::Areas& areas) {
  return std::floor(areas.max / areas.step + kStepRounding);
}

Values list_areas(const Truss::Areas& areas, TrussFormulation formulation) {
  Values list = areas.list;
  if (list.empty() && formulation == TrussFormulation::kBigM) {
    for (int steps = 1; steps <= step_count(areas); ++steps) list.push_back(steps * areas.step);
  }
  std::sort(list.begin(), list.end());
  list.erase(std::unique(list.begin(), list.end()), list.end());
  return list;
}

void append(std::vector<Term>& sum, const std::vector<Term>& terms, double factor) {
  for (const Term& term : terms) sum.push_back({term.variable, factor * term.coefficient});
}

}  // namespace

TrussModel::TrussModel(GroundStructure structure, TrussFormulation formulation)
    : structure_(std::move(structure)),
      listed_(list_areas(structure_.truss().areas, formulation)),
      areas_(structure_.bars()),
      cases_(structure_.truss().load_cases.size()) {
  const Truss& truss = structure_.truss();
  require_bytes(kBytesPerItem * kItemsPerArea * structure_.bars() * double(listed_.size() + 1) *
                double(cases_.size()));
  for (int bar = 0; bar < structure_.bars(); ++bar) {
    if (!structure_.member(bar).direction.empty()) useful_bars_.push_back(bar);
  }
  choose_units();
  add_areas();
  add_compliance();
  add_actuators();
  for (int c = 0; c < std::ssize(cases_); ++c) {
    if (formulation == TrussFormulation::kSemidefinite) {
      add_compliance_block(c);
      continue;
    }
    add_bar_forces(c);
    if (compliance_ >= 0 || std::isfinite(truss.max_compliance)) add_energies(c);
    if (formulation == TrussFormulation::kBigM) add_displacements(c);
  }
  if (truss.min_frequency > 0) add_frequency_block();
}

void TrussModel::choose_units() {
  const Truss& truss = structure_.truss();
  auto& [length, force, area, displacement] = units_;
  length = kInfinity;
  for (const int bar : useful_bars_) length = std::min(length, structure_.member(bar).length);
  for (const Truss::LoadCase& load_case : truss.load_cases) {
    for (const Truss::Load& load : load_case.loads) {
      for (const double value : structure_.on_freedoms(load)) {
        force = std::max(force, std::abs(value));
      }
    }
  }
  // A design has about as many bars as there are freedoms.
  const double span = length * structure_.freedoms();
  const double likely_area =
      truss.minimize == Truss::Objective::kCompliance
          ? truss.max_volume / span
          : force * force * span / (truss.material.modulus * truss.max_compliance);
  area = !listed_.empty()       ? listed_.back()
         : truss.areas.step > 0 ? truss.areas.step
                                : std::min(likely_area, truss.areas.max);
  if (truss.areas.step > 0 && std::min(likely_area, truss.areas.max) > kMostSteps * area &&
      listed_.empty()) {
    throw InputError("areas.step is too small beside the areas that are needed; leave it out");
  }
  displacement = force * length / (truss.material.modulus * area);
  if (!std::isnormal(compliance_unit()) || !std::isnormal(area * length)) {
    throw InputError("the forces, lengths, areas and modulus are too far apart to compute with");
  }
}

void TrussModel::add_areas() {
  const Truss& truss = structure_.truss();
  const double volume_unit = units_.area * units_.length;
  const double price = truss.minimize == Truss::Objective::kVolume ? volume_unit : 0;
  const bool stepped = truss.areas.step > 0;
  const double most = stepped ? step_count(truss.areas) : truss.areas.max / units_.area;
  Row volume{.upper = truss.max_volume / volume_unit};
  for (const int bar : useful_bars_) {
    const double cost = price * scaled_length(bar);
    if (listed_.empty()) areas_[bar] = {{problem_.add_variable({cost, 0, most, stepped}), 1}};
    Row one_area{.upper = 1};
    for (const double area : listed_) {
      const int chosen = problem_.add_variable({cost * area / units_.area, 0, 1, true});
      areas_[bar].push_back({chosen, area / units_.area});
      one_area.terms.push_back({chosen, 1});
    }
    if (listed_.size() > 1) problem_.add_row(std::move(one_area));
    append(volume.terms, areas_[bar], scaled_length(bar));
  }
  if (std::isfinite(volume.upper)) problem_.add_row(std::move(volume));
}

void TrussModel::add_compliance() {
  const Truss& truss = structure_.truss();
  if (truss.minimize != Truss::Objective::kCompliance) return;
  const double most =
      std::isfinite(truss.max_compliance) ? truss.max_compliance / compliance_unit() : collapse();
  if (std::isinf(truss.max_compliance)) collapse_limit_ = most * compliance_unit();
  compliance_ = problem_.add_variable({compliance_unit(), 0, most});
}

// As the compliance grows without bound, a design that cannot carry its load comes as near to
// feasible as one likes, and no solver can tell. So a discrete design that is far softer than the
// one with all bars at their least area counts as collapsed. The limit is a power of two, which
// hides the last digits of the stiffness solve.
double TrussModel::collapse() const {
  const double least_area = listed_.empty() ? structure_.truss().areas.step : listed_.front();
  if (least_area == 0) return kInfinity;
  const double all_bars =
      structure_.analyze({Values(structure_.bars(), least_area)}).design.compliance;
  return std::exp2(std::ceil(std::log2(kCollapseFactor * all_bars / compliance_unit())));
}

// For an ellipsoid, an actuator's force is linear in h, so its limit is one on a norm.
void TrussModel::add_actuators() {
  const Truss& truss = structure_.truss();
  for (std::size_t c = 0; c < cases_.size(); ++c) {
    cases_[c].actuator_forces.assign(truss.load_cases[c].loads.size(),
                                     std::vector<int>(structure_.bars(), -1));
  }
  if (truss.actuators.count == 0) return;
  const double most = truss.actuators.max_force / units_.force;
  const double least_area = truss.actuators.min_area / units_.area;
  Row count{.upper = double(truss.actuators.count)};
  for (const int bar : useful_bars_) {
    const int placed = problem_.add_variable({0, 0, 1, true});
    count.terms.push_back({placed, 1});
    Row needs_bar{.lower = 0};
    if (listed_.empty()) {
      const double steps = std::max(1.0, std::ceil(least_area - kStepRounding));
      needs_bar.terms = {areas_[bar][0], {placed, truss.areas.step > 0 ? -steps : -least_area}};
    } else {
      needs_bar.terms = {{placed, -1}};
      for (const auto& [chosen, area] : areas_[bar]) {
        if (area >= least_area * (1 - kStepRounding)) needs_bar.terms.push_back({chosen, 1});
      }
    }
    problem_.add_row(std::move(needs_bar));

    for (CaseVariables& variables : cases_) {
      Cone limit{.members = {{.terms = {{placed, most}}}}};
      for (std::vector<int>& forces : variables.actuator_forces) {
        forces[bar] = problem_.add_variable({0, -most, most});
        limit.members.push_back({.terms = {{forces[bar], 1}}});
        problem_.add_row({.terms = {{placed, most}, {forces[bar], 1}}, .lower = 0});
        problem_.add_row({.terms = {{placed, most}, {forces[bar], -1}}, .lower = 0});
      }
      if (variables.actuator_forces.size() > 1) problem_.add_cone(std::move(limit));
    }
  }
  problem_.add_row(std::move(count));
}

// Adds K(x) - mass_factor M(x), without the nodes' masses.
void TrussModel::add_stiffness(BlockBuilder& block, int first_row, double mass_factor) const {
  const double scale = units_.length / structure_.truss().material.modulus;
  for (const int bar : useful_bars_) {
    for (const auto& [row, column, stiffness, mass] : structure_.couplings(bar)) {
      for (const auto& [variable, area] : areas_[bar]) {
        block.add_entry(variable, first_row + row, first_row + column,
                        area * scale * (stiffness - mass_factor * mass));
      }
    }
  }
}

void TrussModel::add_compliance_block(int load_case) {
  const Truss& truss = structure_.truss();
  const std::vector<Truss::Load>& loads = truss.load_cases[load_case].loads;
  const int first = int(loads.size());
  BlockBuilder block(first + structure_.freedoms());
  add_stiffness(block, first, 0);
  for (int k = 0; k < first; ++k) {
    if (compliance_ >= 0) {
      block.add_entry(compliance_, k, k, 2);
    } else {
      block.add_entry(kConstant, k, k, 2 * truss.max_compliance / compliance_unit());
    }
    const Values load = structure_.on_freedoms(loads[k]);
    for (int i = 0; i < structure_.freedoms(); ++i) {
      block.add_entry(kConstant, first + i, k, load[i] / units_.force);
    }
    for (const int bar : useful_bars_) {
      const int actuator = cases_[load_case].actuator_forces[k][bar];
      if (actuator < 0) continue;
      for (const auto& [freedom, share] : structure_.member(bar).direction) {
        block.add_entry(actuator, first + freedom, k, -share);
      }
    }
  }
  problem_.add_block(block.build());
}

void TrussModel::add_bar_forces(int load_case) {
  CaseVariables& variables = cases_[load_case];
  variables.bars.resize(structure_.bars());
  std::vector<Row> equilibrium;
  for (const double load :
       structure_.on_freedoms(structure_.truss().load_cases[load_case].loads.front())) {
    equilibrium.push_back({.lower = load / units_.force, .upper = load / units_.force});
  }
  for (const int bar : useful_bars_) {
    variables.bars[bar].force = problem_.add_variable();
    for (const int force : {variables.bars[bar].force, variables.actuator_forces[0][bar]}) {
      if (force < 0) continue;
      for (const auto& [freedom, share] : structure_.member(bar).direction) {
        equilibrium[freedom].terms.push_back({force, share});
      }
    }
  }
  for (Row& row : equilibrium) {
    if (!row.terms.empty()) problem_.add_row(std::move(row));
  }
}

void TrussModel::add_energies(int load_case) {
  Row sum{.upper = structure_.truss().max_compliance / compliance_unit()};
  if (compliance_ >= 0) sum = {.terms = {{compliance_, -1}}, .upper = 0};
  for (const int bar : useful_bars_) {
    BarState& state = cases_[load_case].bars[bar];
    state.energy = problem_.add_variable({.lower = 0});
    sum.terms.push_back({state.energy, scaled_length(bar)});
    problem_.add_cone({.kind = ConeKind::kRotated,
                       .members = {{.terms = areas_[bar]},
                                   {.terms = {{state.energy, 1}}},
                                   {.terms = {{state.force, 1}}}}});
  }
  problem_.add_row(std::move(sum));
}

void TrussModel::add_displacements(int load_case) {
  const double most = structure_.truss().max_displacement / units_.displacement;
  cases_[load_case].first_displacement = problem_.variable_count();
  for (int i = 0; i < structure_.freedoms(); ++i) problem_.add_variable({0, -most, most});
  for (const int bar : useful_bars_) add_stresses(bar, cases_[load_case]);
}

// Stolpe's rows. Each listed area has a stress that is zero unless that area is chosen. Their sum
// is the stress that the displacements cause, or else differs from it by no more than it can.
void TrussModel::add_stresses(int bar, CaseVariables& variables) {
  const Truss& truss = structure_.truss();
  const auto& [length, direction] = structure_.member(bar);
  std::vector<Term> mismatch;
  double big = 0;
  for (const auto& [freedom, share] : direction) {
    mismatch.push_back({variables.first_displacement + freedom, share / scaled_length(bar)});
    big += std::abs(mismatch.back().coefficient) * truss.max_displacement / units_.displacement;
  }
  Row force{.terms = {{variables.bars[bar].force, -1}}, .lower = 0, .upper = 0};
  std::vector<Term> built;
  variables.bars[bar].first_stress = problem_.variable_count();
  for (const auto& [chosen, area] : areas_[bar]) {
    const double euler =
        std::numbers::pi * truss.material.modulus * area * units_.area / (4 * length * length);
    const double compression =
        std::min(truss.material.max_compression, truss.buckling ? euler : kInfinity);
    const double least = -std::min(big, compression / stress_unit());
    const double most = std::min(big, truss.material.max_tension / stress_unit());
    const int stress = problem_.add_variable({0, least, most});
    problem_.add_row({.terms = {{stress, 1}, {chosen, -least}}, .lower = 0});
    problem_.add_row({.terms = {{stress, 1}, {chosen, -most}}, .upper = 0});
    force.terms.push_back({stress, area});
    mismatch.push_back({stress, -1});
    built.push_back({chosen, big});
  }
  problem_.add_row(std::move(force));
  for (const double sign : {1, -1}) {
    Row row{.terms = built, .upper = big};
    append(row.terms, mismatch, sign);
    problem_.add_row(std::move(row));
  }
}

void TrussModel::add_frequency_block() {
  const double angular = 2 * std::numbers::pi * structure_.truss().min_frequency;
  const double eigenvalue = angular * angular;
  BlockBuilder block(structure_.freedoms());
  add_stiffness(block, 0, eigenvalue);
  const double scale = units_.displacement / units_.force;
  for (int i = 0; i < structure_.freedoms(); ++i) {
    block.add_entry(kConstant, i, i, -eigenvalue * structure_.node_mass(i) * scale);
  }
  problem_.add_block(block.build());
}

TrussChoice TrussModel::choice_at(std::span<const double> y) const {
  require_point(y, problem_.variable_count());
  TrussChoice choice{.areas = Values(structure_.bars())};
  for (const int bar : useful_bars_) {
    for (std::size_t a = 0; a < areas_[bar].size(); ++a) {
      const int variable = areas_[bar][a].variable;
      const double whole = std::round(y[variable]);
      const bool is_whole = problem_.variables()[variable].integer &&
                            std::abs(y[variable] - whole) <= kNearlyIntegralPoint;
      const double size = listed_.empty() ? units_.area : listed_[a];
      choice.areas[bar] += size * std::max(0.0, is_whole ? whole : y[variable]);
    }
  }
  for (const CaseVariables& variables : cases_) {
    std::vector<Values>& of_case = choice.actuator_forces.emplace_back();
    for (const std::vector<int>& forces : variables.actuator_forces) {
      Values& of_load = of_case.emplace_back(structure_.bars());
      for (const int bar : useful_bars_) {
        if (forces[bar] < 0 || std::abs(y[forces[bar]]) <= kIdleForce) continue;
        of_load[bar] = y[forces[bar]] * units_.force;
      }
    }
  }
  return choice;
}

std::vector<double> TrussModel::point_of(const TrussAnalysis& analysis) const {
  const models::TrussDesign& design = analysis.design;
  std::vector<double> y(problem_.variable_count());
  if (compliance_ >= 0) y[compliance_] = design.compliance / compliance_unit();
  for (const int bar : useful_bars_) {
    if (design.areas[bar] == 0) continue;
    const double area = design.areas[bar] / units_.area;
    const auto place = std::lower_bound(listed_.begin(), listed_.end(), design.areas[bar]);
    const int index = int(place - listed_.begin());
    const int variable = areas_[bar][index].variable;
    const double amount = listed_.empty() ? area : 1;
    y[variable] = problem_.variables()[variable].integer ? std::round(amount) : amount;
    for (std::size_t c = 0; c < cases_.size(); ++c) {
      if (cases_[c].bars.empty()) continue;
      const BarState& state = cases_[c].bars[bar];
      const double force = design.responses[c].forces[bar] / units_.force;
      y[state.force] = force;
      if (state.energy >= 0) y[state.energy] = force * force / (2 * area);
      if (state.first_stress >= 0) y[state.first_stress + index] = force / area;
    }
  }
  for (std::size_t c = 0; c < cases_.size(); ++c) {
    for (int i = 0; cases_[c].first_displacement >= 0 && i < structure_.freedoms(); ++i) {
      y[cases_[c].first_displacement + i] = analysis.displacements[c][i] / units_.displacement;
    }
  }
  return y;
}

}  // namespace pierce::internal
