// What the methods share, and keep from one solve to the next. Each piece is built on first need: a
// solve by the interior-point method alone never sets up an LP, nor the reverse.
#pragma once

#include <deque>
#include <optional>

#include "cutting/lp/outer_approximation.h"
#include "cutting/methods/barrier/barrier.h"
#include "cutting/methods/inner_point.h"
#include "cutting/oracles/block_oracle.h"
#include "cutting/oracles/pair_block.h"
#include "cutting/prepare/formulation.h"
#include "cutting/prepare/spectrum.h"
#include "model/parts.h"

namespace pierce::internal {

class EngineState {
 public:
  EngineState(const Formulation& formulation, const Options& settings)
      : options(settings), outer(formulation.program()), formulation_(formulation) {}

  const Formulation& formulation() const { return formulation_; }
  const Program& program() const { return formulation_.program(); }
  int block_count() const { return static_cast<int>(program().blocks.size()); }

  BlockOracle& oracle(int block);
  bool is_pair(int block) const { return program().blocks[block].order() == 2; }
  const PairBlock& pair(int block);
  PsdPart& full(int block);
  std::span<const Spectrum> spectra(int block);
  /// Projects on every block, or separates without an origin. Returns the step, as they do.
  double project(const Vector* origin, const Vector& y, HitSearch search, std::vector<Cut>* cuts);

  template <class Test>
  bool every_block(Test test) {
    for (int b = 0; b < block_count(); ++b) {
      if (!test(oracle(b))) return false;
    }
    return true;
  }

  /// Calls visit(index, oracle) for the side oracles that are in force.
  template <class Visit>
  void for_each_side_oracle(Visit visit) const {
    for (int i = 0; i < formulation_.oracles().size(); ++i) {
      if (formulation_.oracles()[i]) visit(i, *formulation_.oracles()[i]);
    }
  }
  /// Whether the interior-point method knows some constraint only through its cuts, and those cuts.
  bool needs_side_cuts() const;
  std::vector<CutPtr> side_cuts() const;
  /// The blocks and the cones for the interior-point method.
  std::span<PsdPart* const> full_blocks();
  std::span<const std::pair<int, SmoothCone*>> cones() const { return cones_; }
  double side_violation(const Vector& y) const;
  bool is_void(const Cut& cut) const {
    return cut.oracle >= 0 && !formulation_.oracles()[cut.oracle];
  }

  /// Drops the cuts of removed constraints, and adds the first cuts of new side oracles.
  void catch_up();
  /// Gives the LP its first cuts, and those that reproduce the last interior-point bound.
  /// Returns how many the latter are.
  int prepare_lp();
  /// Remembers the multipliers of an interior-point solve for `prepare_lp`.
  void keep_for_lp(const Multipliers& multipliers) { unconverted_ = multipliers; }

  const Options& options;
  Parts parts;
  Tally tally;
  Monitor monitor;
  OuterApproximation outer;
  Barrier barrier;
  InnerPoint inner{*this};
  /// A point that was well inside the blocks, or the user's start; null if there is none.
  std::shared_ptr<const Vector> centre;

 private:
  struct PerBlock {
    std::optional<BlockOracle> oracle;
    std::optional<PairBlock> pair;
    std::unique_ptr<PsdPart> full;
    std::vector<Spectrum> spectra;
  };

  const Formulation& formulation_;
  std::deque<PerBlock> blocks_;
  Multipliers unconverted_;
  std::vector<std::pair<int, SmoothCone*>> cones_;
  std::vector<PsdPart*> full_parts_;
  int blocks_in_lp_ = 0;
  std::vector<bool> is_on_;  // of each oracle, as of the last `catch_up`
};

}  // namespace pierce::internal
