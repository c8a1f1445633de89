#include "cutting/methods/engine_state.h"

#include <algorithm>
#include <utility>

namespace pierce::internal {

BlockOracle& EngineState::oracle(int block) {
  std::optional<BlockOracle>& oracle = blocks_[block].oracle;
  return oracle ? *oracle : oracle.emplace(program().blocks[block], block, monitor);
}

const PairBlock& EngineState::pair(int block) {
  std::optional<PairBlock>& pair = blocks_[block].pair;
  return pair ? *pair : pair.emplace(program().blocks[block], block);
}

PsdPart& EngineState::full(int block) {
  std::unique_ptr<PsdPart>& full = blocks_[block].full;
  return full ? *full : *(full = PsdPart::of(program().blocks[block]));
}

std::span<const Spectrum> EngineState::spectra(int block) {
  std::vector<Spectrum>& spectra = blocks_[block].spectra;
  if (spectra.empty()) spectra = find_spectra(program().blocks[block]);
  return spectra;
}

double EngineState::project(const Vector* origin, const Vector& y, HitSearch search,
                            std::vector<Cut>* cuts) {
  double step = kInfinity;
  std::vector<Cut> none;
  for (int b = 0; b < block_count(); ++b) {
    oracle(b).set_search(search, cuts != nullptr);
    step = std::min(step, oracle(b).project(origin, y, cuts != nullptr ? *cuts : none));
  }
  return step;
}

bool EngineState::needs_side_cuts() const {
  return std::count(is_on_.begin(), is_on_.end(), true) > std::ssize(cones_);
}

std::vector<CutPtr> EngineState::side_cuts() const {
  std::vector<CutPtr> cuts = outer.cuts(false);
  std::erase_if(cuts, [&](const CutPtr& cut) {
    return !cut->is_side_cut() ||
           (cut->oracle >= 0 && formulation_.oracles()[cut->oracle]->has_barrier());
  });
  return cuts;
}

std::span<PsdPart* const> EngineState::full_blocks() {
  while (full_parts_.size() < block_count())
    full_parts_.push_back(&full(static_cast<int>(full_parts_.size())));
  return full_parts_;
}

double EngineState::side_violation(const Vector& y) const {
  double worst = 0;
  for_each_side_oracle([&](int, SideOracle& side) { worst = std::max(worst, side.violation(y)); });
  return worst;
}

void EngineState::catch_up() {
  while (blocks_.size() < program().blocks.size()) blocks_.emplace_back();
  const auto oracles = formulation_.oracles();
  bool has_lost_one = false;
  for (std::size_t o = 0; o < is_on_.size(); ++o) {
    has_lost_one |= is_on_[o] && !oracles[o];
    is_on_[o] = oracles[o] != nullptr;
  }
  if (has_lost_one) outer.forget([&](const Cut& cut) { return is_void(cut); });
  for (auto o = static_cast<int>(is_on_.size()); o < oracles.size(); ++o) {
    is_on_.push_back(oracles[o] != nullptr);
    if (!oracles[o]) continue;
    std::vector<Cut> cuts;
    oracles[o]->first_cuts(cuts);
    for (Cut& cut : cuts) {
      cut.oracle = o;
      outer.add(std::make_shared<const Cut>(std::move(cut)));
    }
    if (oracles[o]->has_barrier())
      cones_.emplace_back(o, static_cast<SmoothCone*>(oracles[o].get()));
  }
}

int EngineState::prepare_lp() {
  std::vector<Cut> cuts;
  for (; blocks_in_lp_ < block_count(); ++blocks_in_lp_) {
    if (is_pair(blocks_in_lp_)) {
      pair(blocks_in_lp_).first_cuts(program().columns, cuts);
      continue;
    }
    oracle(blocks_in_lp_).set_search({static_cast<int>(options.cuts_per_round), 0.1}, true);
    oracle(blocks_in_lp_).first_cuts(cuts);
  }
  const std::size_t first = cuts.size();
  const Multipliers last = std::exchange(unconverted_, {});
  for (int b = 0; b < last.factors.size(); ++b) {
    if (is_pair(b)) {
      pair(b).add_dual_cut(last.factors[b], cuts);
    } else {
      oracle(b).disaggregate(last.factors[b], cuts);
    }
  }
  for (std::size_t c = 0; c < last.cones.size(); ++c) outer.add(last.cuts[c].first);
  for (Cut& cut : cuts) outer.add(std::make_shared<const Cut>(std::move(cut)));
  return static_cast<int>(cuts.size() - first);
}

}  // namespace pierce::internal
