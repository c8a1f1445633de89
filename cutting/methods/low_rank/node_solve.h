// Bounds one node of a search in single precision, by rounds of a few steps, an update of the
// multipliers, and new cuts. It never converges: it ends once a proof prunes the node, or once the
// bound rises too slowly to get there.
#pragma once

#include "cutting/methods/engine_state.h"
#include "cutting/methods/low_rank/sign_search.h"
#include "cutting/methods/low_rank/warm_state.h"
#include "cutting/proof/best_known.h"

namespace pierce::internal {

/// What the solves of one engine share.
struct LowRankContext {
  EngineState& state;
  std::minstd_rand random;
  /// Null for a cold start. Each solve replaces it.
  std::shared_ptr<const LowRankState> warm{};
  double rounding_work = 0;
  std::int64_t nodes = 0;
};

Outcome bound_lifted_node(const Lift& lift, const Goal& goal, LowRankContext& context,
                          BestKnown& best);

}  // namespace pierce::internal
