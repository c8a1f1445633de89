// A block as a plain list of coefficients, with what presolve and the search want to know of it.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "cutting/core/affine.h"
#include "model/storage/entry_table.h"

namespace pierce::internal {

/// Whether a matrix F is semidefinite. If so, sign * F = U U' + E, and diag(excess) + E is PSD.
struct Signature {
  int variable = kConstant;
  std::span<const Coefficient> coefficients{};
  /// 1 if it is PSD, -1 if its negative is, and 0 if neither.
  int sign = 0;
  /// Whether E is a rounding error. Otherwise it is small, as when a file has few digits.
  bool is_exact = false;
  /// The rows that are not zero, and U and the excess on them. U may be left out if it is large.
  std::vector<int> rows{};
  std::vector<double> factor{};
  std::vector<double> excess{};
};

Signature find_signature(std::span<const Coefficient> matrix);

class Pencil {
 public:
  /// The coefficients ascend by variable, then by column and row.
  Pencil(int order, std::vector<Coefficient> coefficients, std::optional<Block> source = {})
      : order_(order), coefficients_(std::move(coefficients)), source_(std::move(source)) {}
  Pencil(Pencil&&) = default;
  Pencil& operator=(Pencil&&) = default;

  /// Nothing if the block is too large to be worth copying.
  static std::optional<Pencil> of(const Block& block);
  /// From coefficients in any order. Those of one place add up, and cancellation gives zero.
  /// `accuracy` is lowered to the least `kept_share` of those sums.
  static Pencil collect(int order, std::vector<Coefficient> coefficients,
                        double* accuracy = nullptr);

  int order() const { return order_; }
  std::span<const Coefficient> coefficients() const { return coefficients_; }
  /// The block that it was made from, if there is one.
  const std::optional<Block>& source() const { return source_; }
  std::span<const Coefficient> matrix(int variable) const;
  /// The new numbers must keep the order.
  void renumber(std::span<const int> numbers);

  // Both are made on first need.
  /// One for each variable's matrix.
  std::span<const Signature> signatures() const;
  /// Null if the block is large, or if its entries are long sums on average.
  const EntryTable* table() const;

 private:
  int order_;
  std::vector<Coefficient> coefficients_;
  std::optional<Block> source_;
  mutable std::optional<std::vector<Signature>> signatures_;
  mutable std::optional<EntryTable> table_;
};

std::vector<Affine> diagonal_of(const Pencil& pencil);

/// Both triangles of a matrix, by columns.
std::vector<double> to_square(int order, std::span<const Coefficient> matrix);

}  // namespace pierce::internal
