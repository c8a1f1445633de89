#pragma once

#include <optional>

#include "model/formats/solution_file.h"
#include "pierce/check.h"
#include "pierce/options.h"

namespace pierce::internal {

/// What `pierce check` finds out about a solution.
struct Inspection {
  bool feasible = false;
  double objective = 0;
  Violations violations{};
  /// If the solution has a dual matrix: what its PSD part proves.
  std::optional<DualCheck> dual{};
  /// How far the dual matrix's least eigenvalue lies below 0.
  double negative_part = 0;
  /// `infeasible` or `unbounded`, if the file holds a valid certificate.
  std::optional<Status> proves{};
  /// Whether it holds a ray, and that fails.
  bool has_bad_ray = false;
  std::optional<Verification> verified{};
};

Inspection examine(const Problem& problem, const SdpaLayout& layout, const SolutionFile& solution,
                   const Options& options);

}  // namespace pierce::internal
