#include "model/check/noise.h"

#include <algorithm>

#include "model/check/terms.h"

namespace pierce::internal {
namespace {

/// What a short sum of products can lose. A larger share would take rows in tiny units for noise.
constexpr double kNoiseLevel = 4e-15;
/// No row with a larger number in it is ignored, whatever stands beside it.
constexpr double kLoudestNoise = 1e-6;

/// The side that a row which may be noise misses.
double missed_side(const Row& row) { return std::max({0.0, row.lower, -row.upper}); }

/// The largest coefficient of each variable, after that of the constant.
std::vector<double> largest_coefficients(const Problem& problem) {
  std::vector<double> largest(problem.variable_count() + 1);
  const auto note = [&](int j, double value) {
    if (std::isfinite(value)) largest[j + 1] = std::max(largest[j + 1], std::abs(value));
  };
  for (const Row& row : problem.rows()) {
    if (row.lower == -kInfinity && row.upper == kInfinity) continue;
    // A big M says nothing about the rounding errors of an equation.
    const double most = row.lower == row.upper ? kInfinity : 1;
    for (const auto& [j, a] : row.terms) note(j, std::min(std::abs(a), most));
    for (const double side : {row.lower, row.upper})
      note(kConstant, std::isinf(side) ? 0 : std::min(std::abs(side), most));
  }
  for (const Cone& cone : problem.cones()) {
    for (const Affine& member : cone.members) {
      for (const auto& [j, a] : member.terms) note(j, a);
      note(kConstant, member.constant);
    }
  }
  for (const Block& block : problem.blocks())
    walk_entries(block.data(), any_matrix, [&](int j, int, int, double a) { note(j, a); });
  for (const Variable& variable : problem.variables()) {
    if (variable.lower == variable.upper) note(kConstant, variable.lower);
  }
  return largest;
}

}  // namespace

bool may_be_noise(const Row& row) {
  if (row.terms.empty()) return missed_side(row) > 0 && missed_side(row) <= kLoudestNoise;
  return row.lower == row.upper && missed_side(row) <= kLoudestNoise &&
         std::ranges::all_of(row.terms,
                             [](Term term) { return std::abs(term.coefficient) <= kLoudestNoise; });
}

std::vector<int> find_noise_rows(const Problem& problem) {
  std::vector<int> noise;
  if (std::ranges::none_of(problem.rows(), may_be_noise)) return noise;
  const std::vector<double> largest = largest_coefficients(problem);
  const auto is_faint = [&](Term term) {
    return std::abs(term.coefficient) <= kNoiseLevel * largest[term.variable + 1];
  };
  for (int i = 0; i < problem.rows().size(); ++i) {
    const Row& row = problem.rows()[i];
    if (may_be_noise(row) && is_faint({kConstant, missed_side(row)}) &&
        std::ranges::all_of(row.terms, is_faint))
      noise.push_back(i);
  }
  return noise;
}

}  // namespace pierce::internal
