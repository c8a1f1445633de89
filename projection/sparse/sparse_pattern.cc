#include "projection/sparse/sparse_pattern.h"

#include <algorithm>
#include <numeric>

namespace pierce::internal {
namespace {

// So many vectors are multiplied at a time: a row of them is one cache line.
constexpr int kPanelWidth = 8;
using WidePanel = Eigen::Matrix<double, kPanelWidth, Eigen::Dynamic>;

/// Calls `transform(panel)` on the columns of `in`, a panel at a time, and stores the results.
template <class Transform>
void transform_panels(const ConstMatrixRef& in, MatrixRef& out, const Transform& transform) {
  WidePanel panel = WidePanel::Zero(kPanelWidth, in.rows());
  for (int first = 0; first < in.cols(); first += kPanelWidth) {
    const int width = std::min<int>(kPanelWidth, in.cols() - first);
    panel.topRows(width) = in.middleCols(first, width).transpose();
    transform(panel);
    out.middleCols(first, width) = panel.topRows(width).transpose();
  }
}

}  // namespace

SparsePattern::SparsePattern(std::span<const int> starts, std::span<const int> rows)
    : starts_(starts.begin(), starts.end()),
      rows_(rows.begin(), rows.end()),
      row_starts_(starts.size(), 0) {
  for_each_entry([this](int i, int j, int) {
    ++row_starts_[i + 1];
    if (i != j) ++row_starts_[j + 1];
  });
  std::partial_sum(row_starts_.begin(), row_starts_.end(), row_starts_.begin());
  columns_.resize(row_starts_.back());
  positions_.resize(row_starts_.back());
  std::vector<std::size_t> ends = row_starts_;
  const auto append = [&](int row, int column, int position) {
    columns_[ends[row]] = column;
    positions_[ends[row]++] = position;
  };
  for_each_entry([&append](int i, int j, int position) {
    append(i, j, position);
    if (i != j) append(j, i, position);
  });
}

Vector SparsePattern::diagonal(std::span<const double> a) const {
  return Vector::NullaryExpr(order(), [&](Eigen::Index j) { return a[starts_[j]]; });
}

std::vector<double> SparsePattern::expand(std::span<const double> a) const {
  std::vector<double> expanded(positions_.size());
  std::ranges::transform(positions_, expanded.begin(), [a](int position) { return a[position]; });
  return expanded;
}

template <class Panel, class Store>
void SparsePattern::multiply_panel(const std::vector<double>& expanded, const Panel& panel,
                                   const Store& store) const {
  using PanelColumn = Eigen::Matrix<double, Panel::RowsAtCompileTime, 1>;
  for (int i = 0; i < order(); ++i) {
    PanelColumn sum = PanelColumn::Zero();
    for (std::size_t k = row_starts_[i]; k < row_starts_[i + 1]; ++k) {
      sum += expanded[k] * panel.col(columns_[k]);
    }
    store(i, sum);
  }
}

void SparsePattern::multiply(std::span<const double> a, const ConstMatrixRef& in,
                             MatrixRef out) const {
  if (in.cols() == 1) {
    out.setZero();
    for_each_entry([&](int i, int j, int k) {
      out(i, 0) += a[k] * in(j, 0);
      if (i != j) out(j, 0) += a[k] * in(i, 0);
    });
    return;
  }
  const std::vector<double> expanded = expand(a);
  WidePanel product(kPanelWidth, order());
  transform_panels(in, out, [&](WidePanel& panel) {
    multiply_panel(expanded, panel, [&](int i, const auto& row) { product.col(i) = row; });
    panel.swap(product);
  });
}

void SparsePattern::apply_chebyshev(std::span<const double> a, int degree, MatrixRef v) const {
  const std::vector<double> expanded = expand(a);
  WidePanel previous(kPanelWidth, order());
  transform_panels(v, v, [&](WidePanel& current) {
    previous.setZero();
    for (int step = 0; step < degree; ++step) {
      const double weight = step == 0 ? 1 : 2;
      multiply_panel(expanded, current, [&](int i, const auto& row) {
        previous.col(i) = weight * row - previous.col(i);
      });
      current.swap(previous);
    }
  });
}

}  // namespace pierce::internal
