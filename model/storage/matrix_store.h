// Collects the entries of a block's matrices, in any order, and stores each matrix dense or sparse.
//
// Entries wait in one list until their matrix has shown a sixteenth of its positions. From then on
// the matrix has its final place in the packed array and entries go straight there. So the list
// never takes more than a fifth of the dense matrices' memory, and a sparse matrix never gets a
// packed triangle. A matrix that stays too thin after all is taken out again at the end.
#pragma once

#include <algorithm>
#include <cstdint>
#include <exception>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "model/storage/block_data.h"
#include "model/storage/page_buffer.h"

namespace pierce::internal {

/// An entry that repeats another one, on the line that `MatrixStore::add` was told.
struct RepeatedEntry : std::exception {
  RepeatedEntry(std::uint32_t at, std::uint32_t other) : line(at), other_line(other) {}
  std::string cause() const;

  std::uint32_t line;
  std::uint32_t other_line;  ///< 0 if it is no longer known
};

class MatrixStore {
 public:
  /// What becomes of a position that is given twice.
  enum class Repeats {
    kAdd,
    kRefuse,  ///< RepeatedEntry is thrown, sooner or later, unless it is an equal mirror image
  };

  MatrixStore(int order, Repeats repeats);
  MatrixStore(MatrixStore&&) = default;

  int order() const { return order_; }
  bool has(int variable) const { return matrices_.contains(variable); }

  /// Sets (row, column) and (column, row). The caller has checked the indices and the value.
  void add(int variable, int row, int column, double value, std::uint32_t line = 0) {
    if (current_ == nullptr || variable != current_variable_) select(variable);
    const Item item{variable, std::max(row, column), std::min(row, column),
                    line,     row < column,          value};
    if (current_->slot == kNoSlot) {
      enlist(item);
    } else {
      place(item, current_->slot);
    }
  }

  /// Hands the matrices over. Throws InputError if added entries overflow.
  BlockData finish() &&;

 private:
  static constexpr int kNoSlot = -1;

  struct Item {
    int variable;
    int row;
    int column;
    std::uint32_t line : 31;
    std::uint32_t mirrored : 1;  // it was given above the diagonal
    double value;
  };

  struct Matrix {
    std::size_t listed = 0;
    int slot = kNoSlot;  // its place in the packed array
  };

  void place(const Item& item, int slot) {
    const std::size_t at = slot * packed_size_ + packed_index(order_, item.row, item.column);
    double& stored = packed_.as<double>()[at];
    if (repeats_ == Repeats::kAdd) {
      stored += item.value;
      return;
    }
    std::uint32_t& marks = marks_.as<std::uint32_t>()[at / kMarksPerWord];
    const unsigned shift = 2 * (at % kMarksPerWord);
    const std::uint32_t seen = (marks >> shift) & 3U;
    const std::uint32_t side = 1U << item.mirrored;
    if (seen != 0 && ((seen & side) != 0 || stored != item.value)) {
      throw RepeatedEntry(item.line, 0);
    }
    marks |= side << shift;
    stored = item.value;
  }

  void select(int variable);
  void enlist(const Item& item);
  int add_slot(int variable);
  void place_listed();
  void append_merged(std::span<const Item> items, std::vector<Entry>& entries) const;
  void settle_listed(std::span<const Item> items, std::vector<Entry>& entries);
  void settle_packed(int slot, std::vector<Entry>& entries);
  DenseMatrices take_dense();
  double* triangle(std::size_t slot) const { return packed_.as<double>() + slot * packed_size_; }

  // Two bits for each packed position tell from which sides of the diagonal it has been given.
  static constexpr std::size_t kMarksPerWord = 16;

  int order_;
  Repeats repeats_;
  std::size_t packed_size_;
  std::unordered_map<int, Matrix> matrices_;
  Matrix* current_ = nullptr;
  int current_variable_ = 0;

  PageBuffer list_;
  std::size_t list_size_ = 0;
  std::size_t placeable_ = 0;  // listed items whose matrix has a slot by now

  PageBuffer packed_;
  PageBuffer marks_;
  std::vector<int> slot_variables_;
};

}  // namespace pierce::internal
