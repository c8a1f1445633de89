#include <algorithm>
#include <map>
#include <utility>

#include "model/check/aggregate.h"
#include "model/formats/solution_file.h"
#include "model/storage/block_entries.h"

namespace pierce::internal {
namespace {

// Writes the nonzeros of one block of one of the two matrices, as the upper triangle.
struct BlockWriter {
  void operator()(int row, int column, double value) const {
    if (value != 0) out.write_entry({which, block + 1, column + 1, row + 1}, value);
  }

  OutputFile& out;
  int which;
  int block;
};

void write_slack(const BlockData& data, std::span<const double> y, const BlockWriter& write) {
  const auto weight = [&](int variable) { return variable == kConstant ? 1 : y[variable]; };
  if (data.dense.variables.empty() && data.low_rank.variables.empty()) {
    std::map<std::pair<int, int>, double> sum;
    for_each_entry(data, [&](int variable, const Entry& entry) {
      sum[{entry.column, entry.row}] += weight(variable) * entry.value;
    });
    for (const auto& [at, value] : sum) write(at.second, at.first, value);
    return;
  }
  std::vector<double> sum(packed_size(data.order));
  for_each_entry(data, [&](int variable, const Entry& entry) {
    sum[packed_index(data.order, entry.row, entry.column)] += weight(variable) * entry.value;
  });
  const double* value = sum.data();
  for (int column = 0; column < data.order; ++column) {
    for (int row = column; row < data.order; ++row) write(row, column, *value++);
  }
}

void write_slack(const Problem& problem, const SdpaBlock& block, std::span<const double> y,
                 const BlockWriter& write) {
  if (!block.diagonal()) return write_slack(problem.blocks()[block.block].data(), y, write);
  for (const Inequality& inequality : block.inequalities) {
    const Affine function = to_affine(inequality, problem);
    double value = function.constant;
    for (const Term& term : function.terms) value += term.coefficient * y[term.variable];
    write(inequality.position, inequality.position, value);
  }
}

// What a Dual has for one block.
struct DualParts {
  std::vector<const DualFactor*> factors;
  std::vector<DualEntry> entries;
};

// Column `place` of W W', on the factor's rows.
std::vector<double> product_column(const DualFactor& factor, std::size_t place) {
  const std::size_t height = factor.rows.size();
  std::vector<double> column(height);
  for (std::size_t first = 0; first < factor.values.size(); first += height) {
    const double* w = factor.values.data() + first;
    for (std::size_t i = 0; i < height; ++i) column[i] += w[place] * w[i];
  }
  return column;
}

// Goes column by column, since the whole matrix of a large sparse block may not fit in memory.
void write_dual(const DualParts& parts, int order, const BlockWriter& write) {
  std::vector<std::vector<std::pair<const DualFactor*, std::size_t>>> factors_at(order);
  for (const DualFactor* factor : parts.factors) {
    for (std::size_t i = 0; i < factor->rows.size(); ++i) {
      factors_at[factor->rows[i]].emplace_back(factor, i);
    }
  }
  std::vector<std::vector<std::pair<int, double>>> entries_at(order);
  for (const DualEntry& entry : parts.entries) {
    const auto [column, row] = std::minmax(entry.row, entry.column);
    entries_at[column].emplace_back(row, entry.value);
  }
  std::vector<double> sum(order);
  for (int column = 0; column < order; ++column) {
    int last = -1;
    const auto add = [&](int row, double value) {
      if (row < column) return;
      sum[row] += value;
      last = std::max(last, row);
    };
    for (const auto& [row, value] : entries_at[column]) add(row, value);
    for (const auto& [factor, place] : factors_at[column]) {
      const std::vector<double> values = product_column(*factor, place);
      for (std::size_t i = 0; i < values.size(); ++i) add(factor->rows[i], values[i]);
    }
    for (int row = column; row <= last; ++row) write(row, column, std::exchange(sum[row], 0));
  }
}

// A reduced cost belongs to the first inequality that gives the bound on its side.
double take_multiplier(const Problem& problem, const Dual& dual, const Inequality& inequality,
                       std::vector<double>& reduced_costs) {
  if (inequality.row >= 0) {
    return dual.rows.empty() ? 0 : std::max(0.0, dual.rows[inequality.row] * inequality.scale);
  }
  const Variable& variable = problem.variables()[inequality.variable];
  const double bound = inequality.scale > 0 ? variable.lower : variable.upper;
  double& reduced_cost = reduced_costs[inequality.variable];
  if (-inequality.constant / inequality.scale != bound || reduced_cost / inequality.scale <= 0) {
    return 0;
  }
  return std::exchange(reduced_cost, 0) / inequality.scale;
}

void write_dual(const Problem& problem, const SdpaLayout& layout, const Dual& dual,
                std::vector<double> reduced_costs, OutputFile& out) {
  std::vector<DualParts> parts(problem.blocks().size());
  for (const DualFactor& factor : dual.factors) parts[factor.block].factors.push_back(&factor);
  for (const DualEntry& entry : dual.entries) parts[entry.block].entries.push_back(entry);
  reduced_costs.resize(problem.variable_count());
  for (int b = 0; b < std::ssize(layout); ++b) {
    const BlockWriter write{out, kDualMatrix, b};
    if (!layout[b].diagonal()) write_dual(parts[layout[b].block], layout[b].order(), write);
    for (const Inequality& inequality : layout[b].inequalities) {
      write(inequality.position, inequality.position,
            take_multiplier(problem, dual, inequality, reduced_costs));
    }
  }
}

// Those of a proof of infeasibility, in which the costs are zero.
std::vector<double> reduced_costs_without_costs(const Problem& problem, const Dual& dual) {
  std::vector<double> reduced(problem.variable_count());
  if (const std::optional<Aggregate> sum = aggregate(problem, dual))
    std::ranges::transform(sum->linear, reduced.begin(), [](CombinedTerm g) { return -g.value; });
  return reduced;
}

void write_extension(const SdpaLayout& layout, std::span<const double> ray, const Dual& dual,
                     OutputFile& out) {
  if (ray.empty() && dual.cones.empty() && dual.entries.empty()) return;
  out.print("*PIERCE {}\n", kSolutionVersion);
  for (std::size_t j = 0; j < ray.size(); ++j) out.print("*ray {} {}\n", j + 1, ray[j]);
  for (std::size_t c = 0; c < dual.cones.size(); ++c) {
    for (std::size_t i = 0; i < dual.cones[c].size(); ++i)
      out.print("*cone {} {} {}\n", c + 1, i + 1, dual.cones[c][i]);
  }
  for (const auto& [block, row, column, value] : dual.entries) {
    const auto place = std::ranges::find(layout, block, &SdpaBlock::block) - layout.begin();
    out.print("*free {} {} {} {}\n", place + 1, row + 1, column + 1, value);
  }
}

}  // namespace

void write_solution(const Problem& problem, const SdpaLayout& layout, const Result& result,
                    OutputFile& out) {
  for (int j = 0; j < problem.variable_count(); ++j)
    out.print("{}{}", j == 0 ? "" : " ", result.y.empty() ? 0 : result.y[j]);
  out.write("\n");
  for (int b = 0; b < std::ssize(layout) && result.status != Status::kInfeasible; ++b)
    write_slack(problem, layout[b], result.y, {out, kSlackMatrix, b});
  if (!has_writable_dual(result)) return write_extension(layout, result.ray, {}, out);
  write_dual(problem, layout, *result.dual,
             result.status == Status::kInfeasible
                 ? reduced_costs_without_costs(problem, *result.dual)
                 : result.reduced_costs,
             out);
  write_extension(layout, result.ray, *result.dual, out);
}

}  // namespace pierce::internal
