// Proves a bound (Jansson, Chaykin and Keil, 2007).
//
// Multipliers in the dual cone give g(y) >= 0 at every feasible point, so the least value of
// c'y - g(y) within the bounds is a bound. A variable without bounds needs a reduced cost of
// exactly zero. So the multipliers are corrected in floating point, gram.h proves that exact ones
// lie within a ball around them, and the whole ball must lie in the dual cone.
#include <fmt/core.h>

#include "model/check/cones.h"
#include "model/sizes.h"
#include "model/verify/entries.h"
#include "model/verify/membership.h"
#include "model/verify/merged_rows.h"
#include "model/verify/proofs.h"
#include "model/verify/weighted_block.h"

namespace pierce::internal {
namespace {

/// A side of a row, an equation or a member of a cone. Its multiplier moves by `freedom` times an
/// unknown.
struct WeightedFunction {
  Affine function;
  double multiplier;
  double freedom;

  Ball within(double norm) const { return {multiplier, exactly_scaled(norm, freedom)}; }
};

/// The entry as a function, if the bounds keep the diagonal entry of its row at zero or below.
std::optional<Affine> forced_zero_entry(const Problem& problem, const DualEntry& place) {
  if (place.block < 0 || place.block >= problem.blocks().size()) return std::nullopt;
  const BlockData& block = problem.blocks()[place.block].data();
  const auto [column, row] = std::minmax(place.row, place.column);
  ExactSum highest;
  Affine function;
  bool is_exact = true;
  for (const StoredMatrix& matrix : stored_matrices(block)) {
    const int v = matrix.variable;
    const Variable range = v == kConstant ? Variable{0, 1, 1} : problem.variables()[v];
    for_each_ball(block, matrix, [&](int i, int j, Ball entry) {
      const bool is_diagonal = i == place.row && j == place.row;
      const bool is_place = i == row && j == column;
      if (is_diagonal || is_place) is_exact &= entry.radius == 0;
      if (is_diagonal) highest.add(entry.middle, entry.middle > 0 ? range.upper : range.lower);
      if (is_place && v == kConstant) function.constant = entry.middle;
      if (is_place && v != kConstant) function.terms.push_back({v, entry.middle});
    });
  }
  return is_exact && highest.ball().highest() <= 0 ? std::optional(function) : std::nullopt;
}

class BoundProver {
 public:
  BoundProver(const Problem& problem, std::span<const double> y, bool with_costs)
      : problem_(problem),
        y_(y),
        cost_factor_(!with_costs                           ? 0
                     : problem.sense() == Sense::kMaximize ? -1
                                                           : 1),
        equation_of_(problem.variable_count() + 1, -1) {
    for (int j = 0; j < problem.variable_count(); ++j) {
      if (problem.variables()[j].lower > -kInfinity || problem.variables()[j].upper < kInfinity)
        continue;
      equation_of_[j + 1] = static_cast<int>(free_.size());
      free_.push_back(j);
    }
  }

  BoundProof run(const Dual& dual) {
    if (!take_rows(dual)) return {kInfinity};
    const auto is_huge = [](const Block& block) { return block.order() > kLargestVerifiedOrder; };
    if (free_.size() > kLargestVerifiedOrder || std::ranges::any_of(problem_.blocks(), is_huge))
      return {.failure = "the problem is too large"};
    take_blocks(dual);
    take_cones(dual);
    if (free_.empty()) std::ranges::for_each(blocks_, &WeightedBlock::keep_fixed);

    Gram gram = gram_of_free_variables();
    if (!gram.factor())
      return {.failure = "the variables without bounds depend on each other, or nearly so"};
    for (int round = 0; round < 2 && !free_.empty(); ++round) move(gram.solve(add_up()));
    const double norm = gram.solution_norm(add_up());
    if (std::string place = first_outside(norm); !place.empty())
      return {.failure = "no exact multipliers were found for " + place};
    return least_value(norm);
  }

