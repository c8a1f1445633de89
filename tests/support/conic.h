// Small mixed-integer conic problems with on/off rows. Their integer variables come first.
#pragma once

#include "pierce/relaxation.h"
#include "tests/support/problems.h"

namespace pierce::testing {

/// Knapsacks whose weights have a safety margin: a'z + norm(d z, c) <= b.
inline Problem chance_knapsack(std::uint64_t seed) {
  constexpr int kItems = 8;
  Dice dice(seed);
  Problem problem;
  for (int j = 0; j < kItems; ++j) problem.add_variable(whole(-dice.uniform(1, 9), 0, 1));
  const int other = problem.add_variable({-dice.uniform(0, 2), 0, 1});
  for (int row = 0; row < 2; ++row) {
    Cone cone{ConeKind::kSecondOrder, {{{}, dice.uniform(20, 30)}}};
    for (int j = 0; j < kItems; ++j) {
      const double spread = dice.uniform(-9, 9);
      cone.members[0].terms.push_back({j, -dice.uniform(1, 5)});
      cone.members.push_back({{{j, spread}}, dice.chance(0.2) ? -spread : 0});
    }
    cone.members.push_back({{{other, dice.uniform(0, 6)}}, dice.uniform(-1, 1)});
    problem.add_cone(std::move(cone));
  }
  return problem;
}

/// Plants with a fixed and a quadratic cost meet two demands. Some are on where their binary is 0,
/// and some idle at a positive output. The squares are written in one of three ways.
inline Problem switched_plants(std::uint64_t seed) {
  constexpr int kPlants = 6;
  Dice dice(seed);
  Problem problem;
  std::vector<bool> is_on_at_one;
  for (int j = 0; j < kPlants; ++j) {
    is_on_at_one.push_back(dice.chance(0.7));
    problem.add_variable(whole((is_on_at_one[j] ? 1 : -1) * dice.uniform(1, 6), 0, 1));
  }
  Cone all{ConeKind::kRotated, {{{{problem.add_variable({1, 0}), 1}}}, {{}, 0.5}}};
  std::array demands{Row{.lower = dice.uniform(3, 6)}, Row{.lower = dice.uniform(3, 6)}};
  for (int j = 0; j < kPlants; ++j) {
    const double idle = dice.chance(0.3) ? 0.2 : 0;
    const double range = dice.uniform(3, 12);
    const int x = problem.add_variable({0, idle});
    problem.add_row({{{x, 1}, {j, is_on_at_one[j] ? -range : range}},
                     -kInfinity,
                     is_on_at_one[j] ? idle : idle + range});
    for (Row& demand : demands) demand.terms.push_back({x, dice.uniform(0.3, 1.5)});
    const Affine member{{{x, dice.uniform(0.3, 1)}}, dice.chance(0.3) ? -0.4 : 0};
    if (seed % 3 == 0) {
      all.members.push_back(member);
      continue;
    }
    const int t = problem.add_variable({1});
    problem.add_cone(seed % 3 == 1 ? Cone{ConeKind::kRotated, {{{{t, 1}}}, {{}, 0.5}, member}}
                                   : Cone{ConeKind::kSecondOrder,
                                          {{{{t, 1}}, 0.25}, {{{t, 1}}, -0.25}, member}});
  }
  if (seed % 3 == 0) problem.add_cone(std::move(all));
  for (const Row& demand : demands) problem.add_row(demand);
  return problem;
}

/// A chain of processes with logarithmic yields, which share their inputs through big-M rows.
inline Problem process_network(std::uint64_t seed) {
  constexpr int kUnits = 7;
  Dice dice(seed);
  Problem problem;
  for (int j = 0; j < kUnits; ++j) problem.add_variable(whole(dice.uniform(1, 5), 0, 1));
  std::vector<Row> balances(3, {.upper = 0});
  balances[0].upper = dice.uniform(5, 12);
  for (int j = 0; j < kUnits; ++j) {
    const int stage = j % 3;
    const int in = problem.add_variable({0.1, 0, 20});
    const int out = problem.add_variable({stage == 2 ? -dice.uniform(8, 14) : 0, 0, 20});
    problem.add_cone(
        {ConeKind::kExponential, {{{{in, 1}}, 1}, {{}, 1}, {{{out, dice.uniform(0.3, 0.6)}}}}});
    const int relay = problem.add_variable({0, 0, 30});
    problem.add_row({{{in, 1}, {relay, -1}}, -kInfinity, 0});
    problem.add_row({{{relay, 1}, {j, -30}}, -kInfinity, 0});
    balances[stage].terms.push_back({in, 1});
    if (stage < 2) balances[stage + 1].terms.push_back({out, -1});
  }
  for (const Row& balance : balances) problem.add_row(balance);
  return problem;
}

/// Whole lot sizes z with the costs c z + h / z, within a budget.
inline Problem lot_sizes(std::uint64_t seed) {
  constexpr int kItems = 4;
  Dice dice(seed);
  Problem problem;
  Row budget{.upper = dice.uniform(8, 14)};
  for (int j = 0; j < kItems; ++j)
    budget.terms.push_back(
        {problem.add_variable(whole(dice.uniform(0.2, 1), 0, 3)), dice.uniform(0.5, 2)});
  for (int j = 0; j < kItems; ++j) {
    const int t = problem.add_variable({dice.uniform(1, 5)});
    problem.add_cone(
        {ConeKind::kRotated, {{{{j, 1}}, seed % 2 == 0 ? 0 : 0.3}, {{{t, 1}}}, {{}, 1}}});
  }
  problem.add_row(std::move(budget));
  return problem;
}

/// The best of the continuous solves for all values of the integer variables. No cut, switch or
/// rounding has a part in these.
inline Result best_of_all_values(const Problem& problem) {
  Result best;
  Relaxation relaxation(problem, {.method = Method::kBarrier, .threads = 1});
  const auto visit = [&](const auto& self, int j) -> void {
    const Variable& variable = problem.variables()[j];
    if (!variable.integer) {
      Request request;
      request.cutoff = best.objective;
      const Result leaf = relaxation.solve(request);
      if (leaf.status == Status::kOptimal && *leaf.objective < best.objective.value_or(kInfinity))
        best = leaf;
      return;
    }
    for (int value = 0; value <= variable.upper; ++value) {
      relaxation.set_bounds(j, value, value);
      self(self, j + 1);
    }
  };
  visit(visit, 0);
  return best;
}

}  // namespace pierce::testing
