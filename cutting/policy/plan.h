// Picks the methods for a solve. It sees plain numbers and no problem.
//
// A continuous solve runs the methods in the order of their estimates, and hands over to the next
// when one has used its work or its progress tails off. The first of them solves nodes in full.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "pierce/options.h"

namespace pierce::internal {

enum class MethodKind { kProjective, kSubspace, kLowRank, kBarrier };
inline constexpr int kMethodCount = int(MethodKind::kBarrier) + 1;

/// Of one round or iteration.
struct Cost {
  double work = 0;
  double bytes = 0;

  Cost& operator+=(const Cost& other) { return *this = {work + other.work, bytes + other.bytes}; }
};

/// What a method expects of a whole solve. The LP cannot tell, and gives its best case.
struct Estimate {
  double work = 0;
  double bytes = 0;
  bool applies = true;
  /// Whether it factors sparse blocks, which `bytes` leaves out.
  bool projects = false;
  /// Whether it takes Goal::is_one_round, and then bounds a node as well as any method can.
  bool serves_nodes = false;
  /// What it takes to bound a node of a search, if it does that with cuts of its own.
  double node_work = kInfinity;
};

/// All that a plan depends on.
struct PlanFacts {
  std::array<Estimate, kMethodCount> estimates{};
  double data_bytes = 0;  ///< of the dense matrices
  double bytes_allowed = kInfinity;
  bool has_blocks = true;
  bool has_smooth_cones = false;
  bool bound_only = false;
  bool is_for_nodes = false;
};

struct Stage {
  MethodKind method;
  /// After this much work the next stage takes over.
  double work = kInfinity;
  /// What the method leaves of the memory.
  double spare_bytes = 0;
};

struct Plan {
  /// Empty if nothing fits into the memory; `refusal` then says so.
  std::vector<Stage> stages;
  std::string refusal;
  /// Of a solve by the fastest method other than the LP.
  double expected_work = kInfinity;
  /// Whether a node is solved in full by rounds of the first stage, rather than by the whole plan.
  bool nodes_take_rounds = false;

  /// The LP then never runs, and the barrier solves only small leaves.
  bool starts_with_low_rank() const {
    return !stages.empty() && stages.front().method == MethodKind::kLowRank;
  }
};

Plan make_plan(Method method, const PlanFacts& facts);

}  // namespace pierce::internal
