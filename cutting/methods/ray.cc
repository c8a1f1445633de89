#include "cutting/methods/ray.h"

#include <array>

namespace pierce::internal {
namespace {

/// Along a ray, [a x; x b] with a constant a needs x = 0. An interior-point solve gets there only
/// to the root of its accuracy, unless it is told. Quadratic objectives are made of such blocks.
void add_forced_zero(const Lmi& block, std::vector<LinearRow>& rows) {
  if (block.order() != 2 || block.first_sparse() > 0) return;
  LinearRow off_diagonal{{}, 0, 0};
  std::array<bool, 2> moves{};
  for (int slot = 0; slot < block.slot_count(); ++slot) {
    const int column = block.columns()[slot];
    if (column <= kShift) continue;
    for (const Entry& e : block.data().sparse.of(slot)) {
      if (e.row == e.column) {
        moves[e.row] = true;
      } else {
        off_diagonal.terms.push_back({column, e.value});
      }
    }
  }
  if (!(moves[0] && moves[1]) && !off_diagonal.terms.empty())
    rows.push_back(std::move(off_diagonal));
}

}  // namespace

bool find_ray_near(const Vector& direction, const Goal& goal, BestKnown& best) {
  if (direction.size() == 0) return false;
  Vector sizes = direction.cwiseQuotient(goal.columns->unit).cwiseAbs();
  sizes.head(kShift + 1).setZero();
  const double largest = sizes.maxCoeff();
  if (!(largest > 0) || !std::isfinite(largest) || !goal.is_ray) return false;
  Vector previous;
  for (const double negligible : {0.0, 1e-9, 1e-6, 1e-4, 2e-2}) {
    Vector ray = (sizes.array() > negligible * largest).select(direction, 0);
    ray /= ray.cwiseAbs().maxCoeff();
    if (previous.size() > 0 && ray == previous) continue;
    if (goal.is_ray(ray)) {
      best.ray = ray;
      return true;
    }
    previous = ray;
  }
  return false;
}

bool find_ray(EngineState& state, const Goal& goal, BestKnown& best) {
  Columns columns = *goal.columns;
  columns.lower = columns.lower.array().isFinite().select(0, -columns.unit);
  columns.upper = columns.upper.array().isFinite().select(0, columns.unit);

  std::vector<LinearRow> rows = state.program().rows;
  for (const CutPtr& cut : state.side_cuts()) rows.push_back(cut->as_row());
  for (const Lmi& block : state.program().blocks) add_forced_zero(block, rows);
  std::vector<const LinearRow*> pointers;
  for (LinearRow& row : rows) {
    if (std::isfinite(row.lower)) row.lower = 0;
    if (std::isfinite(row.upper)) row.upper = 0;
    pointers.push_back(&row);
  }
  const BarrierProblem problem{&columns, pointers, state.full_blocks(), state.cones()};

  // An early stop leaves the direction deep inside the cone, if the cone has an interior.
  const double scale = columns.cost_scale();
  for (const double good_enough : {-1e-3 * scale, -kInfinity}) {
    const BarrierGoal aim{.gap = 1e-12, .gap_floor = scale, .good_enough = good_enough};
    const Vector direction = state.barrier.solve(problem, aim, state.monitor).y;
    if (find_ray_near(direction, goal, best)) return true;
  }
  return false;
}

}  // namespace pierce::internal
