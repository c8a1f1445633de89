// Certificates and proofs on their way through files.
#include "tests/apps/command.h"

namespace pierce::testing {
namespace {

// y0 >= 2 in the unit disc, as a block and as a cone; and the least -y0 with [y0 1; 1 y0] PSD.
constexpr std::string_view kOutside =
    "1\n2\n2 -1\n1\n0 1 1 1 -1\n0 1 2 2 -1\n1 1 1 2 1\n1 2 1 1 1\n0 2 1 1 2\n";
constexpr std::string_view kOutsideCone =
    "VER\n3\nOBJSENSE\nMIN\nVAR\n2 1\nF 2\nCON\n4 2\nQ 3\nL+ 1\n"
    "ACOORD\n4\n1 0 1\n2 1 1\n3 0 1\n3 1 1\nBCOORD\n2\n0 1\n3 -2\n";
constexpr std::string_view kOpen = "1\n1\n2\n-1\n0 1 1 2 -1\n1 1 1 1 1\n1 1 2 2 1\n";

using Certificates = Command;

TEST_F(Certificates, ProveInfeasibilityOfTheirOwnProblemOnly) {
  for (const std::string_view text : {kOutside, kOutsideCone}) {
    folder_.write("p", text);
    EXPECT_EQ(report("pierce solve p --solution s --verify").at("verified").at("infeasible"), true);
    const Json findings = report("pierce check p s --verify");
    EXPECT_EQ(findings.at("proves"), "infeasible");
    EXPECT_EQ(findings.at("verified").at("infeasible"), true);
    EXPECT_FALSE(report("sed '$s/2$/0.5/' p > q && pierce check q s", 1).contains("proves"));
  }
}

TEST_F(Certificates, HoldARayThatIsJudged) {
  folder_.write("p", kOpen);
  EXPECT_EQ(report("pierce solve p --solution s").at("status"), "unbounded");
  EXPECT_EQ(report("pierce check p s").at("proves"), "unbounded");
  EXPECT_EQ(report("pierce check p $data/../tests/stored/version-1.solution").at("proves"),
            "unbounded");
  folder_.write("s", "2\n*PIERCE 1\n*ray 1 -1\n");
  EXPECT_FALSE(report("pierce check p s", 1).contains("proves"));
  folder_.write("s", "2\n*PIERCE 1\n*ray 2 1\n");
  expect_refusal("pierce check p s", "s:3: the variable");
  folder_.write("s", "2\n*PIERCE 2\n");
  expect_refusal("pierce check p s", "s:2: the version");
}

TEST_F(Certificates, OfAVerifiedSolveAreVerifiedAgain) {
  ASSERT_EQ(run("pierce solve h.dat-s --verify --solution s").code, 0);
  const Json proven = report("pierce check h.dat-s s --verify").at("verified");
  EXPECT_LE(proven.at("lower").get<double>(), 2.5);
  EXPECT_NEAR(proven.at("lower").get<double>(), proven.at("upper").get<double>(), 2.5e-6);
  folder_.write("s", "2 0.499999999\n");
  EXPECT_EQ(run("pierce check h.dat-s s").code, 0);
  EXPECT_EQ(run("pierce check h.dat-s s --verify").code, 1);
}

TEST_F(Certificates, InfoTellsOfTheInterior) {
  EXPECT_TRUE(contains(run("pierce info h.dat-s --slater").out, "has an interior"));
  folder_.write("p", kOutside);
  EXPECT_TRUE(contains(run("sed '$s/2$/1/' p > q && pierce info q --slater").out,
                       "block 1 (rank at most 1 of 2)"));
}

}  // namespace
}  // namespace pierce::testing
