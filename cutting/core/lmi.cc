#include "cutting/core/lmi.h"

#include <algorithm>

#include "cutting/core/packed.h"
#include "cutting/core/threads.h"

namespace pierce::internal {
namespace {

/// A sparse entry costs about as much as this many dense ones.
constexpr double kSparseEntryCost = 6;

/// Multiplies a sparse matrix by a few vectors, on the rows that it touches.
class SparseMultiplier {
 public:
  SparseMultiplier(const Matrix& basis, int fresh)
      : rows_(basis.transpose()),
        place_(basis.rows(), -1),
        product_(fresh, basis.rows()),
        gathered_(basis.cols(), basis.rows()) {}

  void compress(std::span<const Entry> entries, Matrix& result, double* image) {
    const Eigen::Index fresh = product_.rows();
    for (const Entry& e : entries) {
      product_.col(place(e.row)) += e.value * rows_.col(e.column).tail(fresh);
      if (e.row != e.column)
        product_.col(place(e.column)) += e.value * rows_.col(e.row).tail(fresh);
    }
    const auto count = static_cast<Eigen::Index>(touched_.size());
    result.noalias() = product_.leftCols(count) * gathered_.leftCols(count).transpose();
    for (const int i : touched_) {
      if (image != nullptr) std::copy_n(&product_(0, place_[i]), fresh, image + i * fresh);
      place_[i] = -1;
    }
    touched_.clear();
  }

 private:
  int place(int i) {
    if (place_[i] < 0) {
      place_[i] = static_cast<int>(touched_.size());
      touched_.push_back(i);
      product_.col(place_[i]).setZero();
      gathered_.col(place_[i]) = rows_.col(i);
    }
    return place_[i];
  }

