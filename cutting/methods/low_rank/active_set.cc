#include "cutting/methods/low_rank/active_set.h"

#include <bit>

namespace pierce::internal {
namespace {

std::uint64_t mixed(std::uint64_t hash, std::int64_t place, double value) {
  hash = (hash ^ std::uint64_t(place << 32) ^ std::uint64_t(std::int64_t(value * 0x1p24))) *
         0x9e3779b97f4a7c15;
  return hash ^ hash >> 29;
}

}  // namespace

bool ActiveSet::make_lattice_cut(const ConstraintKey& key) {
  std::array<std::pair<int, int>, ConstraintKey::kLongest> b;
  int length = 0;
  int sum = 0;
  for (const int signed_row : std::span(key.rows).first(key.length)) {
    const int row = std::abs(signed_row) - 1;
    if (row >= node_.lift.order || node_.is_whole[node_.class_of[row]] == 0) return false;
    const std::pair entry(node_.class_of[row], node_.sign_of[row] * (signed_row > 0 ? 1 : -1));
    sum += entry.second;
    int at = length;
    while (at > 0 && b[at - 1].first > entry.first) --at;
    if (at > 0 && b[at - 1].first == entry.first) {
      b[at - 1].second += entry.second;
      continue;
    }
    for (int moved = length++; moved > at; --moved) b[moved] = b[moved - 1];
    b[at] = entry;
  }
  // The function is halved, so that an entry's coefficient is b_i b_j.
  form_.constant = -least_lattice_form(sum, node_.parts) / 2;
  for (const auto& [row, weight] : std::span(b).first(length)) {
    form_.constant += weight * weight / 2.0;
    if (weight != 0) form_.terms.push_back({row, row, double(weight)});
  }
  if (form_.terms.size() < 3) return false;
  const double sign = form_.terms[0].coefficient > 0 ? 1 : -1;
  for (EntryTerm& term : form_.terms) term.coefficient *= sign;
  return true;
}

// The product of x_p a'x >= 0 with 1 + x_p x_k is (X a)_p + (X a)_k >= 0.
bool ActiveSet::make_side(const ConstraintKey& key, bool& is_equation) {
  const LiftedNode::Side* side = node_.find_side(key.side);
  if (side == nullptr || side->is_in_kernel()) return false;
  const std::span<const EntryTerm> terms = node_.terms_of(*side);
  form_.terms.assign(terms.begin(), terms.end());
  form_.constant = side->constant;
  is_equation = side->is_equation;
  if (key.length == 0) return true;

  const int row = std::abs(key.rows[0]) - 1;
  if (side->centre < 0 || row >= node_.lift.order) return false;
  const int k = node_.class_of[row];
  if (node_.is_whole[k] == 0) return false;
  const double sign = node_.sign_of[row] * (key.rows[0] > 0 ? 1 : -1);
  if (k == side->centre && sign < 0) return false;
  node_.add_entry(form_, k, side->centre, sign * side->constant);
  for (const auto& [i, j, a] : terms) node_.add_entry(form_, k, i + j - side->centre, sign * a);
  merge_entries(form_.terms);
  return !form_.terms.empty();
}

bool ActiveSet::add(const ConstraintKey& key, double multiplier) {
  form_.terms.clear();
  bool is_equation = false;
  if (!(key.side < 0 ? make_lattice_cut(key) : make_side(key, is_equation))) return false;
  if (!is_equation) multiplier = std::max(multiplier, 0.0);
  double squares = 0;
  double pairs = 0;
  for (const EntryTerm& term : form_.terms) {
    pairs += squares * term.coefficient * term.coefficient;
    squares += term.coefficient * term.coefficient;
  }
  const double norm = std::sqrt(key.side < 0 ? pairs : squares);
  const double scale = 1 / norm;
  const double term_scale = key.side < 0 ? std::sqrt(scale) : scale;
  std::uint64_t hash = mixed(1, is_equation ? 1 : 0, std::clamp(scale * form_.constant, -1e9, 1e9));
  for (auto& [row, column, a] : form_.terms)
    hash = mixed(hash, row << 12 | column, a *= term_scale);

  if (2 * constraints.size() >= slots_.size()) index_constraints();
  int& slot = slot_of(hash);
  if (slot >= 0) {
    constraints[slot].multiplier += multiplier * norm;
    return false;
  }
  slot = static_cast<int>(constraints.size());
  const auto first = static_cast<int>(terms_.size());
  terms_.insert(terms_.end(), form_.terms.begin(), form_.terms.end());
  constraints.push_back({key, first, static_cast<int>(terms_.size()), scale * form_.constant,
                         multiplier * norm, norm, is_equation, hash});
  return true;
}

void ActiveSet::drop_idle() {
  std::erase_if(constraints,
                [](const Constraint& c) { return !c.is_equation && c.multiplier <= 0; });
  int filled = 0;
  for (Constraint& constraint : constraints) {
    const int length = constraint.last - constraint.first;
    if (filled < constraint.first)
      std::copy_n(terms_.begin() + constraint.first, length, terms_.begin() + filled);
    constraint.first = filled;
    constraint.last = filled += length;
  }
  terms_.resize(filled);
  index_constraints();
}

int& ActiveSet::slot_of(std::uint64_t hash) {
  const std::size_t mask = slots_.size() - 1;
  std::size_t place = hash & mask;
  while (slots_[place] >= 0 && constraints[slots_[place]].hash != hash) place = (place + 1) & mask;
  return slots_[place];
}

void ActiveSet::index_constraints() {
  slots_.assign(std::bit_ceil(4 * constraints.size() + 1024), -1);
  for (int c = 0; c < constraints.size(); ++c) slot_of(constraints[c].hash) = c;
}

}  // namespace pierce::internal
