// What each part of node presolve concludes at one node, and that it takes that part to do so.
#include "bnb/node/node_presolve.h"

#include <gtest/gtest.h>

#include "bnb/presolve/presolve.h"
#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

using namespace internal;

/// The node presolve of a problem as it is, with some parts switched off.
struct OneNode {
  OneNode(const Problem& given, const std::string& disabled)
      : problem(given), parts(*Parts::without("presolve," + disabled)) {}

  Problem problem;
  Parts parts;
  Tally tally;
  Monitor monitor;
  Presolved unchanged = presolve(problem, parts, {}, monitor, tally);
  Structure structure{std::move(unchanged.reduced)};
  Incumbent incumbent{problem, structure, unchanged.postsolve, {}};
  Propagator domain{problem.variables(),
                    parts.has(Part::kNodeRows) ? problem.rows() : std::span<const Row>(),
                    structure.pencils};
  Audit audit{problem, {}, incumbent};
  NodePresolve node{structure, incumbent, domain, audit, parts, tally};
};

/// Whether the variable is fixed at `value` with the part, and free without.
template <class Run>
void expect_fixes(const Problem& problem, const std::string& part, int variable, double value,
                  Run run) {
  for (const bool is_on : {true, false}) {
    OneNode at(problem, is_on ? "" : part);
    EXPECT_TRUE(run(at));
    EXPECT_EQ(at.domain.is_fixed(variable), is_on) << part;
    if (is_on) {
      EXPECT_EQ(at.domain.lower(variable), value) << part;
    }
  }
}

const Variable kSwitch = whole(1, 0, 1);

TEST(NodePresolve, RowsPassABranchingOn) {
  const Problem problem = make_problem({kSwitch, kSwitch, kSwitch}, {},
                                       {{{{0, 1}, {1, 1}}, -kInfinity, 1}, {{{1, 1}, {2, 1}}, 1}});
  expect_fixes(problem, "node_rows", 2, 1,
               [](OneNode& at) { return at.domain.tighten(0, 1, 1) && at.node.before_solve(); });
}

TEST(NodePresolve, MinorsMakeAPartitionTransitive) {
  const Block together = make_block(3, {{kConstant, 0, 0, 1},
                                        {kConstant, 1, 1, 1},
                                        {kConstant, 2, 2, 1},
                                        {0, 1, 0, 1},
                                        {1, 2, 0, 1},
                                        {2, 2, 1, 1}});
  expect_fixes(
      make_problem({kSwitch, kSwitch, kSwitch}, {together}), "node_prop_ub", 2, 1, [](OneNode& at) {
        return at.domain.tighten(0, 1, 1) && at.domain.tighten(1, 1, 1) && at.node.before_solve();
      });
}

// Three bars in the plane, of which any two make the matrix definite.
TEST(NodePresolve, OneVariableSdpsFindTheBarsThatCannotGo) {
  std::vector<MatrixXd> matrices{-0.1 * MatrixXd::Identity(2, 2)};
  for (const Eigen::Vector2d& bar :
       {Eigen::Vector2d(1, 1), Eigen::Vector2d(1, -1), Eigen::Vector2d(1, 2)})
    matrices.emplace_back(bar * bar.transpose());
  expect_fixes(make_problem({kSwitch, kSwitch, kSwitch}, {make_block(matrices)}), "node_tb", 1, 1,
               [](OneNode& at) { return at.domain.tighten(0, 0, 0) && at.node.before_solve(); });
}

/// The objective is at least 0.5 + 2 y0 + 0.1 y1.
const NodePoint kProof{
    .bound = 0.5, .slopes = {2, 0.1, 0}, .constant = 0.5, .holds_everywhere = true};

TEST(NodePresolve, AReducedCostAboveTheGapFixesItsVariable) {
  expect_fixes(make_problem({kSwitch, kSwitch, kSwitch}), "reduced_costs", 0, 0, [](OneNode& at) {
    return at.incumbent.offer({0, 1, 1}) && at.node.after_solve(kProof) && !at.domain.is_fixed(1);
  });
}

TEST(NodePresolve, TheProofOfAPrunedNodeServesAnother) {
  expect_fixes(make_problem({kSwitch, kSwitch, kSwitch}), "conflicts", 0, 0, [](OneNode& at) {
    at.node.learn(kProof, false);
    return at.incumbent.offer({0, 1, 1}) && at.node.before_solve();
  });
}

}  // namespace
}  // namespace pierce::testing
