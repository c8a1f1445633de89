// Faces of the 3 x 3 correlation matrices, and of a block with a diagonal that can vanish.
#include <gtest/gtest.h>

#include "cutting/engine/engine.h"
#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

using namespace internal;

class Faces : public ::testing::Test {
 protected:
  /// The variables are X(1, 0), X(2, 0) and X(2, 1).
  static Problem correlations(const Variable& a, const Variable& b, const Variable& c) {
    return make_problem({a, b, c}, {make_block(3, {{kConstant, 0, 0, 1},
                                                   {kConstant, 1, 1, 1},
                                                   {kConstant, 2, 2, 1},
                                                   {0, 1, 0, 1},
                                                   {1, 2, 0, 1},
                                                   {2, 2, 1, 1}})});
  }

  Face::Outcome find(const Problem& problem) {
    engine_.emplace(problem, options_).prepare_for_nodes(Method::kBarrier);
    full_ = {&engine_->columns(), {}, engine_->state.full_blocks()};
    return face_.emplace(full_).find(engine_->columns());
  }

  int column(int variable) const { return engine_->formulation.column_of(variable); }

  Options options_;
  std::optional<Engine> engine_;
  BarrierProblem full_{};
  std::optional<Face> face_;
};

TEST_F(Faces, AnEntryAtItsLimitMakesTwoRowsOne) {
  ASSERT_EQ(find(correlations({0, -1, -1}, {1}, {-1})), Face::Outcome::kSmaller);
  EXPECT_EQ(face_->rows_removed(), 1);
  const BarrierProblem smaller = face_->restrict(full_);
  EXPECT_EQ(smaller.blocks[0]->lmi().order(), 2);
  EXPECT_EQ(smaller.columns->free_count(), 1);
  const Term b = face_->representative(column(1));
  const Term c = face_->representative(column(2));
  EXPECT_EQ(b.variable, c.variable);
  EXPECT_EQ(b.coefficient, -c.coefficient);

  // The cost is now 2 b, and the point comes back with c = -b.
  const NodePoint& point = engine_->bound_in_full(1e-7, 1e-7, kInfinity);
  EXPECT_TRUE(point.is_on_face);
  EXPECT_FALSE(point.holds_everywhere);
  EXPECT_LE(point.bound, -2);
  EXPECT_NEAR(point.bound, -2, 1e-6);
  EXPECT_NEAR(point.y.at(1), -1, 1e-6);
  EXPECT_EQ(point.y.at(2), -point.y[1]);
}

TEST_F(Faces, AnEntryJustInsideLeavesTheBlockInFull) {
  EXPECT_EQ(find(correlations({0, -0.99999, -0.99999}, {1}, {-1})), Face::Outcome::kFull);
  EXPECT_EQ(find(correlations({0, 0, 1}, {1}, {-1})), Face::Outcome::kFull);
}

TEST_F(Faces, ContradictingEntriesLeaveNothing) {
  EXPECT_EQ(find(correlations({0, 1, 1}, {0, 0.5, 1}, {0, -1, 0})), Face::Outcome::kEmpty);
  EXPECT_EQ(engine_->bound_in_full(1e-3, 1e-7, kInfinity).bound, kInfinity);
  EXPECT_EQ(find(correlations({0, 1, 1}, {0, 0.5, 1}, {0, -1, 0.5})), Face::Outcome::kSmaller);
}

TEST_F(Faces, ADiagonalThatCannotRiseZeroesItsRow) {
  const Block block = make_block(2, {{0, 0, 0, 1}, {1, 1, 0, 1}, {kConstant, 1, 1, 1}});
  ASSERT_EQ(find(make_problem({{0, -1, 0}, {-1}}, {block})), Face::Outcome::kSmaller);
  EXPECT_EQ(face_->restrict(full_).columns->free_count(), 0);
  EXPECT_NEAR(engine_->bound_in_full(1e-7, 1e-7, kInfinity).bound, 0, 1e-9);
  EXPECT_EQ(find(make_problem({{0, -1, 1e-9}, {-1}}, {block})), Face::Outcome::kFull);
}

}  // namespace
}  // namespace pierce::testing
