// The two proofs behind `verify`. Values are for minimisation: a maximisation is negated.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "pierce/problem.h"
#include "pierce/result.h"

namespace pierce::internal {

struct PointProof {
  /// A feasible point is no worse than this.
  std::optional<double> value{};
  /// How far it may be from the given one in any variable. Only equations make it positive.
  double distance = 0;
  std::string failure{};
};

PointProof prove_point(const Problem& problem, std::span<const double> y, bool relax);

struct BoundProof {
  /// Infinite for a proof of infeasibility.
  std::optional<double> value{};
  std::string failure{};
};

/// The multipliers are only a first guess, and so is `y`, which tells how large the variables are
/// and may be empty. Unless `with_costs`, it tries to prove that no point exists.
BoundProof prove_bound(const Problem& problem, const Dual& dual, std::span<const double> y,
                       bool with_costs);

/// A relaxation in which the multipliers can lie inside the cone, and the given ones carried over.
///
/// If a variable without cost can grow for ever and only adds a a' to a block, then every dual
/// matrix has Z a = 0. The block is then replaced by V'X(y)V, whose columns V span the complement
/// of a. Nothing if there is no such variable, or if the new data would need rounding.
std::optional<Problem> without_idle_directions(const Problem& problem, Dual& dual);

/// An equivalent block in which such a variable is in one diagonal entry. It may be huge, and its
/// rounding errors then no longer swamp the other rows.
std::optional<Block> with_idle_direction_apart(const Problem& problem, const BlockData& block);

}  // namespace pierce::internal
