#include "bnb/cuts/cone_cuts.h"

#include <algorithm>

namespace pierce::internal {
namespace {

/// A cut must be violated by this share of its terms.
constexpr double kLeastWholeCutViolation = 1e-6;
/// The most that a and b may differ in a tangent of sqrt(a b).
constexpr double kSteepestTangent = 1e6;
/// A chord is lowered by this share of its ends, for their rounding errors.
constexpr double kChordError = 1e-14;

void add_terms(std::vector<Term>& sum, double weight, std::span<const Term> terms) {
  for (const auto& [j, a] : terms) sum.push_back({j, weight * a});
}

}  // namespace

ConeCuts::ConeCuts(const Structure& structure, EngineState& state) {
  std::vector<Variable> columns(state.program().columns.count());
  for (int j = 0; j < structure.problem.variable_count(); ++j)
    columns[state.formulation().column_of(j)] = structure.problem.variables()[j];
  for (const auto& [index, cone] : state.formulation().quadratic_cones()) take_cone(cone, columns);
  for (int b = 0; b < state.block_count(); ++b) {
    if (state.is_pair(b)) take_pair(state.pair(b), columns);
  }
}

void ConeCuts::take_cone(const QuadraticCone& cone, const std::vector<Variable>& columns) {
  if (cone.a().size() == 1) return;  // the perspective of each block is as strong
  BinaryCone found{&cone};
  for (const std::vector<Term>& member : cone.x()) {
    const double constant = member.front().coefficient;
    const auto [j, slope] = member.back();
    if (member.size() == 1) {
      found.constant_squares += constant * constant;
    } else if (member.size() == 2 && is_binary(columns[j]) &&
               (constant == 0 || constant == -slope)) {
      found.binaries.push_back({j, constant != 0, std::abs(slope)});
    } else {
      found.others.push_back(&member);
    }
  }
  if (!found.binaries.empty()) cones_.push_back(std::move(found));
}

void ConeCuts::take_pair(const PairBlock& block, const std::vector<Variable>& columns) {
  for (const bool is_swapped : {false, true}) {
    std::vector<PairBlock::Column> inputs;
    for (const PairBlock::Column& own : block.columns()) {
      if (own.column > kShift && (own.x != 0 || (is_swapped ? own.b : own.a) != 0))
        inputs.push_back(own);
    }
    if (inputs.size() == 1 && columns[inputs.front().column].integer)
      return pairs_.push_back({&block, inputs.front(), is_swapped});
  }
}

// The cone says sqrt(a b) >= |(f(z), the other members)|. Both sides are replaced by tangents.
std::vector<Cut> ConeCuts::find_polymatroid_cuts(const Vector& y, double& work) const {
  std::vector<Cut> cuts;
  for (const BinaryCone& own : cones_) {
    std::vector<BinaryMember> order = own.binaries;
    std::ranges::stable_sort(order, std::greater(), [&](const BinaryMember& member) {
      return member.is_complement ? 1 - y[member.column] : y[member.column];
    });
    double squares = own.constant_squares;
    std::vector<Term> hull{{kOne, std::sqrt(squares)}};
    for (const auto& [j, is_complement, size] : order) {
      const double before = std::sqrt(squares);
      const double rise = size * size / (std::sqrt(squares += size * size) + before);
      hull.push_back({j, is_complement ? -rise : rise});
      hull.front().coefficient += is_complement ? rise : 0;
    }
    const double of_binaries = activity(hull, y);
    double norm = of_binaries;
    for (const std::vector<Term>* member : own.others)
      norm = std::hypot(norm, activity(*member, y));
    work += 1000 * static_cast<double>(own.cone->x().size());

    const double a = std::max(0.0, activity(own.cone->a(), y));
    const double b = std::max(0.0, activity(own.cone->b(), y));
    if (!(std::sqrt(a * b) < (1 - kLeastWholeCutViolation) * norm)) continue;
    // The tangent touches where a and b have grown by the same amount.
    const double larger = std::abs(a - b) / 2 + std::hypot((a - b) / 2, norm);
    const double same_ratio = ratio_between(own.cone->b(), own.cone->a());
    const double slope = same_ratio > 0 ? std::sqrt(same_ratio)
                                        : std::clamp(a > b ? norm / larger : larger / norm,
                                                     1 / kSteepestTangent, kSteepestTangent);
    std::vector<Term> terms;
    add_terms(terms, slope / 2, own.cone->a());
    add_terms(terms, 1 / (2 * slope), own.cone->b());
    add_terms(terms, -of_binaries / norm, hull);
    for (const std::vector<Term>* member : own.others)
      add_terms(terms, -activity(*member, y) / norm, *member);
    cuts.push_back({.terms = collect_terms(std::move(terms)), .witness = {}});
  }
  return cuts;
}

std::vector<Cut> ConeCuts::find_chords(const Vector& y, double& work) const {
  std::vector<Cut> cuts;
  work += 1000 * static_cast<double>(pairs_.size());
  for (const IntegerPair& pair : pairs_) {
    const auto a_of = [&](const auto& entries) { return pair.is_swapped ? entries.b : entries.a; };
    const auto b_of = [&](const auto& entries) { return pair.is_swapped ? entries.a : entries.b; };
    const PairBlock::Column& constant = pair.block->columns().front();
    const auto least_b = [&](double z) {
      const double a = a_of(constant) + z * a_of(pair.integer);
      const bool is_clear = a > kLeastWholeCutViolation * std::abs(a_of(constant));
      return is_clear ? std::pow(constant.x + z * pair.integer.x, 2) / a : kInfinity;
    };
    const double z = y[pair.integer.column];
    const double below = std::floor(z);
    const double low = least_b(below);
    const double high = least_b(below + 1);
    const double lack = low + (z - below) * (high - low) - b_of(pair.block->at(y));
    if (!std::isfinite(lack) || lack <= 1e3 * kChordError * (low + high)) continue;
    const double error = kChordError * (low + high) * (1 + std::abs(below));
    std::vector<Term> terms{{kOne, below * (high - low) - low + error},
                            {pair.integer.column, low - high}};
    for (const PairBlock::Column& own : pair.block->columns())
      terms.push_back({own.column, b_of(own)});
    cuts.push_back({.terms = collect_terms(std::move(terms)), .witness = {}});
  }
  return cuts;
}

}  // namespace pierce::internal
