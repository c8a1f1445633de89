#include "cutting/prepare/equilibrate.h"

#include <algorithm>
#include <cmath>

namespace pierce::internal {
namespace {

constexpr int kSweeps = 6;

/// An entry of a matrix or a row. The rows of all blocks and the linear rows are numbered together.
struct Sample {
  int column;
  int p;
  int q;
  double size;
};

/// Dense and low-rank matrices are judged by their diagonal and their first column.
void sample_block(const Lmi& block, int first, std::vector<Sample>& samples) {
  const auto add = [&](int slot, int p, int q, double value) {
    const int column = block.columns()[slot];
    if (value != 0 && column != kShift)
      samples.push_back({column, first + p, first + q, std::abs(value)});
  };
  for (const Lmi::DiagonalEntry& e : block.diagonal()) add(e.slot, e.row, e.row, e.value);
  for (int slot = 0; slot < block.first_low_rank(); ++slot) {
    for (int p = 1; p < block.order(); ++p) add(slot, p, 0, block.data().packed(slot)[p]);
  }
  for (int slot = block.first_sparse(); slot < block.slot_count(); ++slot) {
    for (const Entry& e : block.data().sparse.of(slot - block.first_sparse())) {
      if (e.row != e.column) add(slot, e.row, e.column, e.value);
    }
  }
}

void sample_row(const LinearRow& row, int p, std::vector<Sample>& samples) {
  for (const auto& [j, a] : row.terms) {
    if (a != 0) samples.push_back({j, p, p, std::abs(a)});
  }
  for (const double side : {row.lower, row.upper}) {
    if (side != 0 && std::isfinite(side)) samples.push_back({kOne, p, p, std::abs(side)});
  }
}

/// Root mean squares that neither overflow nor underflow for any data that users have.
class RootMeanSquares {
 public:
  explicit RootMeanSquares(int count) : squares_(count), counts_(count) {}
  void add(int i, long double value) {
    squares_[i] += value * value;
    ++counts_[i];
  }
  double operator[](int i) const {
    return counts_[i] == 0 ? 1 : static_cast<double>(std::sqrt(squares_[i] / counts_[i]));
  }

 private:
  std::vector<long double> squares_;
  std::vector<int> counts_;
};

Vector fit_metrics(std::span<const Sample> samples, const Vector& units, int count) {
  RootMeanSquares means(count);
  for (const Sample& s : samples) {
    if (s.p == s.q) means.add(s.p, s.size * units[s.column]);
  }
  return Vector::NullaryExpr(count, [&](Eigen::Index p) { return means[p]; });
}

void fit_units(std::span<const Sample> samples, const Vector& metrics, int first,
               Columns& columns) {
  const Vector scale = metrics.cwiseSqrt().cwiseInverse();
  RootMeanSquares means(columns.count());
  for (const Sample& s : samples) means.add(s.column, s.size * scale[s.p] * scale[s.q]);
  for (int j = first; j < columns.count(); ++j) {
    // The bounds may show that a column never gets that large.
    const double reach = std::max(std::abs(columns.lower[j]), std::abs(columns.upper[j]));
    const double unit = std::min(means[kOne] / means[j], reach > 0 ? reach : kInfinity);
    columns.unit[j] = std::exp2(std::clamp(std::round(std::log2(unit)), -300.0, 300.0));
  }
}

}  // namespace

void equilibrate(Program& program, std::span<const LinearRow> cones, int first_column) {
  std::vector<Sample> samples;
  int count = 0;
  for (const Lmi& block : program.blocks) {
    sample_block(block, count, samples);
    count += block.order();
  }
  for (const LinearRow& row : program.rows) sample_row(row, count++, samples);
  for (const LinearRow& cone : cones) sample_row(cone, count++, samples);

  Columns& columns = program.columns;
  columns.largest.setZero(columns.count());
  for (const Sample& s : samples) {
    columns.largest[s.column] = std::max(columns.largest[s.column], s.size);
  }
  Vector metrics = fit_metrics(samples, columns.unit, count);
  for (int sweep = 0; sweep < kSweeps && first_column < columns.count(); ++sweep) {
    fit_units(samples, metrics, first_column, columns);
    metrics = fit_metrics(samples, columns.unit, count);
  }
  count = 0;
  for (Lmi& block : program.blocks) {
    if (block.metric().size() == 0) block.set_metric(metrics.segment(count, block.order()));
    columns.largest[kShift] = std::max(columns.largest[kShift], block.metric().maxCoeff());
    count += block.order();
  }
}

}  // namespace pierce::internal
