#include "cutting/lp/clp/row_matrix.h"

#include <ClpSimplex.hpp>
#include <CoinIndexedVector.hpp>

#include <cmath>
#include <stdexcept>
#include <utility>

namespace pierce::internal {
namespace {

/// A smaller entry of the tableau is a rounding error.
constexpr double kTableauNoise = 1e-13;
/// A product is gathered from its rows, not from all columns, if it has so many times fewer terms.
constexpr int kFewTermsShare = 3;

}  // namespace

void RowMatrix::refuse() { throw std::logic_error("Clp has left its dual pivots"); }

void RowMatrix::add_columns(int count) {
  std::fill_n(lengths_.getMutableVectorLengths(), getNumCols(), 0);
  columns_.resize(columns_.size() + count);
  sums_.resize(columns_.size());
  lengths_.setDimensions(0, getNumCols());
}

void RowMatrix::index_row(int row) {
  if (rows_.is_dense(row)) return dense_rows_.push_back(row);
  rows_.for_each(row, [&](int j, double a) { columns_[j].push_back({row, a}); });
}

void RowMatrix::add_row(std::span<const int> columns, std::span<const double> values) {
  rows_.add(columns, values, getNumCols());
  index_row(rows_.count() - 1);
}

void RowMatrix::keep_rows(const std::vector<bool>& stays) {
  const auto first = static_cast<int>(std::ranges::find(stays, false) - stays.begin());
  for (int i = first; i < rows_.count(); ++i) {
    if (!rows_.is_dense(i)) rows_.for_each(i, [&](int j, double) { columns_[j].pop_back(); });
  }
  std::erase_if(dense_rows_, [&](int i) { return i >= first; });
  rows_.keep_if([&](int i) { return stays[i]; });
  for (int i = first; i < rows_.count(); ++i) index_row(i);
}

template <class Visit>
void RowMatrix::for_each_in_column(int column, Visit visit) const {
  for (const auto& [i, a] : columns_[column]) visit(i, a);
  for (const int i : dense_rows_) {
    if (const double a = rows_.entry(i, column); a != 0) visit(i, a);
  }
  work += 60 * static_cast<double>(columns_[column].size() + dense_rows_.size());
}

int RowMatrix::countBasis(const int* columns, int& count) {
  int* const lengths = lengths_.getMutableVectorLengths();
  for (int j = 0; j < getNumCols(); ++j)
    lengths[j] = static_cast<int>(columns_[j].size() + dense_rows_.size());
  int elements = 0;
  for (const int j : std::span(columns, count)) elements += lengths[j];
  return elements;
}

void RowMatrix::fillBasis(ClpSimplex* /*model*/, const int* columns, int& count, int* rows,
                          int* starts, int* row_lengths, int* column_lengths,
                          CoinFactorizationDouble* values) {
  int end = starts[0];
  for (int c = 0; c < count; ++c) {
    for_each_in_column(columns[c], [&](int i, double a) {
      rows[end] = i;
      values[end++] = a;
      ++row_lengths[i];
    });
    starts[c + 1] = end;
    column_lengths[c] = end - starts[c];
  }
}

void RowMatrix::unpackPacked(ClpSimplex* /*model*/, CoinIndexedVector* into, int column) const {
  int count = 0;
  for_each_in_column(column, [&](int i, double a) {
    into->getIndices()[count] = i;
    into->denseVector()[count++] = a;
  });
  into->setNumElements(count);
  into->setPackedMode(true);
}

void RowMatrix::add(const ClpSimplex* /*model*/, CoinIndexedVector* into, int column,
                    double weight) const {
  for_each_in_column(column, [&](int i, double a) { into->quickAdd(i, weight * a); });
}

void RowMatrix::transposeTimes(const ClpSimplex* model, double weight, const CoinIndexedVector* x,
                               CoinIndexedVector* /*spare*/, CoinIndexedVector* product) const {
  const std::span<const int> rows(x->getIndices(), x->getNumElements());
  int terms = 0;
  for (int p = 0; p < rows.size(); ++p) {
    rows_.add_to(rows[p], weight * x->denseVector()[p], sums_.data());
    terms += rows_.length(rows[p]);
    work += rows_.row_work(rows[p]);
  }
  int count = 0;
  int* const indices = product->getIndices();
  double* const values = product->denseVector();
  const auto gather = [&](int j, double /*coefficient*/ = 0) {
    const ClpSimplex::Status status = model->getColumnStatus(j);
    const double sum = std::exchange(sums_[j], 0);
    indices[count] = j;
    values[count] = sum;
    count += static_cast<int>(std::abs(sum) > kTableauNoise) &
             static_cast<int>(status != ClpSimplex::basic && status != ClpSimplex::isFixed);
  };
  if (kFewTermsShare * terms < getNumCols()) {
    for (const int i : rows) rows_.for_each(i, gather);
  } else {
    for (int j = 0; j < getNumCols(); ++j) gather(j);
  }
  values[count] = 0;
  work += 50.0 * std::min(kFewTermsShare * terms, getNumCols()) + 300.0 * count;
  product->setNumElements(count);
  product->setPackedMode(true);
}

}  // namespace pierce::internal
