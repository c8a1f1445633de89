// The simplex method through the edits that a search makes. Each answer is checked by duality.
#include "cutting/lp/simplex.h"

#include <gtest/gtest.h>

#include "cutting/lp/cut_pool.h"
#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

using internal::Simplex;

class EditedLp {
 public:
  explicit EditedLp(int seed)
      : dice_(seed), is_degenerate_(seed % 2 == 0), costs_(dice_.whole(2, 40)) {
    lp_->add_columns(static_cast<int>(costs_.size()));
    for (int j = 0; j < costs_.size(); ++j) {
      costs_[j] = number();
      bounds_.push_back({-1, 1});
      lp_->set_column(j, costs_[j], -1, 1);
    }
  }

  void edit() {
    const int j = dice_.whole(0, static_cast<int>(costs_.size()) - 1);
    const double lower = dice_.whole(-1, 1);
    const double upper = dice_.chance(0.3) ? lower : 1;
    internal::RowBatch batch;
    for (int i = dice_.whole(0, 4); i > 0; --i) {
      const double density = dice_.chance(0.5) ? 1 : 0.15;
      for (int k = 0; k < costs_.size(); ++k) {
        const double value = dice_.chance(density) ? number() : 0;
        if (value == 0) continue;
        batch.columns.push_back(k);
        batch.values.push_back(value);
      }
      batch.starts.push_back(static_cast<int>(batch.values.size()));
      batch.lower.push_back(-std::abs(number()));
      batch.upper.push_back(dice_.chance(0.2) ? batch.lower.back() + dice_.whole(0, 2) : kInfinity);
    }
    bounds_[j] = {lower, upper};
    for (std::size_t i = 0; i < batch.lower.size(); ++i) {
      VectorXd a = VectorXd::Zero(costs_.size());
      for (int p = batch.starts[i]; p < batch.starts[i + 1]; ++p)
        a[batch.columns[p]] = batch.values[p];
      rows_.push_back({a, {batch.lower[i], batch.upper[i]}});
    }
    const auto count = static_cast<int>(rows_.size());
    const std::vector<int> gone{count > 0 && dice_.chance(0.3) ? dice_.whole(0, count - 1) : -1};
    lp_->set_column(j, costs_[j], lower, upper);
    if (!batch.lower.empty()) lp_->add_rows(batch);
    if (gone[0] < 0) return;
    lp_->delete_rows(gone);
    rows_.erase(rows_.begin() + gone[0]);
  }

  /// Infinite if the LP is infeasible.
  double solve() {
    double work = 0;
    const Simplex::Outcome outcome = lp_->solve(kInfinity, kInfinity, kInfinity, work);
    EXPECT_NE(outcome, Simplex::Outcome::kGaveUp);
    if (outcome != Simplex::Outcome::kOptimal) {
      const std::vector<double> ray = lp_->ray();
      EXPECT_TRUE(!ray.empty() && bound_from(ray, 0) > 0);
      return kInfinity;
    }
    const VectorXd x = VectorXd::Map(lp_->primal().data(), costs_.size());
    for (const auto& [a, sides] : rows_)
      EXPECT_NEAR(a.dot(x), std::clamp(a.dot(x), sides.lower, sides.upper), 1e-8);
    for (int j = 0; j < x.size(); ++j)
      EXPECT_NEAR(x[j], std::clamp(x[j], bounds_[j].lower, bounds_[j].upper), 1e-8);
    EXPECT_NEAR(bound_from(lp_->duals(), 1), costs_.dot(x), 1e-6);
    expect_tableau(*lp_);
    return costs_.dot(x);
  }

 private:
  struct Sides {
    double lower, upper;
  };

  VectorXd sum_of(std::span<const double> multipliers) const {
    VectorXd sum = VectorXd::Zero(costs_.size());
    for (std::size_t i = 0; i < rows_.size(); ++i) sum += multipliers[i] * rows_[i].first;
    return sum;
  }

  double bound_from(std::span<const double> multipliers, double cost_weight) const {
    const VectorXd reduced = cost_weight * costs_ - sum_of(multipliers);
    double bound = 0;
    const auto add = [&](double slope, Sides sides) {
      if (std::abs(slope) > 1e-8) bound += slope * (slope > 0 ? sides.lower : sides.upper);
    };
    for (int j = 0; j < reduced.size(); ++j) add(reduced[j], bounds_[j]);
    for (std::size_t i = 0; i < rows_.size(); ++i) add(multipliers[i], rows_[i].second);
    return bound;
  }

  void expect_tableau(Simplex& lp) const {
    double work = 0;
    for (int j = 0; j < costs_.size(); ++j) {
      if (lp.column_place(j) != Simplex::Place::kBasic) continue;
      const VectorXd sum = sum_of(lp.express_column(j, work));
      for (int k = 0; k < costs_.size(); ++k)
        EXPECT_TRUE(lp.column_place(k) != Simplex::Place::kBasic ||
                    std::abs(sum[k] - (j == k)) < 1e-7);
    }
  }

  double number() { return is_degenerate_ ? dice_.whole(-1, 1) : dice_.uniform(-1, 1); }

  Dice dice_;
  bool is_degenerate_;
  VectorXd costs_;
  std::vector<Sides> bounds_;
  std::vector<std::pair<VectorXd, Sides>> rows_;
  std::unique_ptr<Simplex> lp_ = internal::make_clp_simplex();
};

TEST(Simplex, ProvesEveryAnswer) {
  int solved = 0;
  for (int seed = 0; seed < 200; ++seed) {
    SCOPED_TRACE(seed);
    EditedLp lp(seed);
    for (int step = 0; step < 25; ++step, ++solved) {
      lp.edit();
      if (std::isinf(lp.solve())) break;
    }
  }
  EXPECT_GT(solved, 1000);
}

TEST(CutPool, ReturnsViolatedCutsAndDropsParallelAndIdleOnes) {
  using internal::Cut;
  const VectorXd unit = VectorXd::Ones(4);
  const auto cut = [](double constant, double a, double b) {
    return internal::CutPool::Entry{
        std::make_shared<const Cut>(Cut{.terms = {{0, constant}, {2, a}, {3, b}}, .witness = {}})};
  };
  const auto take = [&](internal::CutPool& pool) {
    return pool.take_violated(Eigen::Vector4d(1, 0, 1, 1), unit, 10,
                              [](const auto&) { return true; });
  };
  internal::CutPool pool;
  for (const auto& entry : {cut(1, -1, -1), cut(3, -3, -3), cut(5, -1, -1), cut(0, -1, 0)})
    pool.add(entry, unit);
  const auto found = take(pool);
  ASSERT_EQ(found.size(), 2);
  EXPECT_EQ(found[0].cut->terms[0].coefficient, 0);
  EXPECT_TRUE(take(pool).empty());

  pool.set_capacity(1e4);
  pool.add(cut(1, -1, -1), unit);
  for (int idle = 0; idle < 100; ++idle) pool.add(cut(9 + idle, -1, -1), unit);
  EXPECT_TRUE(take(pool).empty());
}

}  // namespace
}  // namespace pierce::testing
