// A piece of a search, which can be split off, stored and resumed: open nodes, the incumbent, cuts
// and pseudo-costs. A checkpoint is the piece that holds all that is open.
//
// A piece does not depend on presolve. Its variables are named as functions of the original ones,
// and a search that has no variable of some name passes over what is said about it. A node then
// covers more than it did, which costs time and loses nothing.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "bnb/cuts/stored_cuts.h"
#include "bnb/node/node.h"

namespace pierce::internal {

/// All values are for minimisation.
struct Piece {
  struct OpenNode {
    double bound = -kInfinity;
    std::vector<Range> ranges{};
  };

  std::uint64_t fingerprint = 0;
  /// A point of the original problem and its value; empty and infinite if there is none.
  std::vector<double> solution{};
  double value = kInfinity;
  /// The least bound of all that was dropped.
  double closed_bound = kInfinity;
  std::int64_t nodes_done = 0;

  std::vector<std::vector<Term>> names{};
  std::vector<OpenNode> open{};
  std::vector<StoredCut> cuts{};
  /// For each name, or empty: the sum and the number of the gains downwards, then upwards.
  std::vector<std::array<double, 4>> pseudo_costs{};

  /// The policy's statistics, or empty. They only steer the effort, so their meaning may change.
  std::vector<double> hints{};

  /// Of the whole piece.
  double bound() const;
};

/// It depends on the problem's numbers, not on where they came from. A low-rank matrix counts as
/// its factors.
std::uint64_t fingerprint_of(const Problem& problem);

/// The piece before any search.
Piece whole_piece(const Problem& problem);

/// Rewrites a piece for these names.
Piece translate(Piece piece, std::vector<std::vector<Term>> names);

/// Moves the `count` best open nodes into a piece of their own, which also knows the incumbent, the
/// cuts and the pseudo-costs.
Piece take_best(Piece& piece, std::size_t count);
/// Adds another piece of the same problem. Its cuts and hints replace those of `piece`.
void merge(Piece& piece, Piece other);

}  // namespace pierce::internal
