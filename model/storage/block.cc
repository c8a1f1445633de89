#include "pierce/block.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "model/storage/block_data.h"
#include "model/storage/matrix_store.h"
#include "pierce/error.h"

namespace pierce {
namespace {

using internal::MatrixStore;

// Relative to the largest entry of the matrix.
constexpr double kSymmetryTolerance = 1e-10;

struct LowRank {
  std::vector<double> factors;
  std::vector<double> weights;
};

[[noreturn]] void refuse(int variable, const std::string& cause) {
  throw InputError(variable == kConstant
                       ? "the constant matrix: " + cause
                       : fmt::format("the matrix of variable {}: {}", variable, cause));
}

double at(const DenseView& matrix, int row, int column) {
  return matrix.data[row * matrix.row_stride + column * matrix.column_stride];
}

// Also refuses entries that are not finite.
double largest_entry(int variable, const DenseView& matrix) {
  if (matrix.data == nullptr && matrix.columns > 0) refuse(variable, "its data is null");
  double largest = 0;
  for (int column = 0; column < matrix.columns; ++column) {
    for (int row = 0; row < matrix.rows; ++row) {
      const double value = at(matrix, row, column);
      if (!std::isfinite(value)) {
        refuse(variable, fmt::format("entry ({}, {}) is {}", row, column, value));
      }
      largest = std::max(largest, std::abs(value));
    }
  }
  return largest;
}

void require_symmetric(int variable, const DenseView& matrix) {
  const double tolerance = kSymmetryTolerance * largest_entry(variable, matrix);
  for (int column = 0; column < matrix.columns; ++column) {
    for (int row = column + 1; row < matrix.rows; ++row) {
      const double lower = at(matrix, row, column);
      const double upper = at(matrix, column, row);
      if (std::abs(lower - upper) > tolerance) {
        refuse(variable, fmt::format("it is not symmetric: ({0}, {1}) is {2} and ({1}, {0}) is {3}",
                                     row, column, lower, upper));
      }
    }
  }
}

}  // namespace

int Block::order() const { return data_->order; }

struct BlockBuilder::Impl {
  explicit Impl(int order) : store(order, MatrixStore::Repeats::kAdd) {}

  void require_open(int variable) const {
    if (variable < kConstant) refuse(variable, "the index is negative");
    if (whole.contains(variable)) refuse(variable, "it has been given already");
  }

  void require_new(int variable) const {
    require_open(variable);
    if (store.has(variable)) refuse(variable, "it has been given already, by its entries");
  }

  MatrixStore store;
  std::map<int, LowRank> low_rank;
  std::set<int> whole;  // the matrices that were given in one piece
};

Block::Block(std::shared_ptr<const internal::BlockData> data) : data_(std::move(data)) {
  if (!data_) throw InputError("a block must come from a BlockBuilder");
}

BlockBuilder::BlockBuilder(int order) {
  if (order < 1) throw InputError(fmt::format("block: the order is {}, not 1 or more", order));
  impl_ = std::make_unique<Impl>(order);
}

BlockBuilder::BlockBuilder(BlockBuilder&&) noexcept = default;
BlockBuilder& BlockBuilder::operator=(BlockBuilder&&) noexcept = default;
BlockBuilder::~BlockBuilder() = default;

void BlockBuilder::add_entry(int variable, int row, int column, double value) {
  impl_->require_open(variable);
  const int order = impl_->store.order();
  if (std::min(row, column) < 0 || std::max(row, column) >= order) {
    refuse(variable,
           fmt::format("entry ({}, {}) lies outside a block of order {}", row, column, order));
  }
  if (!std::isfinite(value)) {
    refuse(variable, fmt::format("entry ({}, {}) is {}", row, column, value));
  }
  if (value != 0) impl_->store.add(variable, row, column, value);
}

void BlockBuilder::set_matrix(int variable, DenseView matrix) {
  impl_->require_new(variable);
  const int order = impl_->store.order();
  if (matrix.rows != order || matrix.columns != order) {
    refuse(variable, fmt::format("it is {} by {}, but the block has order {}", matrix.rows,
                                 matrix.columns, order));
  }
  require_symmetric(variable, matrix);
  for (int column = 0; column < order; ++column) {
    for (int row = column; row < order; ++row) {
      const double value = at(matrix, row, column);
      if (value != 0) impl_->store.add(variable, row, column, value);
    }
  }
  impl_->whole.insert(variable);
}

void BlockBuilder::set_low_rank(int variable, DenseView factors, std::span<const double> weights) {
  impl_->require_new(variable);
  const int order = impl_->store.order();
  if (factors.rows != order || std::size_t(factors.columns) != weights.size()) {
    refuse(variable, fmt::format("the factors are {} by {}, but the order is {} with {} weights",
                                 factors.rows, factors.columns, order, weights.size()));
  }
  const double largest = largest_entry(variable, factors);
  LowRank matrix;
  for (int r = 0; r < factors.columns; ++r) {
    if (!std::isfinite(weights[r] * largest * largest)) {
      refuse(variable, fmt::format("weight {} is {}, which gives no finite matrix", r, weights[r]));
    }
    std::vector<double> factor(order);
    for (int row = 0; row < order; ++row) factor[row] = at(factors, row, r);
    if (weights[r] == 0 || std::count(factor.begin(), factor.end(), 0.0) == order) continue;
    matrix.factors.insert(matrix.factors.end(), factor.begin(), factor.end());
    matrix.weights.push_back(weights[r]);
  }
  if (!matrix.weights.empty()) impl_->low_rank.emplace(variable, std::move(matrix));
  impl_->whole.insert(variable);
}

Block BlockBuilder::build() {
  const std::unique_ptr<Impl> full =
      std::exchange(impl_, std::make_unique<Impl>(impl_->store.order()));
  auto data = std::make_shared<internal::BlockData>(std::move(full->store).finish());
  internal::LowRankMatrices& all = data->low_rank;
  for (const auto& [variable, matrix] : full->low_rank) {
    all.variables.push_back(variable);
    all.factors.insert(all.factors.end(), matrix.factors.begin(), matrix.factors.end());
    all.weights.insert(all.weights.end(), matrix.weights.begin(), matrix.weights.end());
    all.starts.push_back(static_cast<int>(all.weights.size()));
  }
  return Block(std::move(data));
}

}  // namespace pierce
