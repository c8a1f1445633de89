// Checks of what a caller passes, and its conversion to the forms that the searches take.
// `name` is what a message calls the matrix.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "pierce/projection.h"

namespace pierce::internal {

using Cause = ProjectionError::Cause;

void check_options(const ProjectionOptions& options);
void check_same_order(int first, int second);

/// The entries of a finite matrix, contiguous and by columns.
std::vector<double> read_columns(const MatrixView& a, std::string_view name);

/// The entries of a finite symmetric matrix: where they are if they are contiguous, else in `copy`.
std::span<const double> read_symmetric(const MatrixView& a, std::string_view name,
                                       std::vector<double>& copy);

/// A lower triangle by columns, with sorted rows and the whole diagonal.
struct LowerTriangle {
  int order() const { return static_cast<int>(starts.size()) - 1; }

  /// Both triangles, by columns.
  std::vector<double> to_dense() const;

  /// Stores zeros wherever `other` has an entry and this has none. False if there was no such
  /// place.
  bool widen(const LowerTriangle& other);

  std::vector<int> starts = {0};
  std::vector<int> rows;
  std::vector<double> values;
};

LowerTriangle read_symmetric(const SparseMatrixView& a, std::string_view name);

}  // namespace pierce::internal
