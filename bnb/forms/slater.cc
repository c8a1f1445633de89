#include "bnb/forms/slater.h"

#include <fmt/core.h>

#include "cutting/core/affine.h"
#include "model/dual_matrix.h"
#include "model/sizes.h"
#include "pierce/check.h"

namespace pierce::internal {
namespace {

constexpr double kAuxiliaryGap = 1e-11;
constexpr double kThinnestInterior = 1e-8;
/// Of weights that add up to 1. An interior-point solve leaves those that should be zero at its
/// gap, or at the root of that.
constexpr double kExposingWeight = 1e-4;

Exposure::OfBlock exposed_vectors(int block, std::span<const double> sizes, int order,
                                  const Dual& dual) {
  Exposure::OfBlock own{Matrix(order, 0), {}, Vector::Ones(order)};
  if (sizes.empty()) return own;
  for (int i = 0; i < order; ++i) own.scale[i] = sizes[i] > 0 ? 1 / std::sqrt(sizes[i]) : 1;
  Matrix z = dual_matrix_of(dual, block, order);
  z.array() /= (own.scale * own.scale.transpose()).array();
  Vector values;
  Matrix vectors;
  if (z.trace() < kExposingWeight || !lowest_eigenpairs(z, order, values, vectors)) return own;
  const Eigen::Index rank = (values.array() > kExposingWeight / order).count();
  own.vectors = vectors.rightCols(rank);
  own.weights = values.tail(rank);
  return own;
}

/// Those that the direction leaves by a share that counts, weighted as in `inner`.
std::vector<std::string> constraints_left(const Problem& cone, const InnerMultipliers& inner,
                                          std::span<const double> magnitudes,
                                          std::span<const double> d) {
  std::vector<std::string> places;
  const auto note = [&](double share, const char* what, std::size_t index) {
    if (share > kExposingWeight) places.push_back(fmt::format("{} {}", what, index + 1));
  };
  for (std::size_t b = 0; b < cone.blocks().size(); ++b) {
    const BlockData& block = cone.blocks()[b].data();
    const std::vector<double> sizes = diagonal_term_sizes(block, magnitudes);
    double share = 0;
    for_each_diagonal_entry(block, [&](int j, int i, double a) {
      if (sizes[i] > 0) share += a * d[j] / sizes[i];
    });
    note(share, "block", b);
  }
  for (std::size_t i = 0; i < inner.dual.rows.size(); ++i)
    note(inner.dual.rows[i] * value_at(cone.rows()[i].terms, d), "row", i);
  for (std::size_t c = 0; c < cone.cones().size(); ++c) {
    double share = 0;
    for (std::size_t i = 0; i < inner.dual.cones[c].size(); ++i)
      share += inner.dual.cones[c][i] * value_at(cone.cones()[c].members[i], d);
    note(share, "cone", c);
  }
  for (int j = 0; j < cone.variable_count(); ++j) {
    if (std::isinf(cone.variables()[j].lower) != std::isinf(cone.variables()[j].upper))
      note(std::abs(d[j]) / magnitudes[j], "the bound of variable", j);
  }
  return places;
}

}  // namespace

Problem recession_cone(const Problem& problem) {
  const auto zeroed = [](double side) { return std::isinf(side) ? side : 0; };
  Problem cone;
  for (const Variable& v : problem.variables())
    cone.add_variable({0, zeroed(v.lower), zeroed(v.upper)});
  for (Row row : problem.rows()) {
    const bool is_on = row.indicator < 0 || problem.variables()[row.indicator].lower > 0;
    cone.add_row(is_on ? Row{std::move(row.terms), zeroed(row.lower), zeroed(row.upper)} : Row());
  }
  for (const Block& block : problem.blocks()) {
    BlockBuilder builder(block.order());
    walk_entries(
        block.data(), [](int j) { return j != kConstant; },
        [&](int j, int row, int column, double a) { builder.add_entry(j, row, column, a); });
    cone.add_block(builder.build());
  }
  for (Cone own : problem.cones()) {
    for (Affine& member : own.members) member.constant = 0;
    cone.add_cone(std::move(own));
  }
  return cone;
}

Exposure find_exposure(const Margin& margin, const SideSolves& solves) {
  const Result found = solves.solve(margin.deepest(), kAuxiliaryGap);
  if (found.status == Status::kInfeasible || found.bound > kThinnestInterior)
    return {Interior::kInfeasible};
  if (found.objective && *found.objective < -kThinnestInterior) return {Interior::kExists};
  if (!found.dual || !(found.bound >= -kThinnestInterior)) return {};

  Exposure exposure{Interior::kMissing};
  for (int b = 0; b < margin.diagonals.size(); ++b) {
    exposure.blocks.push_back(
        exposed_vectors(b, margin.diagonals[b], margin.problem.blocks()[b].order(), *found.dual));
  }
  for (std::size_t i = 0; i < margin.origins.size(); ++i) {
    const double weight = found.dual->rows[i] * margin.origins[i].size;
    exposure.rows.push_back(margin.origins[i].sign == 0 || weight > kExposingWeight ? weight : 0);
  }
  for (int c = 0; c < found.dual->cones.size(); ++c) {
    double weight = 0;
    for (std::size_t i = 0; i < found.dual->cones[c].size(); ++i) {
      const std::vector<Term>& terms = margin.problem.cones()[c].members[i].terms;
      if (!terms.empty() && terms.back().variable == margin.depth)
        weight += terms.back().coefficient * found.dual->cones[c][i];
    }
    if (weight > kExposingWeight) exposure.cones.push_back(c);
  }
  return exposure;
}

SlaterSide examine_primal(const Problem& problem, const SideSolves& solves) {
  const Margin margin(problem, typical_magnitudes(problem, {}, 1), true);
  const Exposure exposure = find_exposure(margin, solves);
  SlaterSide side{exposure.interior};
  if (side.interior == Interior::kInfeasible || side.interior == Interior::kUnknown) return side;
  for (std::size_t b = 0; b < margin.diagonals.size(); ++b) {
    // The margin cannot loosen a diagonal entry that is always zero.
    const auto lost = std::ranges::count(margin.diagonals[b], 0) +
                      (exposure.blocks.empty() ? 0 : exposure.blocks[b].vectors.cols());
    if (lost == 0) continue;
    side.interior = Interior::kMissing;
    const int order = problem.blocks()[b].order();
    side.places.push_back(
        fmt::format("block {} (rank at most {} of {})", b + 1, order - lost, order));
  }
  for (std::size_t i = 0; i < exposure.rows.size(); ++i) {
    const Margin::Origin& origin = margin.origins[i];
    if (origin.sign == 0 || exposure.rows[i] == 0) continue;
    side.places.push_back(origin.row >= 0 ? fmt::format("row {}", origin.row + 1)
                                          : fmt::format("the {} bound of variable {}",
                                                        origin.sign > 0 ? "lower" : "upper",
                                                        origin.variable + 1));
  }
  for (const int c : exposure.cones) side.places.push_back(fmt::format("cone {}", c + 1));
  return side;
}

// Maximises how far a direction leaves the constraints and improves the objective, up to 1. The
// directions form a cone, so the optimum is 0 or 1.
SlaterSide examine_dual(const Problem& problem, const SideSolves& solves) {
  constexpr double kDecidingGap = 1e-7;
  const Problem cone = recession_cone(problem);
  const std::vector<double> magnitudes = typical_magnitudes(problem, {}, 1);
  const InnerMultipliers inner(cone, magnitudes);
  Row gain{{}, 0};
  for (int j = 0; j < problem.variable_count(); ++j)
    gain.terms.push_back(
        {j, (problem.sense() == Sense::kMaximize ? 1 : -1) * problem.variables()[j].cost});
  const double gain_size = term_size(gain.terms, 0, magnitudes);
  Problem search = cone;
  Row total{{}, -kInfinity, 1};
  for (int j = 0; j < problem.variable_count(); ++j) {
    const double slope =
        inner.slopes[j] + (gain_size > 0 ? gain.terms[j].coefficient / gain_size : 0);
    search.set_variable(j, {-slope, cone.variables()[j].lower, cone.variables()[j].upper});
    total.terms.push_back({j, slope});
  }
  search.add_row(gain);
  search.add_row(std::move(total));

  const Result found = solves.solve(std::move(search), kDecidingGap);
  if (!found.objective || *found.objective > -0.5)
    return {found.bound > -0.5 ? Interior::kExists : Interior::kUnknown};
  Problem directions = cone;
  for (const auto& [j, a] : gain.terms)
    directions.set_variable(j, {-a, cone.variables()[j].lower, cone.variables()[j].upper});
  if (solves.solve(std::move(directions), kDecidingGap).status == Status::kUnbounded)
    return {Interior::kInfeasible};
  return {Interior::kMissing, constraints_left(cone, inner, magnitudes, found.y)};
}

}  // namespace pierce::internal
