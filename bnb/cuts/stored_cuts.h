// The engine's cuts in the problem's own variables, as a search adds, reads and passes them on.
#pragma once

#include "cutting/engine/engine.h"

namespace pierce::internal {

/// The vector v of a cut v'X(y)v >= 0, or else the row of a cut of the search.
struct StoredCut {
  int block = -1;
  std::vector<double> vector{};
  Affine row{};
  bool is_implied = false;
};

/// The function is >= 0 at every solution. `is_implied` if the blocks alone make it so.
inline Cut to_cut(const Formulation& formulation, const Affine& function, bool is_implied) {
  return {.terms = formulation.to_engine(function), .witness = {}, .is_implied = is_implied};
}

/// The cuts of the LP first, then those of the pool.
inline std::vector<StoredCut> stored_cuts(const Engine& engine) {
  std::vector<StoredCut> stored;
  for (const CutPtr& cut : engine.state.outer.cuts(true)) {
    if (cut->block >= 0 && cut->witness.cols() == 1) {
      stored.push_back(
          {cut->block, {cut->witness.data(), cut->witness.data() + cut->witness.size()}});
    } else if (cut->block < 0 && cut->oracle < 0) {
      if (std::optional<Affine> row = engine.formulation.to_user(*cut))
        stored.push_back({.row = std::move(*row), .is_implied = cut->is_implied});
    }
  }
  return stored;
}

/// Puts them into the pool. A vector that fits no block is passed over.
inline void add_stored_cuts(Engine& engine, std::span<const StoredCut> stored) {
  EngineState& state = engine.state;
  std::vector<Cut> cuts;
  for (const StoredCut& cut : stored) {
    if (cut.block < 0) {
      cuts.push_back(to_cut(engine.formulation, cut.row, cut.is_implied));
    } else if (cut.block < state.block_count() &&
               cut.vector.size() == state.program().blocks[cut.block].order()) {
      state.oracle(cut.block).make_cuts(
          ConstMatrixMap(cut.vector.data(), std::ssize(cut.vector), 1), cuts);
    }
  }
  // The pool forgets its oldest cuts first.
  for (auto cut = cuts.rbegin(); cut != cuts.rend(); ++cut)
    state.outer.add_to_pool(std::make_shared<const Cut>(std::move(*cut)));
}

}  // namespace pierce::internal
