// Chooses the means of a solve from estimates of their work and memory.
#pragma once

#include "cutting/core/goal.h"
#include "cutting/methods/engine_state.h"

namespace pierce::internal {

/// Where outer points come from.
enum class MethodKind {
  kProjective,  ///< the simplex method on the cuts
  kSubspace,    ///< an interior-point solve with each large block seen through a subspace
  kBarrier,     ///< an interior-point solve with the blocks as they are
};

struct Stage {
  MethodKind method;
  /// After this much work, or when progress tails off, the next stage takes over.
  double work = kInfinity;
};

struct Plan {
  /// Empty if nothing fits into the memory.
  std::vector<Stage> stages;
  double least_bytes = 0;
  /// Of a cold solve by the faster of the interior-point means.
  double expected_work = 0;
  /// What a whole interior-point solve leaves of the memory.
  double spare_bytes = 0;
  SubspaceSize size{};

  /// A block that is hardly larger than its subspace would be is taken whole.
  bool takes_whole(const Lmi& block) const { return 2 * block.order() <= 3 * size.total(); }
};

Plan make_plan(EngineState& state, const Goal& goal, double bytes_allowed);

/// Says why a plan is empty.
std::string describe_refusal(const Plan& plan, double bytes_allowed);

}  // namespace pierce::internal
