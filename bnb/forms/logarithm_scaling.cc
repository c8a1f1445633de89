#include "bnb/forms/logarithm_scaling.h"

#include <algorithm>

#include "cutting/core/affine.h"
#include "model/check/terms.h"
#include "model/storage/block_entries.h"

namespace pierce::internal {
namespace {

/// A larger argument keeps enough digits under the usual tolerances.
constexpr double kSmallArgument = 1e-3;
constexpr double kLeastScale = 1e-100;

bool is_logarithm(const Cone& cone) {
  return cone.kind == ConeKind::kExponential && cone.members[0].terms.size() == 1 &&
         cone.members[0].constant == 0 && cone.members[1].terms.empty() &&
         cone.members[1].constant > 0;
}

}  // namespace

std::optional<LogarithmScaling> LogarithmScaling::of(const Problem& problem,
                                                     std::span<const double> near) {
  LogarithmScaling scaling;
  scaling.of_variables_.assign(problem.variable_count(), 1);
  bool is_needed = false;
  for (const Cone& cone : problem.cones()) {
    if (!is_logarithm(cone)) continue;
    const auto [j, a] = cone.members[0].terms.front();
    const double c = cone.members[1].constant;
    const double size = std::abs(c / a) * std::exp(value_at(cone.members[2], near) / c);
    if (!(size < kSmallArgument && size > kLeastScale)) continue;
    scaling.of_variables_[j] = std::ldexp(1, std::ilogb(size));
    is_needed = true;
  }
  if (!is_needed) return std::nullopt;
  scaling.scale_problem(problem);
  return scaling;
}

void LogarithmScaling::scale_problem(const Problem& problem) {
  const auto scaled_terms = [&](std::vector<Term> terms) {
    for (auto& [j, a] : terms) a *= of_variables_[j];
    return terms;
  };
  scaled_.set_sense(problem.sense());
  scaled_.set_offset(problem.offset());
  for (int j = 0; j < problem.variable_count(); ++j) {
    const Variable& old = problem.variables()[j];
    const double s = of_variables_[j];
    scaled_.add_variable({old.cost * s, old.lower / s, old.upper / s});
  }
  for (const Row& row : problem.rows()) {
    const bool is_on = row.indicator < 0 || problem.variables()[row.indicator].lower > 0;
    scaled_.add_row(is_on ? Row{scaled_terms(row.terms), row.lower, row.upper} : Row());
  }
  for (const Block& block : problem.blocks()) {
    BlockBuilder builder(block.order());
    walk_entries(block.data(), any_matrix, [&](int j, int row, int column, double a) {
      builder.add_entry(j, row, column, j == kConstant ? a : a * of_variables_[j]);
    });
    scaled_.add_block(builder.build());
  }
  for (Cone cone : problem.cones()) {
    const double s = is_logarithm(cone) ? of_variables_[cone.members[0].terms[0].variable] : 1;
    of_cones_.push_back(s);
    for (Affine& member : std::span(cone.members).subspan(s != 1 ? 1 : 0))
      member.terms = scaled_terms(std::move(member.terms));
    if (s != 1) cone.members[2].constant -= cone.members[1].constant * std::log(s);
    scaled_.add_cone(std::move(cone));
  }
}

void LogarithmScaling::restore(std::vector<double>& y) const {
  for (std::size_t j = 0; j < y.size(); ++j) y[j] *= of_variables_[j];
}

void LogarithmScaling::restore(Dual& dual) const {
  for (std::size_t k = 0; k < dual.cones.size(); ++k) {
    if (of_cones_[k] == 1) continue;
    dual.cones[k][0] /= of_cones_[k];
    dual.cones[k][1] -= std::log(of_cones_[k]) * dual.cones[k][2];
  }
}

}  // namespace pierce::internal
