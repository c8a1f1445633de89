#include "projection/dense/panel_update.h"

#include <algorithm>
#include <array>

namespace pierce::internal {
namespace {

constexpr int kTileColumns = 8;
// So many rows of the panel stay in the second-level cache while the columns pass by.
constexpr int kPanelRows = 16 * kStripRows;

using Line = Chunk<8>;
using StripColumn = Chunk<kStripRows>;
constexpr int kLines = kStripRows / Line::SizeAtCompileTime;

/// The panel as strips one after the other, each stored by columns.
struct Strips {
  /// Where this row begins. Its entries are kStripRows apart.
  double* row(int i) const {
    return data + static_cast<std::ptrdiff_t>(i - i % kStripRows) * width + i % kStripRows;
  }

  double* data;
  int width;
};

/// Subtracts from a tile of C the product of a strip with the transpose of eight rows of another.
void subtract_tile(int depth, const double* strip, const double* rows, Strided<double> c) {
  constexpr std::ptrdiff_t kLine = Line::SizeAtCompileTime;
  constexpr int kAhead = 7 * kStripRows;
  std::array<std::array<Line, kLines>, kTileColumns> sums;
#pragma GCC unroll 8
  for (int j = 0; j < kTileColumns; ++j) {
    for (int l = 0; l < kLines; ++l) {
      sums[j][l].setZero();
      __builtin_prefetch(&c(l * kLine, j));
    }
    __builtin_prefetch(&c(kStripRows - 1, j));
  }
#pragma GCC unroll 2
  for (int k = 0; k < depth; ++k, strip += kStripRows, rows += kStripRows) {
    std::array<Line, kLines> lines;
    for (int l = 0; l < kLines; ++l) {
      lines[l] = Line::Map(strip + l * kLine);
      __builtin_prefetch(strip + l * kLine + kAhead);
    }
    __builtin_prefetch(rows + kAhead);
#pragma GCC unroll 8
    for (int j = 0; j < kTileColumns; ++j) {
      for (int l = 0; l < kLines; ++l) sums[j][l] += lines[l] * rows[j];
    }
  }
#pragma GCC unroll 8
  for (int j = 0; j < kTileColumns; ++j) {
    for (int l = 0; l < kLines; ++l) Line::Map(&c(l * kLine, j)) -= sums[j][l];
  }
}

/// Copies these rows of the panel into a strip, with zeros below them.
void load_strip(int rows, int width, Strided<const double> a, Strided<double> strip) {
  for (int j = 0; j < width; ++j) {
    if (rows == kStripRows) {
      StripColumn::Map(&strip(0, j)) = StripColumn::Map(&a(0, j));
      for (int i = 0; i < kStripRows; i += 8) __builtin_prefetch(&a(kStripRows + i, j), 0, 2);
    } else {
      std::fill(std::copy_n(&a(0, j), rows, &strip(0, j)), &strip(0, j + 1), 0.0);
    }
  }
}

/// Overwrites a strip B with B inv(L11'), where L11 is the top of the panel, and stores its rows.
void solve_strip(int rows, const Strips& panel, Strided<double> strip, Strided<double> a) {
  for (int first = 0; first < panel.width; first += kTileColumns) {
    subtract_tile(first, strip.data, panel.row(first), strip.from(0, first));
    const Strided<const double> corner =
        Strided<const double>{panel.row(first), kStripRows}.from(0, first);
#pragma GCC unroll 8
    for (int j = 0; j < kTileColumns; ++j) {
      StripColumn column = StripColumn::Map(&strip(0, first + j));
      for (int k = 0; k < j; ++k) column -= StripColumn::Map(&strip(0, first + k)) * corner(j, k);
      StripColumn::Map(&strip(0, first + j)) = column *= 1 / corner(j, j);
      if (rows == kStripRows) {
        StripColumn::Map(&a(0, first + j)) = column;
      } else {
        std::copy_n(&strip(0, first + j), rows, &a(0, first + j));
      }
    }
  }
}

/// The same as `subtract_tile`, for a tile that crosses the diagonal or the last row.
void subtract_edge_tile(int order, int top, int left, const Strips& panel, Strided<double> a) {
  alignas(64) std::array<double, std::size_t{kStripRows}* kTileColumns> storage = {};
  const Strided<double> tile{storage.data(), kStripRows};
  subtract_tile(panel.width, panel.row(top), panel.row(left), tile);
  const int bottom = std::min(order, top + kStripRows);
  for (int j = left; j < left + kTileColumns; ++j) {
    for (int i = std::max(top, j); i < bottom; ++i) a(i, j) += tile(i - top, j - left);
  }
}

void update_rows(int order, int begin, int end, const Strips& panel, Strided<double> a) {
  for (int left = panel.width; left < end; left += kTileColumns) {
    for (int top = std::max(begin, left - left % kStripRows); top < end; top += kStripRows) {
      if (top > left && top + kStripRows <= order) {
        subtract_tile(panel.width, panel.row(top), panel.row(left), a.from(top, left));
      } else {
        subtract_edge_tile(order, top, left, panel, a);
      }
    }
  }
}

}  // namespace

void eliminate_panel(int order, int width, Strided<double> a, Workspace<double>& workspace) {
  const Strips panel{workspace.shaped(order + kStripRows, width).data(), width};
  for (int top = 0; top < width; top += kStripRows) {
    load_strip(kStripRows, top + kStripRows, a.from(top, 0), {panel.row(top), kStripRows});
  }
  for (int begin = width; begin < order; begin += kPanelRows) {
    const int end = std::min(order, begin + kPanelRows);
    for (int top = begin; top < end; top += kStripRows) {
      const int rows = std::min(kStripRows, order - top);
      const Strided<double> strip{panel.row(top), kStripRows};
      load_strip(rows, width, a.from(top, 0), strip);
      solve_strip(rows, panel, strip, a.from(top, 0));
    }
    update_rows(order, begin, end, panel, a);
  }
}

}  // namespace pierce::internal
