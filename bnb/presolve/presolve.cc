#include "bnb/presolve/presolve.h"

#include <algorithm>

#include "bnb/presolve/rules.h"
#include "cutting/engine/engine.h"
#include "model/check/congruence.h"
#include "model/check/feasible.h"

namespace pierce::internal {
namespace {

struct Rule {
  Part part;
  int (*apply)(Model&);
  /// Whether it may remove a solution, as long as one that is as good remains.
  bool is_dual = false;
};

// These only shrink the problem. They come first, because new bounds would stand in their way.
constexpr Rule kShrinkingRules[] = {{Part::kFixedVariables, remove_fixed_variables},
                                    {Part::kDiagonalBlocks, split_blocks},
                                    {Part::kSingletonRows, remove_singleton_rows},
                                    {Part::kRedundantRows, remove_redundant_rows},
                                    {Part::kParallelRows, merge_parallel_rows},
                                    {Part::kParallelColumns, fix_parallel_columns, true},
                                    {Part::kOneVariableBlocks, solve_one_variable_blocks},
                                    {Part::kDuplicateBlocks, remove_duplicate_blocks},
                                    {Part::kCompletion, decompose_open_blocks},
                                    {Part::kAggregation, aggregate_variables},
                                    {Part::kDualFixing, fix_by_locks, true},
                                    {Part::kHiddenEquations, find_hidden_equations},
                                    {Part::kSoleLocks, substitute_sole_locks},
                                    {Part::kConstantRows, eliminate_constant_rows},
                                    {Part::kRedundantBlocks, remove_redundant_blocks}};

constexpr Rule kTighteningRules[] = {{Part::kProducts, mark_products},
                                     {Part::kDgz, tighten_bounds_by_diagonals},
                                     {Part::kBoundTightening, tighten_bounds_by_rows},
                                     {Part::kPropUb, bound_off_diagonals},
                                     {Part::kTb, tighten_bounds_by_corners},
                                     {Part::kCoefficientTightening, tighten_coefficients},
                                     {Part::kTm, tighten_matrices},
                                     {Part::kProbing, probe_binaries},
                                     {Part::kCliques, extend_cliques},
                                     {Part::kOrderedChoices, order_choices}};

constexpr Rule kClosingRules[] = {{Part::kDzi, cover_zero_diagonals},
                                  {Part::k2ml, add_minor_sums},
                                  {Part::k2mp, add_minor_products},
                                  {Part::k2mv, add_minor_tangents},
                                  {Part::kIntegralObjective, find_integral_objective}};

// The other rules serve the LP and the barrier, and cost n^3 or more on a lift of order n.
constexpr Rule kLiftedRules[] = {{Part::kProducts, mark_products},
                                 {Part::kDgz, tighten_bounds_by_diagonals},
                                 {Part::kIntegralObjective, find_integral_objective}};
/// The policy is not asked about smaller blocks, since that takes a copy of the problem.
constexpr int kLeastLiftedOrder = 10;

constexpr int kMostShrinkingRounds = 100;
constexpr int kMostTighteningRounds = 4;
constexpr double kWitnessTolerance = 1e-5;

class Presolver {
 public:
  Presolver(const Problem& problem, Parts parts, std::span<const double> witness, Monitor& monitor,
            Tally& tally)
      : model_(problem), parts_(parts), monitor_(monitor), tally_(tally) {
    model_.witness.assign(witness.begin(), witness.end());
    if (!witness.empty()) optimum_ = problem.objective(witness);
    model_.flush();
  }

  Presolved run(Method method) {
    shrink();
    if (takes_low_rank(method)) {
      apply(kLiftedRules);
    } else {
      for (int round = 0; round < kMostTighteningRounds && apply(kTighteningRules) > 0; ++round)
        shrink();
      apply(kClosingRules);
    }
    if (model_.is_infeasible) return {{}, model_.postsolve, true, {}, lost_by_};
    Reduced reduced = model_.finish();
    std::vector<double> witness =
        model_.witness.empty() ? model_.witness : model_.postsolve.select(model_.witness);
    return {std::move(reduced), std::move(model_.postsolve), false, std::move(witness), lost_by_};
  }

