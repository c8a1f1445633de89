#include "cutting/methods/barrier/schur_block.h"

#include <algorithm>
#include <unordered_map>

#include "cutting/core/packed.h"

namespace pierce::internal {
namespace {

/// Dense matrices in one GEMM with the data, and the most numbers that they may take.
constexpr int kBatch = 32;
constexpr std::size_t kBatchNumbers = std::size_t(1) << 22;

/// The time of one vector step of the sparse loops, in flops of GEMM.
constexpr double kCrossWork = 120;
constexpr double kUseWork = 40;
constexpr double kEntryWork = 30;

bool is_free_by_default(int column) { return column > kShift; }

}  // namespace

SchurBlock::SchurBlock(const Lmi& lmi) : lmi_(lmi), images_(lmi.order()) {
  std::vector<int> degree(lmi.order());
  for (int slot = lmi.first_sparse(); slot < lmi.slot_count(); ++slot) {
    if (lmi.columns()[slot] == kOne) continue;
    const int first = static_cast<int>(crosses_.size());
    cover(lmi.data().sparse.of(slot - lmi.first_sparse()), degree);
    sparse_.push_back({slot, first, static_cast<int>(crosses_.size()), 0, 0, 0});
  }
  std::stable_sort(sparse_.begin(), sparse_.end(), [](const SparseSlot& a, const SparseSlot& b) {
    return a.end_cross - a.first_cross > b.end_cross - b.first_cross;
  });
  number_positions();
  entries_.resize(positions_.size());
}

// Gives each entry to the fuller of its two rows, which finds arrows and borders.
void SchurBlock::cover(std::span<const Entry> entries, std::vector<int>& degree) {
  for (const Entry& e : entries) {
    ++degree[e.row];
    if (e.row != e.column) ++degree[e.column];
  }
  std::vector<std::pair<int, Item>> owned;
  owned.reserve(entries.size());
  for (const Entry& e : entries) {
    const int owner = degree[e.row] > degree[e.column] ? e.row : e.column;
    owned.push_back({owner, {e.row + e.column - owner, e.row == e.column ? e.value / 2 : e.value}});
  }
  for (const Entry& e : entries) degree[e.row] = degree[e.column] = 0;
  std::sort(owned.begin(), owned.end(), [](const auto& a, const auto& b) {
    return std::pair(a.first, a.second.index) < std::pair(b.first, b.second.index);
  });
  for (std::size_t i = 0; i < owned.size(); ++i) {
    const int next = static_cast<int>(arms_.size());
    if (i == 0 || owned[i].first != owned[i - 1].first)
      crosses_.push_back({owned[i].first, next, 0});
    arms_.push_back(owned[i].second);
    crosses_.back().end = next + 1;
  }
}

// From the last matrix to the first, so that what any tail of the list uses is a prefix.
void SchurBlock::number_positions() {
  std::unordered_map<std::size_t, int> numbers;
  for (auto matrix = sparse_.rbegin(); matrix != sparse_.rend(); ++matrix) {
    matrix->first_use = static_cast<int>(uses_.size());
    for (const Entry& e : lmi_.data().sparse.of(matrix->slot - lmi_.first_sparse())) {
      const auto [found, is_new] = numbers.try_emplace(packed_index(lmi_.order(), e.row, e.column),
                                                       static_cast<int>(positions_.size()));
      if (is_new) positions_.emplace_back(e.row, e.column);
      uses_.push_back({found->second, e.row == e.column ? e.value / 2 : e.value});
    }
    matrix->end_use = static_cast<int>(uses_.size());
    matrix->positions = static_cast<int>(positions_.size());
  }
}

double SchurBlock::add(const Matrix& inverse, const Matrix& z, const SchurTarget& target) {
  free_sparse_.clear();
  for (const SparseSlot& matrix : sparse_) {
    if (target.index[matrix.slot] >= 0) free_sparse_.push_back(&matrix);
  }
  return add_dense(inverse, z, target) + add_low_rank(inverse, z, target) +
         add_sparse(inverse, z, target);
}

double SchurBlock::add_dense(const Matrix& inverse, const Matrix& z, const SchurTarget& target) {
  free_slots_.clear();
  for (int slot = 0; slot < lmi_.first_low_rank(); ++slot) {
    if (target.index[slot] >= 0) free_slots_.push_back(slot);
  }
  if (free_slots_.empty()) return 0;
  const int n = lmi_.order();
  const int count = static_cast<int>(free_slots_.size());
  const int width =
      static_cast<int>(std::clamp<std::size_t>(kBatchNumbers / packed_size(n), 2, kBatch));
  const bool has_others =
      std::any_of(target.index + lmi_.first_low_rank(), target.index + lmi_.slot_count(),
                  [](int i) { return i >= 0; });
  left_.resize(n, n);
  batch_.resize(lmi_.dense().rows(), width);
  products_.resize(lmi_.first_low_rank(), width);
  for (int first = 0; first < count; first += width) {
    const int size = std::min(width, count - first);
    for (int b = 0; b < size; ++b) {
      const int slot = free_slots_[first + b];
      unpack(lmi_.data().packed(slot), left_);
      right_.noalias() = left_ * z;
      left_.noalias() = inverse * right_;
      pack_for_products(left_, batch_.col(b).data());
      if (!has_others) continue;
      lmi_.inner_products(left_, others_, lmi_.first_low_rank());
      for (int other = lmi_.first_low_rank(); other < lmi_.slot_count(); ++other) {
        if (target.index[other] >= 0) target.add(slot, other, others_[other]);
      }
    }
    const int low = free_slots_[first];
    const int span = free_slots_.back() + 1 - low;
    products_.block(low, 0, span, size).noalias() =
        lmi_.dense().middleCols(low, span).transpose() * batch_.leftCols(size);
    for (int b = 0; b < size; ++b) {
      for (int c = first + b; c < count; ++c) {
        target.add(free_slots_[first + b], free_slots_[c], products_(free_slots_[c], b));
      }
    }
  }
  return 1.0 * count * n * n * (4.0 * n + kEntryWork + count / 2.0);
}

double SchurBlock::add_low_rank(const Matrix& inverse, const Matrix& z, const SchurTarget& target) {
  const LowRankMatrices& low = lmi_.data().low_rank;
  free_slots_.clear();  // one for each vector
  for (int m = 0; m < low.variables.size(); ++m) {
    const int slot = lmi_.first_low_rank() + m;
    if (target.index[slot] >= 0)
      free_slots_.insert(free_slots_.end(), low.starts[m + 1] - low.starts[m], slot);
  }
  const int count = static_cast<int>(free_slots_.size());
  if (count == 0) return 0;
  const int n = lmi_.order();
  batch_.resize(n, count);
  others_.resize(count);
  for (int c = 0, r = 0; c < count; ++c, ++r) {
    r = std::max(r, low.starts[free_slots_[c] - lmi_.first_low_rank()]);
    batch_.col(c) = lmi_.factors().col(r);
    others_[c] = low.weights[r];
  }
  left_.noalias() = inverse * batch_;
  right_.noalias() = z * batch_;
  products_.noalias() = batch_.transpose() * left_;
  gram_.noalias() = batch_.transpose() * right_;
  for (int b = 0; b < count; ++b) {
    for (int c = b; c < count; ++c) {
      const double times = c != b && free_slots_[c] == free_slots_[b] ? 2 : 1;
      target.add(free_slots_[b], free_slots_[c],
                 times * others_[b] * others_[c] * products_(c, b) * gram_(c, b));
    }
  }
  // Towards the sparse matrices, w u u' is a cross whose arm is w u / 2.
  for (int first = 0; first < count && !free_sparse_.empty(); first += kLanes) {
    const int size = std::min(kLanes, count - first);
    for (int i = 0; i < n; ++i) {
      Images& images = images_[i] = Images{};
      for (int lane = 0; lane < size; ++lane) {
        images.s_a[lane] = (images.s_u[lane] = left_(i, first + lane)) * others_[first + lane] / 2;
        images.z_a[lane] = (images.z_u[lane] = right_(i, first + lane)) * others_[first + lane] / 2;
      }
    }
    accumulate(free_sparse_.front()->positions, true);
    for (const SparseSlot* matrix : free_sparse_) {
      const Lanes product = product_with(*matrix);
      for (int lane = 0; lane < size; ++lane)
        target.add(free_slots_[first + lane], matrix->slot, product[lane]);
    }
  }
  return 4.0 * count * n * (n + count) + kEntryWork * count * count;
}

double SchurBlock::add_sparse(const Matrix& inverse, const Matrix& z, const SchurTarget& target) {
  double work = 0;
  const int count = static_cast<int>(free_sparse_.size());
  for (int first = 0; first < count; first += kLanes) {
    const SparseSlot* const* batch = &free_sparse_[first];
    const int size = std::min(kLanes, count - first);
    const int crosses = batch[0]->end_cross - batch[0]->first_cross;
    for (int t = 0; t < crosses; ++t) {
      for (int lane = 0; lane < kLanes; ++lane) {
        const int own = lane < size ? batch[lane]->end_cross - batch[lane]->first_cross : 0;
        if (t < own) load_cross(crosses_[batch[lane]->first_cross + t], lane, inverse, z);
        if (t == own) clear_lane(lane);
      }
      accumulate(batch[0]->positions, t == 0);
    }
    for (int later = first; later < count; ++later) {
      const SparseSlot& matrix = *free_sparse_[later];
      const Lanes product = product_with(matrix);
      for (int lane = 0; lane < std::min(size, later - first + 1); ++lane) {
        target.add(batch[lane]->slot, matrix.slot, product[lane]);
      }
    }
    work += crosses * kCrossWork * (batch[0]->positions + size * lmi_.order()) +
            kUseWork * batch[0]->end_use + kEntryWork * size * (count - first);
  }
  return work;
}

void SchurBlock::load_cross(const Cross& cross, int lane, const Matrix& inverse, const Matrix& z) {
  const Item& lead = arms_[cross.first];
  const double* s_arm = inverse.col(lead.index).data();
  const double* z_arm = z.col(lead.index).data();
  double scale = lead.value;
  if (cross.end - cross.first > 1) {
    s_arm_ = lead.value * inverse.col(lead.index);
    z_arm_ = lead.value * z.col(lead.index);
    for (int a = cross.first + 1; a < cross.end; ++a) {
      s_arm_ += arms_[a].value * inverse.col(arms_[a].index);
      z_arm_ += arms_[a].value * z.col(arms_[a].index);
    }
    s_arm = s_arm_.data();
    z_arm = z_arm_.data();
    scale = 1;
  }
  const double* s_row = inverse.col(cross.row).data();
  const double* z_row = z.col(cross.row).data();
  for (int i = 0; i < lmi_.order(); ++i) {
    auto* images = reinterpret_cast<double*>(&images_[i]) + lane;
    images[0] = s_row[i];
    images[kLanes] = z_row[i];
    images[std::size_t(2) * kLanes] = scale * s_arm[i];
    images[std::size_t(3) * kLanes] = scale * z_arm[i];
  }
}

void SchurBlock::clear_lane(int lane) {
  for (Images& images : images_) {
    images.s_u[lane] = images.z_u[lane] = images.s_a[lane] = images.z_a[lane] = 0;
  }
}

void SchurBlock::accumulate(int positions, bool first) {
  for (int p = 0; p < positions; ++p) {
    const Images& r = images_[positions_[p].first];
    const Images& c = images_[positions_[p].second];
    const Lanes entry = r.s_u * c.z_a + r.s_a * c.z_u + c.s_u * r.z_a + c.s_a * r.z_u;
    entries_[p] = first ? entry : entries_[p] + entry;
  }
}

Lanes SchurBlock::product_with(const SparseSlot& matrix) const {
  Lanes even{};
  Lanes odd{};
  int u = matrix.first_use;
  for (; u + 1 < matrix.end_use; u += 2) {
    even += uses_[u].value * entries_[uses_[u].index];
    odd += uses_[u + 1].value * entries_[uses_[u + 1].index];
  }
  if (u < matrix.end_use) even += uses_[u].value * entries_[uses_[u].index];
  return even + odd;
}

double SchurBlock::estimate_work(const Lmi& lmi) {
  const double n = lmi.order();
  const auto dense = static_cast<double>(std::count_if(
      lmi.columns().begin(), lmi.columns().begin() + lmi.first_low_rank(), is_free_by_default));
  const auto vectors = static_cast<double>(lmi.factors().cols());
  double matrices = 0;
  double entries = 0;
  double crosses = 0;
  for (int slot = lmi.first_sparse(); slot < lmi.slot_count(); ++slot) {
    if (!is_free_by_default(lmi.columns()[slot])) continue;
    const auto size = static_cast<double>(lmi.data().sparse.of(slot - lmi.first_sparse()).size());
    matrices += 1;
    entries += size;
    crosses += std::min(size, n);
  }
  const double positions = std::min(entries, n * n / 2);
  return dense * n * n * (4 * n + kEntryWork + dense / 2) + 4 * vectors * n * (n + vectors) +
         crosses * kCrossWork * (positions / (2 * kLanes) + n) +
         matrices * (kUseWork * entries / kLanes + kEntryWork * matrices) / 2;
}

}  // namespace pierce::internal
