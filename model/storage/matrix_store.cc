#include "model/storage/matrix_store.h"

#include <cmath>
#include <limits>
#include <memory>
#include <tuple>

#include "pierce/error.h"

namespace pierce::internal {
namespace {

// A matrix gets its slot once it has listed one in this many positions.
constexpr std::size_t kSlotShare = 16;
constexpr std::size_t kFewestForSlot = 4;
// A matrix stays dense if one in this many positions is not zero. It then takes at most twice its
// sparse memory, and BLAS passes over it faster than a gather would.
constexpr std::size_t kDenseShare = 4;
constexpr int kVacant = std::numeric_limits<int>::min();

std::size_t fewest_for_dense(std::size_t positions) {
  return std::max((positions + kDenseShare - 1) / kDenseShare, std::size_t{2});
}

void require_finite_sum(bool finite) {
  if (!finite) throw InputError("block: the entries added at one position overflow");
}

}  // namespace

std::string RepeatedEntry::cause() const {
  const std::string other = other_line == 0 ? "another line" : "line " + std::to_string(other_line);
  return "duplicate entry: " + other + " gives the same position; keep the one that is meant";
}

MatrixStore::MatrixStore(int order, Repeats repeats)
    : order_(order), repeats_(repeats), packed_size_(packed_size(order)) {}

void MatrixStore::select(int variable) {
  current_ = &matrices_[variable];
  current_variable_ = variable;
}

void MatrixStore::enlist(const Item& item) {
  list_.reserve((list_size_ + 1) * sizeof(Item));
  list_.as<Item>()[list_size_++] = item;
  if (++current_->listed < std::max(packed_size_ / kSlotShare, kFewestForSlot)) return;
  current_->slot = add_slot(item.variable);
  placeable_ += current_->listed;
  // Waiting until half of the list can go keeps the passes over it linear in total.
  if (2 * placeable_ >= list_size_) place_listed();
}

int MatrixStore::add_slot(int variable) {
  const std::size_t positions = (slot_variables_.size() + 1) * packed_size_;
  packed_.reserve(positions * sizeof(double));
  if (repeats_ == Repeats::kRefuse) {
    marks_.reserve((positions / kMarksPerWord + 1) * sizeof(std::uint32_t));
  }
  slot_variables_.push_back(variable);
  return static_cast<int>(slot_variables_.size()) - 1;
}

void MatrixStore::place_listed() {
  Item* items = list_.as<Item>();
  std::size_t kept = 0;
  for (std::size_t i = 0; i < list_size_; ++i) {
    if (items[i].variable != current_variable_) select(items[i].variable);
    if (current_->slot == kNoSlot) {
      items[kept++] = items[i];
    } else {
      place(items[i], current_->slot);
    }
  }
  list_size_ = kept;
  placeable_ = 0;
  list_.shrink(kept * sizeof(Item));
}

void MatrixStore::append_merged(std::span<const Item> items, std::vector<Entry>& entries) const {
  for (std::size_t first = 0, next = 0; first < items.size(); first = next) {
    const Item& item = items[first];
    double value = item.value;
    for (next = first + 1;
         next < items.size() && items[next].row == item.row && items[next].column == item.column;
         ++next) {
      const Item& again = items[next];
      if (repeats_ == Repeats::kAdd) {
        value += again.value;
      } else if (next > first + 1 || again.mirrored == item.mirrored || again.value != value) {
        throw RepeatedEntry(again.line, item.line);
      }
    }
    require_finite_sum(std::isfinite(value));
    if (value != 0) entries.push_back({item.row, item.column, value});
  }
}

// A tiny matrix can be dense with fewer entries than earn a slot.
void MatrixStore::settle_listed(std::span<const Item> items, std::vector<Entry>& entries) {
  const std::size_t start = entries.size();
  append_merged(items, entries);
  if (entries.size() - start < fewest_for_dense(packed_size_)) return;
  double* values = triangle(add_slot(items.front().variable));
  for (const Entry& entry : std::span(entries).subspan(start)) {
    values[packed_index(order_, entry.row, entry.column)] = entry.value;
  }
  entries.resize(start);
}

void MatrixStore::settle_packed(int slot, std::vector<Entry>& entries) {
  const double* values = triangle(slot);
  if (repeats_ == Repeats::kAdd) {
    require_finite_sum(
        std::all_of(values, values + packed_size_, [](double v) { return std::isfinite(v); }));
  }
  std::size_t missing = fewest_for_dense(packed_size_);
  for (std::size_t i = 0; i < packed_size_ && missing > 0; ++i) missing -= values[i] != 0 ? 1 : 0;
  if (missing == 0) return;
  for (int column = 0; column < order_; ++column) {
    for (int row = column; row < order_; ++row, ++values) {
      if (*values != 0) entries.push_back({row, column, *values});
    }
  }
  slot_variables_[slot] = kVacant;
}

DenseMatrices MatrixStore::take_dense() {
  DenseMatrices dense;
  for (std::size_t slot = 0; slot < slot_variables_.size(); ++slot) {
    if (slot_variables_[slot] == kVacant) continue;
    if (const std::size_t target = dense.variables.size(); target != slot) {
      std::copy_n(triangle(slot), packed_size_, triangle(target));
    }
    dense.variables.push_back(slot_variables_[slot]);
  }
  if (dense.variables.empty()) return dense;
  packed_.shrink(dense.variables.size() * packed_size_ * sizeof(double));
  const auto owner = std::make_shared<PageBuffer>(std::move(packed_));
  dense.values = std::shared_ptr<const double[]>(owner, owner->as<double>());
  return dense;
}

BlockData MatrixStore::finish() && {
  if (placeable_ > 0) place_listed();
  std::span<Item> items(list_.as<Item>(), list_size_);
  const auto before = [](const Item& a, const Item& b) {
    return std::tuple(a.variable, a.column, a.row, +a.line) <
           std::tuple(b.variable, b.column, b.row, +b.line);
  };
  if (!std::is_sorted(items.begin(), items.end(), before)) {
    std::sort(items.begin(), items.end(), before);
  }
  std::vector<std::pair<int, Matrix>> matrices(matrices_.begin(), matrices_.end());
  std::sort(matrices.begin(), matrices.end(),
            [](const auto& a, const auto& b) { return a.first < b.first; });

  BlockData data;
  data.order = order_;
  SparseMatrices& sparse = data.sparse;
  sparse.entries.reserve(items.size());
  for (const auto& [variable, matrix] : matrices) {
    if (matrix.slot != kNoSlot) {
      settle_packed(matrix.slot, sparse.entries);
    } else if (matrix.listed > 0) {
      settle_listed(items.first(matrix.listed), sparse.entries);
      items = items.subspan(matrix.listed);
    }
    if (sparse.entries.size() > sparse.starts.back()) {
      sparse.variables.push_back(variable);
      sparse.starts.push_back(sparse.entries.size());
    }
  }
  data.dense = take_dense();
  list_ = PageBuffer();
  marks_ = PageBuffer();
  packed_ = PageBuffer();
  return data;
}

}  // namespace pierce::internal