 private:
  WeightedFunction weighted(Affine function, double multiplier) const {
    const double size = y_.empty() ? 0 : term_size(function.terms, function.constant, y_);
    const double fallback = multiplier != 0 ? 1 / std::abs(multiplier) : 1;
    return {std::move(function), multiplier, exact_reciprocal(size > 0 ? size : fallback)};
  }

  /// False if sides or bounds cross.
  bool take_rows(const Dual& dual) {
    const auto is_on = [&](const Row& row) { return is_always_on(problem_, row); };
    for (MergedRow& row : merged_rows(problem_, dual.rows, is_on)) {
      if (row.lower > row.upper) return false;
      const double side = row.multiplier > 0 ? row.lower : row.upper;
      if (row.lower != row.upper) {
        if (row.multiplier == 0 || std::isinf(side)) continue;
        sides_.push_back({functions_.size(), row.first, row.multiplier > 0});
      }
      functions_.push_back(weighted({std::move(row.terms), -side}, row.multiplier));
    }
    return std::ranges::none_of(problem_.variables(),
                                [](const Variable& v) { return v.lower > v.upper; });
  }

  void take_blocks(const Dual& dual) {
    std::vector<std::vector<const DualFactor*>> factors(problem_.blocks().size());
    for (const DualFactor& factor : dual.factors) {
      if (factor.block >= 0 && factor.block < factors.size())
        factors[factor.block].push_back(&factor);
    }
    for (std::size_t b = 0; b < factors.size(); ++b)
      blocks_.emplace_back(problem_.blocks()[b].data(), factors[b], y_);
    for (const DualEntry& entry : dual.entries) {
      if (std::optional<Affine> function = forced_zero_entry(problem_, entry))
        functions_.push_back(
            weighted(std::move(*function), (entry.row == entry.column ? 1 : 2) * entry.value));
    }
  }

  void take_cones(const Dual& dual) {
    for (std::size_t c = 0; c < std::min(dual.cones.size(), problem_.cones().size()); ++c) {
      const std::vector<Affine>& members = problem_.cones()[c].members;
      const std::vector<double>& z = dual.cones[c];
      if (z.size() != members.size() || std::ranges::count(z, 0) == std::ssize(z)) continue;
      cones_.emplace_back(functions_.size(), c);
      for (std::size_t i = 0; i < z.size(); ++i) functions_.push_back(weighted(members[i], z[i]));
      // A member that is small beside the leading ones has no more room than they have.
      const bool is_round = problem_.cones()[c].kind == ConeKind::kSecondOrder;
      WeightedFunction* own = &functions_[cones_.back().first];
      for (std::size_t i = 1; i < z.size(); ++i) {
        const double most = is_round ? own[0].freedom : std::max(own[0].freedom, own[1].freedom);
        own[i].freedom = std::min(own[i].freedom, most);
      }
    }
  }

  Gram gram_of_free_variables() const {
    Gram gram(static_cast<int>(free_.size()));
    for (const WeightedBlock& block : blocks_) block.add_to(gram, equation_of_);
    for (const WeightedFunction& own : functions_) {
      std::vector<Term> coefficients;
      for (const auto& [j, a] : own.function.terms) {
        if (equation_of_[j + 1] >= 0)
          coefficients.push_back({equation_of_[j + 1], exactly_scaled(a, own.freedom)});
      }
      gram.add_unknown(coefficients);
    }
    return gram;
  }

