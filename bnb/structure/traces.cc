#include "bnb/structure/traces.h"

#include <unordered_map>

namespace pierce::internal {
namespace {

/// Entry (row, row) of a table is coefficient * (a variable).
struct DiagonalEntry {
  const EntryTable* table = nullptr;
  int row = 0;
  double coefficient = 0;
};

// For  sign * (the terms) <= side.
void add_traces(std::span<const Term> terms, double sign, double side,
                std::span<const DiagonalEntry> entries, std::span<const Variable> variables,
                std::vector<Trace>& traces) {
  std::vector<Trace> found;
  std::unordered_map<const EntryTable*, std::size_t> places;
  double size = std::abs(side);
  for (const auto& [j, coefficient] : terms) {
    const double a = sign * coefficient;
    const DiagonalEntry& entry = entries[j];
    if (a * entry.coefficient > 0) {
      const auto [own, is_new] = places.try_emplace(entry.table, found.size());
      if (is_new) found.push_back({entry.table, {}, 0});
      found[own->second].weights.push_back({entry.row, a / entry.coefficient});
    } else {
      const double least = a * (a > 0 ? variables[j].lower : variables[j].upper);
      side -= least;
      size += std::abs(least);
    }
  }
  for (Trace& trace : found) {
    trace.limit = side;
    if (trace.weights.size() > 1 && std::isfinite(side) && side > kIntegrality * size)
      traces.push_back(std::move(trace));
  }
}

}  // namespace

std::vector<Trace> find_traces(std::span<const Pencil> blocks, std::span<const Row> rows,
                               std::span<const Variable> variables) {
  std::vector<DiagonalEntry> entries(variables.size());
  for (const Pencil& block : blocks) {
    const EntryTable* table = block.table();
    for (int i = 0; table != nullptr && i < block.order(); ++i) {
      const std::span<const Term> terms = table->terms(i, i);
      if (terms.size() == 1 && table->constant(i, i) == 0)
        entries[terms[0].variable] = {table, i, terms[0].coefficient};
    }
  }
  std::vector<Trace> traces;
  for (const Row& row : rows) {
    if (row.indicator >= 0) continue;
    add_traces(row.terms, 1, row.upper, entries, variables, traces);
    add_traces(row.terms, -1, -row.lower, entries, variables, traces);
  }
  return traces;
}

}  // namespace pierce::internal
