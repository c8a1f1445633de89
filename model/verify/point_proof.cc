// Proves a point feasible. Doubles rarely meet an equation exactly, so where they do not, it proves
// that a small box holds an exact solution, and that the other constraints hold on the whole box.
#include <fmt/core.h>

#include <numeric>

#include "model/verify/entries.h"
#include "model/verify/gram.h"
#include "model/verify/membership.h"
#include "model/verify/merged_rows.h"
#include "model/verify/proofs.h"

namespace pierce::internal {
namespace {

/// Further from the given point than this share of each value, the box would speak of another.
constexpr double kFurthestMove = 1e-2;

class PointProver {
 public:
  PointProver(const Problem& problem, std::span<const double> y, bool relax)
      : problem_(problem), y_(y), relax_(relax) {
    for (const double value : y) box_.push_back({value});
    rows_ = merged_rows(problem, {}, [this](const Row& row) { return is_on(row); });
  }

  PointProof run() {
    if (!problem_.constraints().empty()) return {.failure = "a constraint is given as code"};
    for (const auto step : {&PointProver::check_variables, &PointProver::enclose_equations,
                            &PointProver::check_variables, &PointProver::check_rows,
                            &PointProver::check_cones, &PointProver::check_blocks}) {
      if (std::string failure = (this->*step)(); !failure.empty()) return {.failure = failure};
    }
    const double sign = problem_.sense() == Sense::kMaximize ? -1 : 1;
    ExactSum objective;
    objective.add(sign, problem_.offset());
    double distance = 0;
    for (int j = 0; j < box_.size(); ++j) {
      objective.add(sign * problem_.variables()[j].cost, box_[j]);
      distance = std::max(distance, inflated(std::abs(box_[j].middle - y_[j]) + box_[j].radius));
    }
    if (!std::isfinite(objective.ball().highest())) return {.failure = "the objective overflows"};
    return {objective.ball().highest(), distance};
  }

 private:
  bool is_on(const Row& row) const {
    return is_always_on(problem_, row) || (!relax_ && y_[row.indicator] > 0);
  }
  Ball at_box(std::span<const Term> terms, double constant) const {
    return ball_at<Ball>(terms, constant, box_);
  }

  std::string check_variables() {
    for (int j = 0; j < box_.size(); ++j) {
      const Variable& variable = problem_.variables()[j];
      if (!(box_[j].lowest() >= variable.lower && box_[j].highest() <= variable.upper &&
            std::isfinite(y_[j])))
        return fmt::format("variable {} is not provably within its bounds", j + 1);
      if (variable.integer && !relax_ && y_[j] != std::round(y_[j]))
        return fmt::format("variable {} is not a whole number", j + 1);
    }
    return {};
  }

  /// The unit in which a variable may move. One that is zero or at a bound stays.
  double freedom(int j) const {
    const Variable& variable = problem_.variables()[j];
    const double room = std::min({std::abs(y_[j]), y_[j] - variable.lower, variable.upper - y_[j]});
    return room == 0 || (variable.integer && !relax_) ? 0 : 1 / exact_reciprocal(room);
  }

  std::string enclose_equations() {
    std::vector<const MergedRow*> equations;
    for (const MergedRow& row : rows_) {
      if (row.lower == row.upper) equations.push_back(&row);
    }
    std::vector<Ball> residuals(equations.size());
    const auto are_met = [&] {
      std::ranges::transform(equations, residuals.begin(),
                             [&](const MergedRow* row) { return at_box(row->terms, -row->lower); });
      return std::ranges::all_of(residuals, &Ball::is_zero);
    };
    if (are_met()) return {};
    if (equations.size() > kLargestVerifiedOrder) return "there are too many equations";

    std::vector<std::vector<Term>> columns(box_.size());
    for (int e = 0; e < equations.size(); ++e) {
      for (const auto& [j, a] : equations[e]->terms) {
        if (freedom(j) > 0) columns[j].push_back({e, exactly_scaled(a, freedom(j))});
      }
    }
    Gram gram(static_cast<int>(equations.size()));
    for (const std::vector<Term>& column : columns) gram.add_unknown(column);
    if (!gram.factor()) return "the equations depend on each other, and are not met exactly";
    const Eigen::VectorXd weights = gram.solve(residuals);
    for (int j = 0; j < box_.size(); ++j) {
      double move = 0;
      for (const auto& [e, a] : columns[j]) move += a * weights[e];
      box_[j].middle -= freedom(j) * move;
    }
    are_met();
    const double radius = gram.solution_norm(residuals);
    if (!(radius < kFurthestMove)) return "no exact solution of the equations was found nearby";
    for (int j = 0; j < box_.size(); ++j)
      box_[j].radius = columns[j].empty() ? 0 : radius * freedom(j);
    return {};
  }

