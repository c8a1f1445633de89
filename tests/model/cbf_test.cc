#include "tests/model/files.h"

namespace pierce::testing {
namespace {

const std::string kStart = "VER\n3\nOBJSENSE\nMIN\n";
const std::string kScalars = kStart + "VAR\n2 1\nF 2\n";

TEST(Cbf, ReadsScalarsRowsAndBlocks) {
  const std::string text =
      "# a comment\nVER\n1\n\nOBJSENSE\nMAX\n\nVAR\n4 4\nF 1\nL+ 1\nL- 1\nL= 1\n\nINT\n1\n1\n\n"
      "PSDCON\n1\n2\n\nCON\n5 4\nL+ 1\nL- 2\nL= 1\nF 1\n\nOBJACOORD\n1\n0 2\n\nOBJBCOORD\n-3\n\n"
      "ACOORD\n6\n3 0 1\n0 1 2\n0 0 1\n1 1 2\n3 2 1\n4 0 9\n\nBCOORD\n3\n0 -1\n1 -7\n3 4\n\n"
      "HCOORD\n2\n0 0 0 1 5\n0 1 1 1 6\n\nDCOORD\n1\n0 0 0 7";
  EXPECT_EQ(spell(parse(text)),
            "max -3\ncost 2 in [-inf, inf]\ncost 0 in [0, 3.5] integer\ncost 0 in [-inf, 0]\n"
            "cost 0 in [0, 0]\nrow 1*y0 2*y1 in [1, inf]\nrow 1*y0 1*y2 in [-4, -4]\n"
            "block 2: -1(0,0)=7 0(1,0)=5 1(1,1)=6\n");
}

TEST(Cbf, PutsMatrixVariablesAfterTheScalarOnes) {
  const std::string text = kStart +
                           "PSDVAR\n2\n1\n2\nOBJFCOORD\n2\n1 0 1 1.5\n0 0 0 4\nVAR\n1 1\nF 1\n"
                           "CON\n1 1\nL= 1\nFCOORD\n1\n0 1 1 1 1\nBCOORD\n1\n0 -1\n";
  EXPECT_EQ(spell(parse(text)),
            "min 0\ncost 0 in [-inf, inf]\ncost 4 in [-inf, inf]\ncost 0 in [-inf, inf]\n"
            "cost 3 in [-inf, inf]\ncost 0 in [-inf, inf]\nrow 1*y4 in [1, 1]\n"
            "block 1: 1(0,0)=1\nblock 2: 2(0,0)=1 3(1,0)=1 4(1,1)=1\n");
}

TEST(Cbf, ReadsConesOnVariablesAndOnRows) {
  const Problem problem = parse(
      "VER\n4\nPOWCONES\n1 2\n2\n1\n3\nPOW*CONES\n1 2\n2\n2\n5\nOBJSENSE\nMIN\nVAR\n4 2\nQ 2\nQR "
      "2\n"
      "CON\n12 4\nEXP 3\nEXP* 3\n@0:POW 3\n@0:POW* 3\nACOORD\n1\n6 3 2\nBCOORD\n1\n1 8\n");
  EXPECT_TRUE(
      contains(spell(problem),
               "cone 0 (0 1*y0) (0 1*y1)\ncone 1 (0 1*y2) (0 1*y3)\ncone 2 (0) (8) (0)\n"
               "cone 3 (0) (0) (0)\ncone 4 ^1 ^3 (0 2*y3) (0) (0)\ncone 5 ^2 ^5 (0) (0) (0)\n"));
}

TEST(Cbf, IgnoresCaseBlanksAndComments) {
  EXPECT_EQ(
      spell(parse("\xEF\xBB\xBFver\r\n 3\r\nObjSense # why\r\nmin\r\nvar\r\n\r\n2\t1\r\nf 2\r\n"
                  "objacoord\r\n2\r\n0 +1D0\r\n# caf\xC3\xA9\r\n\r\n1 2 # two\r\n")),
      spell(parse(kScalars + "OBJACOORD\n2\n0 1\n1 2\n")));
}

TEST(Cbf, ChangesSingleCoefficients) {
  const std::string structure = kScalars + "PSDCON\n2\n2\n2\nCON\n1 1\nL+ 1\n";
  const std::string text = structure +
                           "ACOORD\n2\n0 0 1\n0 1 1\nHCOORD\n3\n0 0 0 0 1\n0 0 1 0 2\n1 1 0 0 3\n"
                           "CHANGE\nOBJACOORD\n1\n1 5\nCHANGE\nACOORD\n1\n0 1 0\n"
                           "HCOORD\n2\n0 0 0 1 0\n0 1 1 1 4\n";
  const std::vector<Problem> problems = parse_file(text).problems;
  ASSERT_EQ(problems.size(), 3);
  EXPECT_EQ(problems[0].variables()[1].cost, 0);
  EXPECT_EQ(&problems[0].blocks()[0].data(), &problems[1].blocks()[0].data());
  EXPECT_EQ(spell(problems[2]),
            spell(parse(structure + "OBJACOORD\n1\n1 5\nACOORD\n1\n0 0 1\n"
                                    "HCOORD\n3\n0 0 0 0 1\n0 1 1 1 4\n1 1 0 0 3\n")));
  const ScratchFolder folder;
  const std::string path = folder.write("a", text);
  EXPECT_EQ(read_problems(path).size(), 3);
  EXPECT_TRUE(contains(complaint([&] { read_problem(path); }), "a:24: CHANGE"));
}

TEST(Cbf, RefusesWhatItLacksByName) {
  expect_refused({
      {kStart + "VAR\n3 1\nSVECPSD 3\n", 7, "does not support the cone SVECPSD"},
      {kStart + "CON\n3 1\n@0:POWH 3\n", 7, "does not support the cone POWH"},
      {kStart + "PSDVAR\n1\n2\nPSDVARRANK1\n1\n0\n", 9, "PSDVARRANK1: rank-one"},
      {kStart + "PSDCON\n1\n2\nPSDCONRANK1\n1\n0\n", 9, "PSDCONRANK1: rank-one"},
      {"VER\n5\n", 2, "from 1 to 4"},
  });
}

TEST(Cbf, RefusesBadStructure) {
  expect_refused({
      {"OBJSENSE\nMIN\n", 1, "starts with VER"},
      {"VER 3\n", 1, "alone on its line"},
      {"VER\n3\nVAR\n1 1\nF 1\n", 5, "OBJSENSE is missing"},
      {"VER\n3\nOBJSENSE\nUP\n", 4, "MIN or MAX"},
      {kStart + "OBJSENSE\nMAX\n", 5, "second time"},
      {kStart + "QCOORD\n", 5, "not a keyword"},
      {kStart + "VAR\n3 1\nF 2\n", 6, "add up to 2"},
      {kStart + "VAR\n2 1\nEXP 2\n", 7, "from 3 to 3"},
      {kStart + "VAR\n1 1\nQR 1\n", 7, "from 2"},
      {kStart + "VAR\n3 1\nL 3\n", 7, "not a cone"},
      {kStart + "VAR\n3 1\nPOW 3\n", 7, "@k:"},
      {kStart + "VAR\n3 1\n@0:POW 3\n", 7, "none is declared"},
      {kStart + "POWCONES\n1 2\n2\n1\n0\n", 9, "positive"},
      {kStart + "INT\n1\n0\n", 7, "none is declared"},
      {kStart + "VAR\n2000000000 1\nF 2000000000\n", 6, "from 0 to 50000000"},
      {kStart + "VAR\n40000000 1\nF 40000000\n", 7, "GB of memory"},
      {kStart + "PSDVAR\n1\n1000000\n", 7, "the limit is"},
      {kScalars + "CHANGE\nINT\n1\n0\n", 9, "may follow CHANGE"},
  });
}

TEST(Cbf, RefusesBadCoefficients) {
  const std::string block = kScalars + "PSDCON\n1\n2\n";
  expect_refused({
      {kScalars + "OBJACOORD\n1000000000\n0 1\n", 10, "ends inside OBJACOORD"},
      {kScalars + "OBJACOORD\n2\n0 1\nOBJBCOORD\n1\n", 11, "needs a line 'variable value'"},
      {kScalars + "OBJACOORD\n1\n0 1\n1 1\n", 11, "more lines than it announces"},
      {kScalars + "OBJACOORD\n1\n2 1\n", 10, "from 0 to 1"},
      {kScalars + "OBJACOORD\n1\n0 inf\n", 10, "finite"},
      {kScalars + "OBJACOORD\n1\n0 1,5\n", 10, "not a comma"},
      {kScalars + "OBJACOORD\n2\n0 1\n0 1\n", 11, "duplicate entry: line 10"},
      {kScalars + "ACOORD\n1\n0 0 1\n", 10, "none is declared"},
      {block + "HCOORD\n1\n0 0 0 2 1\n", 13, "column is '2'"},
      {block + "DCOORD\n2\n0 0 1 1\n0 1 0 2\n", 14, "duplicate entry: line 13"},
      {kStart + "PSDVAR\n1\n2\nOBJFCOORD\n1\n0 1 0 1e308\n", 10, "too large"},
  });
}

}  // namespace
}  // namespace pierce::testing
