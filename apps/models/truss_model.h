// A truss as a problem, in the notation of ground_structure.h. The compliance under the load f is
// at most t if and only if either of these holds:
//
//     semidefinite   [ 2t  f'   ]
//                    [ f   K(x) ]  is PSD; for an ellipsoid, f is its matrix of half-axes
//
//     cone           there are bar forces s with  sum of s g = f  and  sum of l r / E <= t,
//                    where s^2 <= 2 x r
//
// The cone formulation's forces need not be the elastic ones, so they cannot be limited. The big-M
// formulation adds displacements, and rows that tie a bar's stress to them where it is built.
// Actuators subtract their forces from f. A least frequency is the block K(x) - (2 pi f)^2 M(x).
//
// Variables, rows and blocks are in units that make them of size 1; only the objective is not.
#pragma once

#include <span>
#include <vector>

#include "apps/models/ground_structure.h"
#include "pierce/problem.h"

namespace pierce::internal {

class TrussModel {
 public:
  /// `formulation` comes from `choose_formulation`.
  TrussModel(GroundStructure structure, models::TrussFormulation formulation);

  const GroundStructure& structure() const { return structure_; }
  const Problem& problem() const { return problem_; }

  /// The positive areas, ascending, if each has a binary variable.
  const Values& listed_areas() const { return listed_; }

  /// The compliance at which a design counts as collapsed, if the user has set no limit.
  double collapse_limit() const { return collapse_limit_; }

  TrussChoice choice_at(std::span<const double> y) const;

  /// The point of a design that has allowed areas, carries its loads and uses no actuator.
  std::vector<double> point_of(const TrussAnalysis& analysis) const;

 private:
  struct Units {
    double length = 0;
    double force = 0;
    double area = 0;
    double displacement = 0;
  };
  // The variables of a bar in a load case.
  struct BarState {
    int force = -1;
    int energy = -1;
    int first_stress = -1;  // one for each listed area
  };
  struct CaseVariables {
    std::vector<std::vector<int>> actuator_forces{};  // for each load and bar; -1 where none
    std::vector<BarState> bars{};
    int first_displacement = -1;
  };

  void choose_units();
  void add_areas();
  void add_compliance();
  double collapse() const;
  void add_actuators();
  void add_compliance_block(int load_case);
  void add_bar_forces(int load_case);
  void add_energies(int load_case);
  void add_displacements(int load_case);
  void add_stresses(int bar, CaseVariables& variables);
  void add_frequency_block();
  void add_stiffness(BlockBuilder& block, int first_row, double mass_factor) const;

  double compliance_unit() const { return units_.force * units_.displacement; }
  double stress_unit() const { return units_.force / units_.area; }
  double scaled_length(int bar) const { return structure_.member(bar).length / units_.length; }

  GroundStructure structure_;
  Problem problem_;
  Units units_;
  Values listed_;
  std::vector<int> useful_bars_;          // those that have variables
  std::vector<std::vector<Term>> areas_;  // for each bar
  int compliance_ = -1;                   // a variable only if it is minimised
  double collapse_limit_ = kInfinity;
  std::vector<CaseVariables> cases_;
};

}  // namespace pierce::internal
