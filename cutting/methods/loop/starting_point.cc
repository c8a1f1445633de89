#include "cutting/methods/loop/starting_point.h"

#include <algorithm>

namespace pierce::internal {
namespace {

/// The eigenvalue in the metric that Weyl's point must guarantee.
constexpr double kWeylMargin = 1e-2;
constexpr double kWeylProjections = 3;
/// A longer row would make the Newton matrix too large for the sake of a start.
constexpr std::size_t kLongestRow = 3000;

/// The first point of an interior-point solve that meets the rows, which is far from their sides.
std::optional<Vector> inside(EngineState& state, Columns columns, std::span<const LinearRow> more) {
  std::vector<const LinearRow*> rows;
  for (const LinearRow& row : state.program().rows) rows.push_back(&row);
  for (const LinearRow& row : more) rows.push_back(&row);
  const auto is_long = [](const LinearRow* row) { return row->terms.size() > kLongestRow; };
  if (std::any_of(rows.begin(), rows.end(), is_long)) return std::nullopt;
  columns.cost.setZero();
  const BarrierResult& result = state.barrier.solve(
      {&columns, rows, {}}, {.good_enough = kInfinity, .margin = 1}, state.monitor);
  return result.violation <= kStrictViolation ? std::optional(result.y) : std::nullopt;
}

/// Calls visit(block, column, spectrum) for the matrices of the user's columns and the constants.
template <class Visit>
void for_each_spectrum(EngineState& state, Visit visit) {
  for (int b = 0; b < state.block_count(); ++b) {
    const std::span<const int> columns = state.program().blocks[b].columns();
    const std::span<const Spectrum> spectra = state.spectra(b);
    for (std::size_t slot = 0; slot < columns.size(); ++slot) {
      if (columns[slot] != kShift) visit(b, columns[slot], spectra[slot]);
    }
  }
}

}  // namespace

Vector clip(const Columns& columns, const Vector& y) {
  Vector clipped = Vector::Zero(columns.count());
  clipped.head(y.size()) = y;  // columns may have been added since
  return clipped.cwiseMax(columns.lower).cwiseMin(columns.upper);
}

std::optional<Vector> meet_rows(EngineState& state, const Columns& columns, const Vector& y) {
  if (rows_violation(state.program().rows, y) <= kStrictViolation) return y;
  return inside(state, columns, {});
}

std::optional<Vector> weyl_point(EngineState& state, const Columns& columns) {
  double balance = 0;
  for (const Lmi& block : state.program().blocks) {
    balance += kWeylProjections * BlockOracle::estimate_work(block) - spectra_work(block);
  }
  if (balance < 0) return std::nullopt;

  // The condition is linear once each column keeps one sign: the one on which it has done good.
  Columns one_sided = columns;
  bool any_definite = false;
  for_each_spectrum(state, [&](int, int j, const Spectrum& spectrum) {
    any_definite |= spectrum.lowest > 0 || spectrum.highest < 0;
    if (one_sided.lower[j] >= 0 || one_sided.upper[j] <= 0) return;
    if (spectrum.lowest > 0) one_sided.lower[j] = 0;
    if (spectrum.highest < 0) one_sided.upper[j] = 0;
  });
  if (!any_definite) return std::nullopt;

  std::vector<LinearRow> conditions(state.block_count(), {{}, kWeylMargin, kInfinity});
  for_each_spectrum(state, [&](int b, int j, const Spectrum& spectrum) {
    if (one_sided.lower[j] < 0 && one_sided.upper[j] > 0)
      one_sided.lower[j] = one_sided.upper[j] = 0;
    const double slope = one_sided.lower[j] >= 0 ? spectrum.lowest : spectrum.highest;
    if (j == kOne) {
      conditions[b].lower -= slope;
    } else if (slope != 0) {
      conditions[b].terms.push_back({j, slope});
    }
  });
  return inside(state, one_sided, conditions);
}

Vector helpful_corner(EngineState& state, const Columns& columns, const Vector& outer) {
  std::vector<bool> up_helps(columns.count(), true);
  std::vector<bool> down_helps(columns.count(), true);
  for_each_spectrum(state, [&](int, int j, const Spectrum& spectrum) {
    if (spectrum.lowest < 0) up_helps[j] = false;
    if (spectrum.highest > 0) down_helps[j] = false;
  });
  Vector corner = outer;
  for (int j = kShift + 1; j < columns.count(); ++j) {
    const double room = std::max(1.0, columns.unit[j]) + std::abs(outer[j]);
    const double lower = std::max(columns.lower[j], outer[j] - room);
    const double upper = std::min(columns.upper[j], outer[j] + room);
    corner[j] = up_helps[j] == down_helps[j] ? (lower + upper) / 2 : up_helps[j] ? upper : lower;
  }
  return corner;
}

}  // namespace pierce::internal
