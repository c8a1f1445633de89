#include "bnb/cuts/rounding_cuts.h"

#include <algorithm>

namespace pierce::internal {
namespace {

/// In units, for the slack of a row and the distance of a column from its bound.
constexpr double kTightSlack = 1e-6;
constexpr std::size_t kLongestChain = 6;
/// Longer rows are only rounded alone: their sums would be dense.
constexpr std::size_t kLongestChainRow = 60;
/// A weight may be this many times larger or smaller than the first, in the rows' scales.
constexpr double kWeightRange = 1e4;
/// A tableau row is rounded if its variable is this far from a whole number.
constexpr double kLeastTableauFraction = 0.02;
constexpr double kNegligibleWeight = 1e-11;
/// A tableau cut may have so many terms, and this share of the columns besides.
constexpr double kTableauTerms = 40;
constexpr double kTableauShare = 0.1;
/// Sums of long eigenvector cuts round to weak cuts.
constexpr std::size_t kLongestBlockCut = 16;
constexpr double kMostCosine = 0.9;
constexpr double kSumWorkPerTerm = 100;
constexpr double kWidestVariableBound = 1e7;

std::vector<RoundedColumn> describe_columns(const Structure& structure, const Engine& engine) {
  const Columns& own = engine.columns();
  const Formulation& formulation = engine.formulation;
  std::vector<RoundedColumn> columns;
  for (int j = 0; j < own.count(); ++j) {
    const int index = formulation.variable_of(j);
    const Variable variable =
        index >= 0 ? structure.problem.variables()[index] : Variable{0, own.lower[j], own.upper[j]};
    columns.push_back(
        {variable.lower, variable.upper, variable.integer, variable.integer ? 1 : own.unit[j]});
  }
  for (const auto& [j, is_upper, bound, binary, at_one] : structure.implications.bounds) {
    RoundedColumn& column = columns[formulation.column_of(j)];
    const double otherwise = is_upper ? column.upper : column.lower;
    // At 1 the bound is a difference of two numbers as large as the other.
    if (std::isinf(otherwise) ||
        (at_one && std::abs(otherwise) > kWidestVariableBound * (1 + std::abs(bound))))
      continue;
    column.variable_bounds[is_upper].push_back({formulation.column_of(binary),
                                                at_one ? bound - otherwise : otherwise - bound,
                                                at_one ? otherwise : bound});
  }
  return columns;
}

bool is_tight(const RowSide& row) { return row.slack <= kTightSlack * row.scale; }

}  // namespace

RoundingCuts::RoundingCuts(const Structure& structure, Engine& engine)
    : structure_(structure),
      engine_(engine),
      rounder_(describe_columns(structure, engine), work_) {}

bool RoundingCuts::holds_everywhere(const LpRow& row) const {
  if (row.cut != nullptr) return row.cut->oracle < 0 || !engine_.formulation.has_indicators();
  const int index = engine_.formulation.user_row_of(row.row);
  return index < 0 || structure_.problem.rows()[index].indicator < 0;
}

void RoundingCuts::look_at_lp() {
  const Vector& y = engine_.projective.point();
  rounder_.set_point(y);
  rows_.clear();
  for (const LpRow& row : engine_.state.outer.rows()) {
    std::optional<RowSide>& side = rows_.emplace_back();
    if (holds_everywhere(row) && (std::isfinite(row.lower) || std::isfinite(row.upper)))
      side.emplace(row, y, engine_.columns().unit);
    work_ += kSumWorkPerTerm * static_cast<double>(row.terms.size() + 5);
  }
}

std::vector<Cut> RoundingCuts::from_rows(int most) {
  places_.resize(engine_.columns().count());
  for (std::vector<Place>& places : places_) places.clear();
  std::vector<int> starts;
  for (int i = 0; i < rows_.size(); ++i) {
    if (!rows_[i] || !is_tight(*rows_[i])) continue;
    bool is_promising = false;
    for (const auto& [j, a] : rows_[i]->terms) {
      const bool is_inside = rounder_.distance(j) > kTightSlack;
      is_promising |= is_inside || rounder_.has_variable_bound(j);
      if (is_inside && !rounder_.column(j).is_integer && rows_[i]->terms.size() <= kLongestChainRow)
        places_[j].push_back({i, a});
    }
    if (is_promising) starts.push_back(i);
  }
  std::vector<RoundedCut> cuts;
  for (auto row = starts.rbegin(); row != starts.rend() && std::ssize(cuts) / 2 < most; ++row)
    round_chain(*row, cuts);
  return select(std::move(cuts), most);
}

void RoundingCuts::round_chain(int row, std::vector<RoundedCut>& cuts) {
  sum_.reset(engine_.columns().count());
  sum_.add(*rows_[row], rows_[row]->sign);
  const bool is_one_sided = !rows_[row]->is_equation;
  std::optional<RoundedCut> cut = is_one_sided ? rounder_.round(sum_, 1) : round_either_way();
  while (!cut && sum_.rows.size() < kLongestChain && extend_chain()) cut = round_either_way();
  if (cut) cuts.push_back(std::move(*cut));
}

// Cancels the column that is furthest from its bounds, by the shortest row that is not yet used.
bool RoundingCuts::extend_chain() {
  const auto is_used = [&](const RowSide& row) {
    return std::ranges::any_of(sum_.rows, [&](const auto& used) { return used.first == &row; });
  };
  const RowSide* best = nullptr;
  double best_weight = 0;
  std::pair<double, double> best_rank{0, 0};
  for (const int j : sum_.terms.columns()) {
    if (sum_.terms.has_cancelled(j) || rounder_.distance(j) < best_rank.first) continue;
    for (const auto& [i, a] : places_[j]) {
      const RowSide& row = *rows_[i];
      const double weight = -sum_.terms.value(j) / a;
      const double ratio = std::abs(weight) * row.scale / sum_.rows.front().first->scale;
      const std::pair rank(rounder_.distance(j), -static_cast<double>(row.terms.size()));
      if (rank > best_rank && ratio < kWeightRange && ratio * kWeightRange > 1 && !is_used(row))
        std::tie(best, best_weight, best_rank) = std::tuple(&row, weight, rank);
    }
    work_ += kSumWorkPerTerm * static_cast<double>(1 + places_[j].size());
  }
  if (best != nullptr) sum_.add(*best, best_weight);
  return best != nullptr;
}

std::optional<RoundedCut> RoundingCuts::round_either_way() {
  std::optional<RoundedCut> first = rounder_.round(sum_, 1);
  std::optional<RoundedCut> second = rounder_.round(sum_, -1);
  return first && (!second || first->depth >= second->depth) ? first : second;
}

std::vector<Cut> RoundingCuts::from_tableau(int most) {
  const Vector& y = engine_.projective.point();
  std::vector<std::pair<double, int>> fractions;
  for (const int variable : structure_.integers) {
    const int j = engine_.formulation.column_of(variable);
    if (distance_to_integer(y[j]) > kLeastTableauFraction)
      fractions.emplace_back(-distance_to_integer(y[j]), j);
  }
  std::ranges::sort(fractions);
  fractions.resize(std::min<std::size_t>(fractions.size(), std::size_t(2) * most));
  const double longest = kTableauTerms + kTableauShare * static_cast<double>(y.size());
  std::vector<RoundedCut> cuts;
  for (const auto& [fraction, j] : fractions) {
    const std::vector<double> weights =
        engine_.state.outer.express_column(j, engine_.state.monitor);
    sum_.reset(engine_.columns().count());
    bool has_block_cut = false;
    for (std::size_t i = 0; i < weights.size() && !has_block_cut; ++i) {
      if (!rows_[i] || !(std::abs(weights[i]) * rows_[i]->scale > kNegligibleWeight)) continue;
      const bool is_from_block = rows_[i]->error_size > 0;  // other rows are exact
      has_block_cut = is_from_block && rows_[i]->terms.size() > kLongestBlockCut;
      sum_.add(*rows_[i], weights[i]);
      work_ += kSumWorkPerTerm * static_cast<double>(rows_[i]->terms.size());
    }
    std::optional<RoundedCut> cut = has_block_cut ? std::nullopt : round_either_way();
    if (cut && cut->cut.terms.size() <= longest) cuts.push_back(std::move(*cut));
  }
  return select(std::move(cuts), most);
}

std::vector<Cut> RoundingCuts::select(std::vector<RoundedCut> cuts, int most) {
  std::ranges::stable_sort(cuts, std::greater(), &RoundedCut::depth);
  std::vector<Cut> chosen;
  std::vector<double> lengths;
  Vector normal = Vector::Zero(engine_.columns().count());  // in the units, twice
  for (auto& [cut, depth] : cuts) {
    if (std::ssize(chosen) == most) break;
    const std::span<const Term> terms = std::span(cut.terms).subspan(1);
    for (const auto& [j, a] : terms) normal[j] = a * std::pow(rounder_.column(j).unit, 2);
    const double length = std::sqrt(activity(terms, normal));
    bool is_new = true;
    for (std::size_t c = 0; is_new && c < chosen.size(); ++c) {
      is_new = activity(chosen[c].terms, normal) < kMostCosine * length * lengths[c];
      work_ += kSumWorkPerTerm / 3 * static_cast<double>(chosen[c].terms.size());
    }
    for (const Term& term : terms) normal[term.variable] = 0;
    if (!is_new) continue;
    chosen.push_back(std::move(cut));
    lengths.push_back(length);
  }
  return chosen;
}

}  // namespace pierce::internal
