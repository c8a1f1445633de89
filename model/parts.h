// The parts of the mixed-integer solver that `Options::disable` can switch off and that
// `Result::counters` counts. docs/search.md says what each does.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "pierce/result.h"

namespace pierce::internal {

enum class Part {
  // Presolve.
  kFixedVariables,
  kAggregation,
  kSingletonRows,
  kRedundantRows,
  kParallelRows,
  kParallelColumns,
  kBoundTightening,
  kCoefficientTightening,
  kDualFixing,
  kSoleLocks,
  kCliques,
  kProbing,
  kIntegralObjective,
  kOrderedChoices,
  kProducts,
  kDgz,
  kDzi,
  k2ml,
  k2mp,
  k2mv,
  kPropUb,
  kTb,
  kTm,
  kDiagonalBlocks,
  kOneVariableBlocks,
  kRedundantBlocks,
  kDuplicateBlocks,
  kConstantRows,
  kHiddenEquations,
  kCompletion,
  kBigM,
  // Node presolve.
  kNodeRows,
  kNodePropUb,
  kNodeTb,
  kNodeFaces,
  // Cuts.
  kMirCuts,
  kGomoryCuts,
  kConeCuts,
  kSwitchedCones,
  kLatticeCuts,
  kProductCuts,
  kPerspectiveCuts,
  kSpectralCuts,
  kSecondOrderCuts,
  kDualCuts,
  kSparseCuts,
  // Heuristics.
  kRounding,
  kHyperplanes,
  kDiving,
  kLocalSearch,
  kRins,
  // The rest of the search.
  kWarmNodes,
  kStrongBranching,
  kCurvature,
  kReducedCosts,
  kConflicts,
  kEnumeration,
  kCount,
};

inline constexpr std::size_t kPartCount = static_cast<std::size_t>(Part::kCount);

std::string_view name_of(Part part);

/// Which parts are switched on.
class Parts {
 public:
  /// From a list of parts and groups to switch off. Nothing if it has an unknown name.
  static std::optional<Parts> without(std::string_view list);
  /// Every name that such a list may have.
  static std::string known_names();

  bool has(Part part) const { return !off_[static_cast<std::size_t>(part)]; }
  /// Also switches off what is off in `other`.
  void restrict_to(Parts other) { off_ |= other.off_; }
  void switch_off_presolve();

 private:
  std::bitset<kPartCount> off_;
};

/// How often each part has achieved something.
class Tally {
 public:
  std::int64_t& operator[](Part part) { return counts_[static_cast<std::size_t>(part)]; }
  std::int64_t operator[](Part part) const { return counts_[static_cast<std::size_t>(part)]; }
  Tally& operator+=(const Tally& other);
  /// Those that are not zero.
  std::vector<Counter> counters() const;

 private:
  std::array<std::int64_t, kPartCount> counts_{};
};

}  // namespace pierce::internal
