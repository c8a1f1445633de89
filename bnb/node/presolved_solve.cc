#include "bnb/node/presolved_solve.h"

#include "bnb/presolve/presolve.h"
#include "bnb/presolve/rules.h"
#include "bnb/solve/inner_solve.h"

namespace pierce::internal {

std::optional<NodePoint> solve_presolved(Engine& engine, Parts parts, double gap, double finest_gap,
                                         double cutoff) {
  if (!parts.has(Part::kNodeFaces) || !engine.problem.constraints().empty()) return std::nullopt;
  EngineState& state = engine.state;
  Tally tally;
  Parts shrinking =
      *Parts::without("products,tb,tm,probing,cliques,ordered_choices,completion,dzi,2ml,2mp,2mv");
  shrinking.restrict_to(parts);
  const Presolved presolved = presolve(engine.problem, shrinking, {}, state.monitor, tally);
  if (presolved.is_infeasible) return NodePoint{.bound = kInfinity};
  if (tally[Part::kHiddenEquations] + tally[Part::kParallelRows] == 0) return std::nullopt;

  Engine inner(presolved.reduced.problem, state.options);
  inner.prepare_for_nodes(state.options.method);
  if (inner.node_plan.stages.empty()) return std::nullopt;
  inner.state.monitor = state.monitor;
  const NodePoint& point = inner.bound_in_full(gap, finest_gap, cutoff);
  state.monitor = inner.state.monitor;
  ++state.tally[Part::kNodeFaces];
  return NodePoint{point.bound, point.y.empty() ? point.y : presolved.postsolve.restore(point.y),
                   point.has_stalled};
}

double solve_folded(const Problem& node, const Options& options, Incumbent& incumbent,
                    Monitor& monitor) {
  if (!node.constraints().empty()) return -kInfinity;
  Model model(node);
  model.flush();
  if (remove_fixed_variables(model) == 0) return -kInfinity;
  model.flush();
  if (model.is_infeasible) return -kInfinity;  // that has no proof here
  Relaxation relaxation(model.to_problem(), for_inner_solve(options));
  const RelaxationResult result =
      solve_within(monitor, relaxation, {.method = Method::kAuto, .gap = options.gap / 4});
  if (result.objective) incumbent.offer(model.postsolve.restore(result.y));
  return bound_of(result);
}

}  // namespace pierce::internal