  Matrix rows_;
  std::vector<int> place_;
  std::vector<int> touched_;
  Matrix product_;
  Matrix gathered_;
};

}  // namespace

Lmi::Lmi(BlockData data) : data_(std::move(data)) { index_slots(); }

void Lmi::index_slots() {
  columns_ = data_.dense.variables;
  columns_.insert(columns_.end(), data_.low_rank.variables.begin(), data_.low_rank.variables.end());
  columns_.insert(columns_.end(), data_.sparse.variables.begin(), data_.sparse.variables.end());

  diagonal_.clear();
  const auto note = [&](int slot, int row, double value) {
    if (value != 0) diagonal_.push_back({slot, row, value});
  };
  for (int slot = 0; slot < first_low_rank(); ++slot) {
    for (int i = 0; i < order(); ++i)
      note(slot, i, data_.packed(slot)[packed_index(order(), i, i)]);
  }
  const LowRankMatrices& low = data_.low_rank;
  for (int m = 0; m < low.variables.size(); ++m) {
    for (int i = 0; i < order(); ++i) {
      double value = 0;
      for (int r = low.starts[m]; r < low.starts[m + 1]; ++r) {
        value += low.weights[r] * data_.factor(r)[i] * data_.factor(r)[i];
      }
      note(first_low_rank() + m, i, value);
    }
  }
  for (int slot = first_sparse(); slot < slot_count(); ++slot) {
    for (const Entry& e : data_.sparse.of(slot - first_sparse())) {
      if (e.row == e.column) note(slot, e.row, e.value);
    }
  }
}

Eigen::Map<const Matrix> Lmi::dense() const {
  return {data_.dense.values.get(), static_cast<Eigen::Index>(packed_size(order())),
          first_low_rank()};
}

Eigen::Map<const Matrix> Lmi::factors() const {
  return {data_.low_rank.factors.data(), order(), data_.low_rank.starts.back()};
}

void Lmi::set_metric(Vector metric) {
  metric_ = std::move(metric);
  if (std::find(columns_.begin(), columns_.end(), kShift) != columns_.end()) return;
  for (int i = 0; i < order(); ++i) data_.sparse.entries.push_back({i, i, metric_[i]});
  data_.sparse.variables.push_back(kShift);
  data_.sparse.starts.push_back(data_.sparse.entries.size());
  index_slots();
}

void Lmi::add_to_constant(const Matrix& u) {
  LowRankMatrices& low = data_.low_rank;
  low.variables.push_back(kOne);
  low.factors.insert(low.factors.end(), u.data(), u.data() + u.size());
  low.weights.insert(low.weights.end(), u.cols(), 1.0);
  low.starts.push_back(static_cast<int>(low.weights.size()));
  index_slots();
}

void Lmi::sum(const Vector& y, MatrixRef x) const {
  // One GEMV for each run of nonzero weights: fixed variables and sparse points cost nothing.
  weights_.resize(first_low_rank());
  for (int slot = 0; slot < first_low_rank(); ++slot) weights_[slot] = y[columns_[slot]];
  if (weights_.isZero(0)) {
    x.setZero();
  } else {
    packed_.setZero(dense().rows());
    for (int first = 0, end = 0; first < first_low_rank(); first = end + 1) {
      for (end = first; end < first_low_rank() && weights_[end] != 0;) ++end;
      if (end == first) continue;
      packed_.noalias() +=
          dense().middleCols(first, end - first) * weights_.segment(first, end - first);
    }
    unpack(packed_.data(), x);
  }

  const LowRankMatrices& low = data_.low_rank;
  bool any_low_rank = false;
  for (const int column : low.variables) any_low_rank |= y[column] != 0;
  if (any_low_rank) {
    wide_ = factors();
    for (int m = 0; m < low.variables.size(); ++m) {
      for (int r = low.starts[m]; r < low.starts[m + 1]; ++r) {
        wide_.col(r) *= low.weights[r] * y[low.variables[m]];
      }
    }
    x.noalias() += wide_ * factors().transpose();
  }
  add_sparse(y, x);
}

void Lmi::add_sparse(const Vector& y, MatrixRef x) const {
  for (std::size_t m = 0; m < data_.sparse.variables.size(); ++m) {
    const double weight = y[data_.sparse.variables[m]];
    if (weight == 0) continue;
    for (const Entry& e : data_.sparse.of(m)) {
      x(e.column, e.row) = x(e.row, e.column) += weight * e.value;
    }
  }
}

void Lmi::inner_products(const ConstMatrixRef& z, Vector& products, int first) const {
  products.resize(slot_count());
  if (const int count = first_low_rank() - first; count > 0) {
    packed_.resize(dense().rows());
    pack_for_products(z, packed_.data());
    products.segment(first, count).noalias() = dense().rightCols(count).transpose() * packed_;
  }
  const LowRankMatrices& low = data_.low_rank;
  const int low_count = first < first_sparse() ? first_sparse() - first_low_rank() : 0;
  if (low_count > 0) wide_.noalias() = z * factors();
  for (int m = 0; m < low_count; ++m) {
    double product = 0;
    for (int r = low.starts[m]; r < low.starts[m + 1]; ++r) {
      product += low.weights[r] * wide_.col(r).dot(factors().col(r));
    }
    products[first_low_rank() + m] = product;
  }
  for (int slot = first_sparse(); slot < slot_count(); ++slot) {
    double product = 0;
    for (const Entry& e : data_.sparse.of(slot - first_sparse())) {
      product += e.value * (z(e.row, e.column) + (e.row == e.column ? 0 : z(e.column, e.row)));
    }
    products[slot] = product;
  }
}

Matrix Lmi::forms(const ConstMatrixRef& vectors) const {
  Matrix forms = Matrix::Zero(slot_count(), vectors.cols());
  if (vectors.cols() == 0) return forms;
  if (first_low_rank() > 0) packed_forms(dense(), vectors, forms.topRows(first_low_rank()));

  const LowRankMatrices& low = data_.low_rank;
  if (!low.variables.empty()) {
    const Matrix squares = (factors().transpose() * vectors).cwiseAbs2();
    for (int m = 0; m < low.variables.size(); ++m) {
      for (int r = low.starts[m]; r < low.starts[m + 1]; ++r) {
        forms.row(first_low_rank() + m) += low.weights[r] * squares.row(r);
      }
    }
  }
  for (Eigen::Index r = 0; r < vectors.cols(); ++r) {
    const double* v = vectors.col(r).data();
    for (int slot = first_sparse(); slot < slot_count(); ++slot) {
      double form = 0;
      for (const Entry& e : data_.sparse.of(slot - first_sparse())) {
        form += (e.row == e.column ? 1 : 2) * e.value * v[e.row] * v[e.column];
      }
      forms(slot, r) = form;
    }
  }
  return forms;
}

void Lmi::compress(const Matrix& basis, int fresh,
                   const std::function<void(int, const Matrix&)>& take, Matrix* images) const {
  const Eigen::Index n = order();
  if (images != nullptr) images->setZero(fresh, n * slot_count());
  Matrix result(fresh, basis.cols());
  if (first_low_rank() > 0) {
    // Only the pass over the data is threaded: BLAS has threads of its own.
    Matrix own(fresh, images != nullptr ? 0 : n * first_low_rank());
    Matrix& products = images != nullptr ? *images : own;
    run_ranges(first_low_rank(), threads_for(4.0 * fresh * static_cast<double>(dense().size())),
               [&](int first, int end) {
                 PackedMultiplier multiplier(basis.rightCols(fresh));
                 for (int slot = first; slot < end; ++slot)
                   multiplier.apply(data_.packed(slot), products.middleCols(slot * n, n));
               });
    for (int slot = 0; slot < first_low_rank(); ++slot) {
      result.noalias() = products.middleCols(slot * n, n) * basis;
      take(slot, result);
    }
  }
  const LowRankMatrices& low = data_.low_rank;
  const Matrix overlaps = basis.transpose() * factors();
  for (int m = 0; m < low.variables.size(); ++m) {
    const int rank = low.starts[m + 1] - low.starts[m];
    const auto own = overlaps.middleCols(low.starts[m], rank);
    const Eigen::Map<const Vector> weights(&low.weights[low.starts[m]], rank);
    const Matrix weighted = own.bottomRows(fresh) * weights.asDiagonal();
    result.noalias() = weighted * own.transpose();
    take(first_low_rank() + m, result);
    if (images == nullptr) continue;
    images->middleCols((first_low_rank() + m) * n, n).noalias() =
        weighted * factors().middleCols(low.starts[m], rank).transpose();
  }
  SparseMultiplier multiplier(basis, fresh);
  for (int slot = first_sparse(); slot < slot_count(); ++slot) {
    multiplier.compress(data_.sparse.of(slot - first_sparse()), result,
                        images != nullptr ? &(*images)(0, slot * n) : nullptr);
    take(slot, result);
  }
}

Vector Lmi::diagonal_sizes(const Vector& y) const {
  Vector sizes = Vector::Zero(order());
  for (const DiagonalEntry& e : diagonal_) {
    const int column = columns_[e.slot];
    if (column == kShift) continue;
    const double size = std::abs(e.value);
    sizes[e.row] = std::max({sizes[e.row], size * std::abs(y[column]), std::min(1.0, size)});
  }
  return (sizes.array() > 0).select(sizes, metric_.cwiseMin(1));
}

double Lmi::pass_cost() const {
  return static_cast<double>(dense().size()) + static_cast<double>(factors().size()) +
         kSparseEntryCost * static_cast<double>(data_.sparse.entries.size());
}

}  // namespace pierce::internal
