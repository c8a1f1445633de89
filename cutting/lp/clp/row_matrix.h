// The LP's matrix as Clp sees it. Clp's own matrix is stored by columns, so each new cut makes it
// move all elements, check them and build a copy by rows. Here a cut is appended, and a dense one
// is multiplied by vector instructions.
#pragma once

#include <ClpMatrixBase.hpp>
#include <CoinPackedMatrix.hpp>

#include "cutting/lp/row_store.h"

namespace pierce::internal {

class RowMatrix final : public ClpMatrixBase {
 public:
  const RowStore<double>& rows() const { return rows_; }
  void add_columns(int count);
  void add_row(std::span<const int> columns, std::span<const double> values);
  void keep_rows(const std::vector<bool>& stays);

  /// Of the products since it was last reset.
  mutable double work = 0;

  // What Clp's factorisation and its dual pivots call.

  int getNumCols() const override { return static_cast<int>(columns_.size()); }
  int getNumRows() const override { return rows_.count(); }
  /// Clp times its next factorisation by the columns' lengths, and reads nothing else from this.
  CoinPackedMatrix* getPackedMatrix() const override { return &lengths_; }
  const int* getVectorLengths() const override { return lengths_.getVectorLengths(); }
  int countBasis(const int* columns, int& count) override;
  void fillBasis(ClpSimplex* model, const int* columns, int& count, int* rows, int* starts,
                 int* row_lengths, int* column_lengths, CoinFactorizationDouble* values) override;
  void unpackPacked(ClpSimplex* model, CoinIndexedVector* into, int column) const override;
  void add(const ClpSimplex* model, CoinIndexedVector* into, int column,
           double weight) const override;
  /// Leaves out the columns that are basic or fixed.
  void transposeTimes(const ClpSimplex* model, double weight, const CoinIndexedVector* x,
                      CoinIndexedVector* spare, CoinIndexedVector* product) const override;
  using ClpMatrixBase::transposeTimes;

 private:
  struct Element {
    int row;
    double value;
  };

  template <class Visit>
  void for_each_in_column(int column, Visit visit) const;
  void index_row(int row);

  // Clp declares these for its other algorithms, which never run on this matrix.
  [[noreturn]] static void refuse();
  bool isColOrdered() const override { refuse(); }
  CoinBigIndex getNumElements() const override { refuse(); }
  const double* getElements() const override { refuse(); }
  const int* getIndices() const override { refuse(); }
  const CoinBigIndex* getVectorStarts() const override { refuse(); }
  void deleteCols(int, const int*) override { refuse(); }
  void deleteRows(int, const int*) override { refuse(); }
  void unpack(const ClpSimplex*, CoinIndexedVector*, int) const override { refuse(); }
  void add(const ClpSimplex*, double*, int, double) const override { refuse(); }
  void releasePackedMatrix() const override { refuse(); }
  void times(double, const double*, double*) const override { refuse(); }
  using ClpMatrixBase::times;
  void transposeTimes(double, const double*, double*) const override { refuse(); }
  void subsetTransposeTimes(const ClpSimplex*, const CoinIndexedVector*, const CoinIndexedVector*,
                            CoinIndexedVector*) const override {
    refuse();
  }
  ClpMatrixBase* clone() const override { refuse(); }

  RowStore<double> rows_;
  std::vector<int> dense_rows_;
  std::vector<std::vector<Element>> columns_;  // of the other rows
  mutable CoinPackedMatrix lengths_;
  mutable std::vector<double> sums_;  // zero between calls
};

}  // namespace pierce::internal