 private:
  bool takes_low_rank(Method method) {
    const auto is_lifted = [](const Pencil& block) {
      return block.coefficients().size() <= 4 * packed_size(block.order());
    };
    const auto is_large = [](const Pencil& block) { return block.order() >= kLeastLiftedOrder; };
    if (method != Method::kAuto || model_.is_infeasible) return method == Method::kLowRank;
    if (!std::ranges::all_of(model_.blocks, is_lifted) ||
        std::ranges::none_of(model_.blocks, is_large))
      return false;
    const Options options;
    Engine engine(model_.to_problem(), options);
    engine.prepare_for_nodes(method);
    return engine.node_plan.starts_with_low_rank();
  }

  void shrink() {
    for (int round = 0; round < kMostShrinkingRounds && apply(kShrinkingRules) > 0;) ++round;
  }

  int apply(std::span<const Rule> rules) {
    int total = 0;
    for (const Rule& rule : rules) {
      if (model_.is_infeasible || !lost_by_.empty() || monitor_.halted()) return 0;
      const int count = parts_.has(rule.part) ? rule.apply(model_) : 0;
      if (count == 0) continue;
      model_.flush();
      tally_[rule.part] += count;
      total += count;
      if (!model_.witness.empty() && !keeps_witness(rule.is_dual)) lost_by_ = name_of(rule.part);
    }
    return total;
  }

  bool keeps_witness(bool may_move) {
    if (model_.is_infeasible) return false;
    for (int j = 0; may_move && j < model_.variable_count(); ++j) {
      model_.witness[j] =
          std::clamp(model_.witness[j], model_.variables[j].lower, model_.variables[j].upper);
    }
    Problem problem = model_.to_problem();
    for (const Affine& row : model_.implied_rows) {
      double size = std::abs(row.constant);
      for (const auto& [j, a] : row.terms) size += std::abs(a) * (1 + std::abs(model_.witness[j]));
      if (value_at(row, model_.witness) < -kWitnessTolerance * size) return false;
    }
    const std::vector<double> y = model_.postsolve.select(model_.witness);
    return is_feasible(problem, y, kWitnessTolerance) &&
           problem.objective(y) <= optimum_ + kWitnessTolerance * (1 + std::abs(optimum_));
  }

  Model model_;
  Parts parts_;
  Monitor& monitor_;
  Tally& tally_;
  double optimum_ = 0;
  std::string lost_by_;
};

}  // namespace

Problem to_minimisation(Problem problem, double factor) {
  problem.set_sense(Sense::kMinimize);
  problem.set_offset(factor * problem.offset());
  for (int j = 0; j < problem.variable_count(); ++j) {
    const auto [cost, lower, upper, integer] = problem.variables()[j];
    problem.set_variable(j, {factor * cost, lower, upper, integer});
  }
  return problem;
}

Presolved presolve(const Problem& problem, Parts parts, std::span<const double> debug_solution,
                   Monitor& monitor, Tally& tally, Method method) {
  const Timed timed(monitor.seconds.prepare);
  const std::optional<Cleaned> clean = cleaned(problem);
  Problem minimised = to_minimisation(clean ? clean->problem : problem,
                                      problem.sense() == Sense::kMaximize ? -1 : 1);
  if (problem.constraints().empty())
    return Presolver(minimised, parts, debug_solution, monitor, tally).run(method);
  Presolved presolved{{std::move(minimised)}, Postsolve(problem.variable_count())};
  presolved.witness.assign(debug_solution.begin(), debug_solution.end());
  for (const Block& block : presolved.reduced.problem.blocks()) {
    if (std::optional<Pencil> pencil = Pencil::of(block))
      presolved.reduced.pencils.push_back(std::move(*pencil));
  }
  if (parts.has(Part::kIntegralObjective))
    presolved.reduced.granularity = find_granularity(problem.variables());
  return presolved;
}

}  // namespace pierce::internal
