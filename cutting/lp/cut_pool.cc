#include "cutting/lp/cut_pool.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pierce::internal {
namespace {

constexpr double kSingleError = 1e-6;
/// Cuts with the same constant and a larger cosine are parallel.
constexpr float kParallelCosine = 1 - 1e-6F;
constexpr double kShareKeptWhenFull = 0.75;

}  // namespace

void CutPool::add(Entry entry, const Vector& unit) {
  const std::span<const Term> terms = std::span(entry.cut->terms).subspan(1);
  double squares = 0;
  for (const auto& [j, a] : terms) {
    if (j != kShift) squares += std::pow(a * unit[j] / entry.scale, 2);
  }
  const double factor = 1 / (entry.scale * (squares > 0 ? std::sqrt(squares) : 1));
  columns_.clear();
  values_.clear();
  for (const auto& [j, a] : terms) {
    if (j == kShift) continue;
    columns_.push_back(j);
    values_.push_back(static_cast<float>(a * unit[j] * factor));
  }
  store_.add<float>(columns_, values_, static_cast<int>(unit.size()));
  constants_.push_back(static_cast<float>(entry.cut->terms.front().coefficient * factor));
  entries_.push_back(std::move(entry));
  if (store_.pass_work() > capacity_ || 2 * taken_ > entries_.size()) compact();
}

void CutPool::compact() {
  const double room = kShareKeptWhenFull * capacity_ / store_.pass_work() * double(entries_.size());
  double excess = double(entries_.size() - taken_) - room;
  for (auto entry = entries_.begin(); excess > 0 && entry != entries_.end(); ++entry) {
    excess -= std::exchange(entry->cut, nullptr) != nullptr;
  }
  store_.keep_if([&](int p) { return entries_[p].cut != nullptr; });
  std::size_t kept = 0;
  for (std::size_t p = 0; p < entries_.size(); ++p) {
    if (entries_[p].cut) constants_[kept++] = constants_[p];
  }
  constants_.resize(kept);
  std::erase_if(entries_, [](const Entry& entry) { return !entry.cut; });
  taken_ = 0;
}

void CutPool::erase_if(const std::function<bool(const Cut&)>& goes) {
  for (Entry& entry : entries_) {
    if (!entry.cut || !goes(*entry.cut)) continue;
    entry.cut = nullptr;
    ++taken_;
  }
}

std::vector<CutPool::Entry> CutPool::take_violated(
    const Vector& y, const Vector& unit, int most,
    const std::function<bool(const Entry&)>& accepts) {
  const Eigen::VectorXf point = y.cwiseQuotient(unit).cast<float>();
  // Nothing is known of the shift's coefficient here.
  const double noise = y[kShift] != 0 ? kInfinity : kSingleError * point.norm();
  std::vector<std::pair<double, int>> violated;
  for (int p = 0; p < store_.count(); ++p) {
    const double value = entries_[p].cut ? store_.dot(p, point.data()) + constants_[p] : noise;
    if (value < noise) violated.emplace_back(value, p);
  }
  std::make_heap(violated.begin(), violated.end(), std::greater());

  std::vector<Entry> found;
  std::vector<int> places;
  for (int doubts = 0; !violated.empty() && std::ssize(found) < most; violated.pop_back()) {
    std::pop_heap(violated.begin(), violated.end(), std::greater());
    const int p = violated.back().second;
    if (violated.back().first > -noise && y[kShift] == 0 && ++doubts > most) break;
    if (!accepts(entries_[p])) continue;
    const auto is_twin = [&](int other) {
      if (std::abs(constants_[p] - constants_[other]) > noise) return false;
      values_.assign(unit.size(), 0);
      store_.add_to(p, 1, values_.data());
      return store_.dot(other, values_.data()) > kParallelCosine;
    };
    if (std::none_of(places.begin(), places.end(), is_twin)) {
      found.push_back(entries_[p]);
      places.push_back(p);
    }
    entries_[p].cut = nullptr;
    ++taken_;
  }
  return found;
}

}  // namespace pierce::internal