  /// Forms g - c, and returns its coefficients on the free variables.
  std::vector<Ball> add_up() {
    sum_.assign(equation_of_.size(), {});
    sum_[0].value.add(-cost_factor_, problem_.offset());
    for (int j = 0; j < problem_.variable_count(); ++j)
      sum_[j + 1].value.add(-cost_factor_, problem_.variables()[j].cost);
    for (const WeightedBlock& block : blocks_) block.add_to(sum_);
    for (const auto& [function, multiplier, freedom] : functions_) {
      sum_[0].add({function.constant}, multiplier, freedom);
      for (const auto& [j, a] : function.terms) sum_[j + 1].add({a}, multiplier, freedom);
    }
    std::vector<Ball> residuals(free_.size());
    std::ranges::transform(free_, residuals.begin(),
                           [&](int j) { return sum_[j + 1].value.ball(); });
    return residuals;
  }

  void move(const Eigen::VectorXd& weights) {
    for (WeightedBlock& block : blocks_) block.move(-weights, equation_of_);
    for (auto& [function, multiplier, freedom] : functions_) {
      for (const auto& [j, a] : function.terms) {
        if (equation_of_[j + 1] >= 0)
          multiplier -= freedom * freedom * a * weights[equation_of_[j + 1]];
      }
    }
  }

  /// The constraint whose multipliers could leave their cone by a move of this norm, if any.
  std::string first_outside(double norm) const {
    if (!std::isfinite(norm)) return "the constraints";
    for (const auto& [place, row, is_lower] : sides_) {
      const Ball z = functions_[place].within(norm);
      if (!(is_lower ? z.lowest() >= 0 : z.highest() <= 0)) return fmt::format("row {}", row + 1);
    }
    for (const auto& [first, index] : cones_) {
      const Cone& cone = problem_.cones()[index];
      std::vector<Ball> z(cone.members.size());
      for (std::size_t i = 0; i < z.size(); ++i) z[i] = functions_[first + i].within(norm);
      if (!is_proven_member(dual_kind(cone.kind), cone.weights, z))
        return fmt::format("cone {}", index + 1);
    }
    for (std::size_t b = 0; b < blocks_.size(); ++b) {
      if (!blocks_[b].stays_psd(norm)) return fmt::format("block {}", b + 1);
    }
    return {};
  }

  BoundProof least_value(double norm) {
    ExactSum total;
    for (int j = kConstant; j < problem_.variable_count(); ++j) {
      if (equation_of_[j + 1] >= 0) continue;
      MovingCoefficient& own = sum_[j + 1];
      own.value.widen(norm, inflated(std::sqrt(own.squares)));
      const Variable range = j == kConstant ? Variable{0, 1, 1} : problem_.variables()[j];
      double least = kInfinity;
      for (const double reduced : {-own.value.ball().lowest(), -own.value.ball().highest()}) {
        ExactSum cost;
        cost.add(reduced, reduced > 0 ? range.lower : range.upper);
        if (!std::isfinite(reduced) || !std::isfinite(cost.ball().lowest()))
          return {.failure =
                      fmt::format("no bound of variable {} takes up its reduced cost", j + 1)};
        least = std::min(least, cost.ball().lowest());
      }
      total.add(least, 1);
    }
    const double value = total.ball().lowest();
    if (!std::isfinite(value)) return {.failure = "the bound overflows"};
    if (cost_factor_ != 0) return {value};
    if (value > 0) return {kInfinity};
    return {.failure = "the multipliers give no contradiction"};
  }

  struct RowSide {
    std::size_t place;  // among the functions
    int row;
    bool is_lower;
  };

  const Problem& problem_;
  std::span<const double> y_;
  double cost_factor_;
  std::vector<int> free_;
  std::vector<int> equation_of_;  // by the variable plus one, as is the sum
  std::vector<MovingCoefficient> sum_;
  std::vector<WeightedBlock> blocks_;
  std::vector<WeightedFunction> functions_;
  std::vector<RowSide> sides_;
  std::vector<std::pair<std::size_t, std::size_t>> cones_;  // the first function, and the index
};

}  // namespace

BoundProof prove_bound(const Problem& problem, const Dual& dual, std::span<const double> y,
                       bool with_costs) {
  return BoundProver(problem, y, with_costs).run(dual);
}

}  // namespace pierce::internal
