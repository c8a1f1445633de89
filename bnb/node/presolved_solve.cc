#include "bnb/node/presolved_solve.h"

#include "bnb/presolve/presolve.h"
#include "bnb/presolve/rules.h"
#include "bnb/solve/inner_solve.h"

namespace pierce::internal {

std::optional<NodePoint> solve_presolved(WorkerState& context, double gap, double finest_gap,
                                         double cutoff) {
  if (!context.parts.has(Part::kNodeFaces) || !context.problem().constraints().empty())
    return std::nullopt;
  const Problem node = context.node_problem();
  Tally tally;
  Parts shrinking =
      *Parts::without("products,tb,tm,probing,cliques,ordered_choices,completion,dzi,2ml,2mp,2mv");
  shrinking.restrict_to(context.parts);
  const Presolved presolved = presolve(node, shrinking, {}, context.monitor, tally);
  if (presolved.is_infeasible) return NodePoint{.bound = kInfinity};
  if (tally[Part::kHiddenEquations] + tally[Part::kParallelRows] == 0) return std::nullopt;

  NodeRelaxation relaxation(presolved.reduced.problem, context.options, context.parts, tally);
  if (!relaxation.refusal().empty()) return std::nullopt;
  relaxation.monitor() = context.monitor;
  const NodePoint& point = relaxation.solve_barrier(gap, finest_gap, cutoff);
  context.monitor = relaxation.monitor();
  ++context.tally[Part::kNodeFaces];
  return NodePoint{
      .bound = point.bound,
      .y = relaxation.has_point() ? presolved.postsolve.restore(point.y) : std::vector<double>(),
      .has_stalled = point.has_stalled};
}

double solve_folded(WorkerState& context) {
  if (!context.problem().constraints().empty()) return -kInfinity;
  Model model(context.node_problem());
  model.flush();
  if (remove_fixed_variables(model) == 0) return -kInfinity;
  model.flush();
  if (model.is_infeasible) return -kInfinity;  // that has no proof here
  Relaxation relaxation(model.to_problem(), for_inner_solve(context.options));
  const RelaxationResult result = solve_within(
      context.monitor, relaxation, {.method = Method::kAuto, .gap = context.options.gap / 4});
  if (result.objective) context.incumbent.offer(model.postsolve.restore(result.y));
  return bound_of(result);
}

}  // namespace pierce::internal
