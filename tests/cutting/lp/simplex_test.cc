// The dense simplex method against Clp, through the edits that a search makes.
#include "cutting/lp/simplex.h"

#include <gtest/gtest.h>

#include "cutting/lp/cut_pool.h"
#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

using internal::Simplex;

class TwoLps {
 public:
  explicit TwoLps(int seed)
      : dice_(seed), is_degenerate_(seed % 2 == 0), costs_(dice_.whole(2, 40)) {
    for (const auto& lp : lps_) lp->add_columns(static_cast<int>(costs_.size()));
    for (int j = 0; j < costs_.size(); ++j) {
      costs_[j] = number();
      for (const auto& lp : lps_) lp->set_column(j, costs_[j], -1, 1);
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
    rows_ += static_cast<int>(batch.lower.size());
    const std::vector<int> gone{rows_ > 0 && dice_.chance(0.3) ? dice_.whole(0, rows_ - 1) : -1};
    for (const auto& lp : lps_) {
      lp->set_column(j, costs_[j], lower, upper);
      if (!batch.lower.empty()) lp->add_rows(batch);
      if (gone[0] >= 0) lp->delete_rows(gone);
    }
    rows_ -= gone[0] >= 0;
  }

  /// Infinite if the LP is infeasible.
  double solve(int which) {
    double work = 0;
    const Simplex::Outcome outcome = lps_[which]->solve(kInfinity, kInfinity, kInfinity, work);
    EXPECT_NE(outcome, Simplex::Outcome::kGaveUp);
    const std::span<const double> x = lps_[which]->primal();
    return outcome == Simplex::Outcome::kOptimal
               ? costs_.dot(VectorXd::Map(x.data(), costs_.size()))
               : kInfinity;
  }

 private:
  double number() { return is_degenerate_ ? dice_.whole(-1, 1) : dice_.uniform(-1, 1); }

  Dice dice_;
  bool is_degenerate_;
  VectorXd costs_;
  int rows_ = 0;
  std::array<std::unique_ptr<Simplex>, 2> lps_{internal::make_dense_simplex(),
                                               internal::make_clp_simplex()};
};

TEST(DenseSimplex, AgreesWithClp) {
  int solved = 0;
  for (int seed = 0; seed < 200; ++seed) {
    TwoLps lps(seed);
    for (int step = 0; step < 25; ++step, ++solved) {
      lps.edit();
      const double own = lps.solve(0);
      const double other = lps.solve(1);
      ASSERT_TRUE(own == other || std::abs(own - other) < 1e-7)
          << seed << " " << step << ": " << own << " " << other;
      if (std::isinf(own)) break;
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