  /// How far the coefficients of a robust row can move its value.
  double largest_deviation(const Row& row) const {
    std::vector<double> moves(row.terms.size());
    std::ranges::transform(row.terms, moves.begin(), [&](const Term& term) {
      return at_box({&term, 1}, 0).magnitude();
    });
    std::ranges::sort(moves, std::greater());
    ExactSum sum;
    for (int t = 0; t < moves.size() && t < row.budget; ++t) sum.add(row.deviation, moves[t]);
    return sum.ball().highest();
  }

  std::string check_rows() {
    const auto holds = [&](const auto& row, double margin) {
      return (std::isinf(row.lower) || at_box(row.terms, -row.lower).lowest() >= margin) &&
             (std::isinf(row.upper) || at_box(row.terms, -row.upper).highest() <= -margin) &&
             row.lower <= row.upper;
    };
    const auto failure = [](int i) { return fmt::format("row {} is not provably met", i + 1); };
    for (const MergedRow& row : rows_) {
      if (row.lower != row.upper && !holds(row, 0)) return failure(row.first);
    }
    for (int i = 0; i < problem_.rows().size(); ++i) {
      const Row& row = problem_.rows()[i];
      if (row.budget > 0 && row.deviation > 0 && is_on(row) && !holds(row, largest_deviation(row)))
        return failure(i);
    }
    return {};
  }

  std::string check_cones() {
    for (int c = 0; c < problem_.cones().size(); ++c) {
      const Cone& cone = problem_.cones()[c];
      std::vector<Ball> members(cone.members.size());
      std::ranges::transform(cone.members, members.begin(),
                             [&](const Affine& f) { return at_box(f.terms, f.constant); });
      if (!is_proven_member(cone.kind, cone.weights, members))
        return fmt::format("cone {} is not provably met", c + 1);
    }
    return {};
  }

  bool is_psd(const BlockData& block) const {
    std::vector<ExactSum> sums(packed_size(block.order));
    for (const StoredMatrix& matrix : stored_matrices(block)) {
      const Ball weight = matrix.variable == kConstant ? Ball{1} : box_[matrix.variable];
      if (weight.is_zero()) continue;
      for_each_ball(block, matrix, [&](int i, int j, Ball entry) {
        sums[packed_index(block.order, i, j)].add(entry, weight);
      });
    }
    Eigen::MatrixXd middle = Eigen::MatrixXd::Zero(block.order, block.order);
    Eigen::MatrixXd radius = middle;
    for (int j = 0; j < block.order; ++j) {
      for (int i = j; i < block.order; ++i) {
        const Ball entry = sums[packed_index(block.order, i, j)].ball();
        middle(i, j) = entry.middle;
        radius(i, j) = entry.radius;
      }
    }
    sums = std::vector<ExactSum>();
    return is_proven_psd(middle, radius);
  }

  std::string check_blocks() {
    for (int b = 0; b < problem_.blocks().size(); ++b) {
      const BlockData& block = problem_.blocks()[b].data();
      if (block.order > kLargestVerifiedOrder) return fmt::format("block {} is too large", b + 1);
      if (is_psd(block)) continue;
      const std::optional<Block> other = with_idle_direction_apart(problem_, block);
      if (!other || !is_psd(other->data()))
        return fmt::format("block {} is not provably PSD", b + 1);
    }
    return {};
  }

  const Problem& problem_;
  std::span<const double> y_;
  bool relax_;
  std::vector<Ball> box_;
  std::vector<MergedRow> rows_;
};

}  // namespace

PointProof prove_point(const Problem& problem, std::span<const double> y, bool relax) {
  return PointProver(problem, y, relax).run();
}

}  // namespace pierce::internal
