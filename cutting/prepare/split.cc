#include "cutting/prepare/split.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace pierce::internal {
namespace {

class Components {
 public:
  explicit Components(int count) : parent_(count), count_(count) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }
  int root(int i) {
    while (parent_[i] != i) i = parent_[i] = parent_[parent_[i]];
    return i;
  }
  void join(int i, int j) {
    i = root(i);
    j = root(j);
    if (i == j) return;
    parent_[std::max(i, j)] = std::min(i, j);
    --count_;
  }
  int count() const { return count_; }

 private:
  std::vector<int> parent_;
  int count_;
};

/// Calls visit(variable, i, j, value), i >= j, for the nonzeros, until it returns false.
template <class Visit>
void walk(const BlockData& block, Visit visit) {
  const int n = block.order;
  for (std::size_t m = 0; m < block.sparse.variables.size(); ++m) {
    for (const Entry& e : block.sparse.of(m)) {
      if (!visit(block.sparse.variables[m], e.row, e.column, e.value)) return;
    }
  }
  for (std::size_t m = 0; m < block.dense.variables.size(); ++m) {
    const double* value = block.packed(m);
    for (int j = 0; j < n; ++j) {
      for (int i = j; i < n; ++i, ++value) {
        if (*value != 0 && !visit(block.dense.variables[m], i, j, *value)) return;
      }
    }
  }
}

/// The rows on which low-rank matrix m is not zero.
std::vector<int> support(const BlockData& block, std::size_t m) {
  std::vector<int> rows;
  for (int i = 0; i < block.order; ++i) {
    for (int r = block.low_rank.starts[m]; r < block.low_rank.starts[m + 1]; ++r) {
      if (block.factor(r)[i] == 0) continue;
      rows.push_back(i);
      break;
    }
  }
  return rows;
}

/// A row that a low-rank matrix touches counts as alive, even if its diagonal entry cancels.
std::vector<bool> rows_with_diagonal(const BlockData& block) {
  std::vector<bool> alive(block.order);
  for (std::size_t m = 0; m < block.dense.variables.size(); ++m) {
    for (int i = 0; i < block.order; ++i) {
      if (block.packed(m)[packed_index(block.order, i, i)] != 0) alive[i] = true;
    }
  }
  for (const Entry& e : block.sparse.entries) {
    if (e.row == e.column) alive[e.row] = true;
  }
  for (std::size_t m = 0; m < block.low_rank.variables.size(); ++m) {
    for (const int i : support(block, m)) alive[i] = true;
  }
  return alive;
}

Components link_rows(const BlockData& block, const std::vector<bool>& alive) {
  Components components(block.order);
  for (std::size_t m = 0; m < block.low_rank.variables.size(); ++m) {
    const std::vector<int> rows = support(block, m);
    for (const int i : rows) components.join(rows.front(), i);
  }
  walk(block, [&](int /*variable*/, int i, int j, double /*value*/) {
    if (alive[i] && alive[j]) components.join(i, j);
    return components.count() > 1;
  });
  return components;
}

/// Deals the entries of a block out to its pieces and scalars.
class Dealer {
 public:
  Dealer(const BlockData& block, const std::vector<bool>& alive, Components& components)
      : block_(block), alive_(alive), piece_of_(block.order, -1), place_(block.order) {
    std::vector<std::vector<int>> members(block.order);
    for (int i = 0; i < block.order; ++i) members[components.root(i)].push_back(i);
    for (std::vector<int>& rows : members) {
      if (rows.size() < 2) continue;
      for (int p = 0; p < rows.size(); ++p) {
        piece_of_[rows[p]] = static_cast<int>(builders_.size());
        place_[rows[p]] = p;
      }
      builders_.emplace_back(static_cast<int>(rows.size()));
      split_.pieces.push_back({std::move(rows), {}});
    }
  }

  SplitBlock deal() {
    walk(block_, [&](int variable, int i, int j, double value) {
      deal_entry(variable, i, j, value);
      return true;
    });
    for (std::size_t m = 0; m < block_.low_rank.variables.size(); ++m) deal_low_rank(m);
    for (std::size_t p = 0; p < builders_.size(); ++p) {
      split_.pieces[p].data = builders_[p].build().data();
    }
    for (auto& [at, entry] : scalars_) {
      split_.scalars.push_back({at.first, at.second, std::move(entry)});
    }
    return std::move(split_);
  }

 private:
  void deal_entry(int variable, int i, int j, double value) {
    if (alive_[i] && alive_[j] && piece_of_[i] >= 0) {
      builders_[piece_of_[i]].add_entry(variable, place_[i], place_[j], value);
      return;
    }
    Affine& entry = scalars_[alive_[i] ? std::pair(j, i) : std::pair(i, j)];
    if (variable == kConstant) {
      entry.constant += value;
    } else if (value != 0) {
      entry.terms.push_back({variable, value});
    }
  }

  void deal_low_rank(std::size_t m) {
    const std::vector<int> touched = support(block_, m);
    if (touched.empty()) return;
    const int first = block_.low_rank.starts[m];
    const int rank = block_.low_rank.starts[m + 1] - first;
    const std::span<const double> weights(&block_.low_rank.weights[first], rank);
    const int piece = piece_of_[touched.front()];
    const std::vector<int>& rows = piece >= 0 ? split_.pieces[piece].rows : touched;
    std::vector<double> factors;
    for (int r = 0; r < rank; ++r) {
      for (const int i : rows) factors.push_back(block_.factor(first + r)[i]);
    }
    if (piece >= 0) {
      builders_[piece].set_low_rank(block_.low_rank.variables[m],
                                    {factors.data(), static_cast<int>(rows.size()), rank}, weights);
      return;
    }
    double value = 0;
    for (int r = 0; r < rank; ++r) value += weights[r] * factors[r] * factors[r];
    deal_entry(block_.low_rank.variables[m], rows.front(), rows.front(), value);
  }

  const BlockData& block_;
  const std::vector<bool>& alive_;
  std::vector<int> piece_of_;
  std::vector<int> place_;
  std::vector<BlockBuilder> builders_;
  std::map<std::pair<int, int>, Affine> scalars_;
  SplitBlock split_;
};

}  // namespace

SplitBlock split_block(const BlockData& block) {
  const std::vector<bool> alive = rows_with_diagonal(block);
  Components components = link_rows(block, alive);
  if (components.count() > 1 || block.order == 1) return Dealer(block, alive, components).deal();
  std::vector<int> rows(block.order);
  std::iota(rows.begin(), rows.end(), 0);
  return {{{std::move(rows), block}}, {}};
}

}  // namespace pierce::internal
