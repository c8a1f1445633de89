#include "bnb/structure/sparse_eigenvalue.h"

#include <algorithm>
#include <utility>

namespace pierce::internal {
namespace {

/// Weights that differ by a few roundings count as the same.
constexpr double kParallelWeights = 1e-15;

/// Fills in the entries, and the variable of each diagonal entry. Their factors lack the scaling.
bool find_entries(const EntryTable& table, std::vector<SparseEigenvalue::Entry>& entries,
                  std::vector<int>& row_of) {
  std::vector<bool> is_used(row_of.size());
  for (int j = 0; j < table.order(); ++j) {
    for (int i = j; i < table.order(); ++i) {
      const std::span<const Term> terms = table.terms(i, j);
      if (terms.size() != 1 || table.constant(i, j) != 0 || is_used[terms[0].variable])
        return false;
      is_used[terms[0].variable] = true;
      entries.push_back({terms[0].variable, i, j, 1 / terms[0].coefficient});
      if (i == j) row_of[terms[0].variable] = i;
    }
  }
  return true;
}

/// The weights of the diagonal entries in a row that has all of them and nothing else. Else empty.
Vector trace_weights(const Row& row, const EntryTable& table, std::span<const int> row_of) {
  if (row.indicator >= 0 || row.terms.size() != table.order()) return {};
  Vector weights(table.order());
  for (const auto& [j, a] : row.terms) {
    if (row_of[j] < 0) return {};
    weights[row_of[j]] = a / table.terms(row_of[j], row_of[j]).front().coefficient;
  }
  return weights;
}

/// Scales X by the first weights of one sign, and takes the trace's limits from all rows that have
/// those weights. Files often write an equation as two rows.
bool find_trace(const Problem& problem, const EntryTable& table, std::span<const int> row_of,
                SparseEigenvalue& found) {
  Vector scale;
  found.least_trace = 0;
  found.most_trace = kInfinity;
  for (const Row& row : problem.rows()) {
    const Vector weights = trace_weights(row, table, row_of);
    if (weights.size() == 0) continue;
    if (scale.size() == 0 && (weights / weights[0]).minCoeff() > 0) scale = weights.cwiseAbs();
    if (scale.size() == 0) continue;
    const double factor = weights[0] / scale[0];
    if (!((weights / factor).cwiseQuotient(scale).array() - 1).isZero(kParallelWeights)) continue;
    const auto [least, most] = std::minmax({row.lower / factor, row.upper / factor});
    found.least_trace = std::max(found.least_trace, least);
    found.most_trace = std::min(found.most_trace, most);
  }
  if (!(found.most_trace > 0) || (found.least_trace == 0 && found.most_trace == kInfinity))
    return false;
  for (auto& [variable, i, j, factor] : found.entries) factor /= std::sqrt(scale[i] * scale[j]);
  return true;
}

/// How many switches one side of a row allows to be on, or all if it does not limit each of them.
int count_allowed(const Row& row, double sign, std::span<const Variable> variables,
                  std::span<const Switch> by_binary, int count) {
  double room = sign > 0 ? row.upper : -row.lower;
  double size = std::abs(room);
  std::vector<double> weights;
  for (const auto& [j, coefficient] : row.terms) {
    const double a = sign * coefficient;
    const double least = a * (a > 0 ? variables[j].lower : variables[j].upper);
    room -= least;
    size += std::abs(least);
    if (by_binary[j].binary >= 0 && by_binary[j].is_on_at_one == (a > 0))
      weights.push_back(std::abs(a));
  }
  if (row.indicator >= 0 || weights.size() < count || !std::isfinite(room)) return count;
  std::ranges::sort(weights);
  room += kIntegrality * (size + weights.back());
  return static_cast<int>(
      std::ranges::count_if(weights, [&](double weight) { return (room -= weight) >= 0; }));
}

bool find_switches(const Structure& structure, SparseEigenvalue& found) {
  const Problem& problem = structure.problem;
  std::vector<Switch> by_binary(problem.variable_count());
  int count = 0;
  for (const auto& [variable, i, j, factor] : found.entries) {
    if (i != j) continue;
    const Switch& own = structure.implications.switches[variable];
    const bool counts = own.binary >= 0 && own.off_value == 0 && by_binary[own.binary].binary < 0;
    found.switches.push_back(counts ? by_binary[own.binary] = own : Switch());
    count += counts;
  }
  if (count == 0) return false;
  found.most_on = count;
  for (const Row& row : problem.rows()) {
    for (const double sign : {1, -1}) {
      if (row.terms.size() >= count)
        found.most_on = std::min(found.most_on,
                                 count_allowed(row, sign, problem.variables(), by_binary, count));
    }
  }
  const auto is_switch = [&](int j) { return by_binary[j].binary >= 0; };
  return found.most_on < count && std::ranges::all_of(structure.decisions, is_switch);
}

void find_costs(const Problem& problem, SparseEigenvalue& found) {
  std::vector<double> left;
  for (const Variable& variable : problem.variables()) left.push_back(variable.cost);
  found.costs.resize(found.order(), found.order());
  for (const auto& [variable, i, j, factor] : found.entries)
    found.costs(i, j) = found.costs(j, i) =
        std::exchange(left[variable], 0) * factor / (i == j ? 1 : 2);
  for (int j = 0; j < left.size(); ++j) {
    if (left[j] != 0) found.other_costs.push_back({j, left[j]});
  }
}

}  // namespace

std::optional<SparseEigenvalue> SparseEigenvalue::of(const Structure& structure) {
  const Problem& problem = structure.problem;
  for (const Pencil& pencil : structure.pencils) {
    const EntryTable* table = pencil.table();
    if (table == nullptr || pencil.order() < structure.decisions.size()) continue;
    SparseEigenvalue found;
    std::vector<int> row_of(problem.variable_count(), -1);
    if (!find_entries(*table, found.entries, row_of) ||
        !find_trace(problem, *table, row_of, found) || !find_switches(structure, found))
      continue;
    find_costs(problem, found);
    return found;
  }
  return std::nullopt;
}

}  // namespace pierce::internal
