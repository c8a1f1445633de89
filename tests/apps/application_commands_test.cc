// `pierce truss`, `partition`, `maxcut` and `quadratic`, and the files that they read.

#include "tests/apps/command.h"

namespace pierce::testing {
namespace {

// Two bars of length 5 meet at the load. Each carries 25, so the volume is 2 * 5 * 25^2 * 5 / 50.
constexpr std::string_view kTwoBars = R"({
  "version": 1,
  "nodes": {"a": [0, 0], "b": [8, 0], "c": [4, 3]},
  "bars": [["a", "c"], ["b", [4, 3]]],
  "supports": [{"node": "a"}, {"node": "b"}],
  "load_cases": [{"forces": [{"node": "c", "force": [0, -30]}]}],
  "minimize": "volume",
  "max_compliance": 50
})";

// Minimise 3 x1 x2 - 2 x1 - x2 + x2^2 / 2 + 1 over integers from 0 to 1, with x1 + x2 >= 1.
constexpr std::string_view kTwoIntegers =
    "two\nQIL\nminimize\n2\n1\n2\n2 1 6\n2 2 1\n-1\n1\n1 -2\n1\n2\n1 1 1\n1 2 1\n"
    "1.79769313486232E+308\n1\n0\n1.79769313486232E+308\n0\n0\n0\n1\n0\n";

std::string replaced(std::string_view text, std::string_view from, std::string_view to) {
  std::string result(text);
  EXPECT_TRUE(contains(text, from));
  for (std::size_t at = 0; (at = result.find(from, at)) != result.npos; at += to.size()) {
    result.replace(at, from.size(), to);
  }
  return result;
}

int occurrences(std::string_view text, std::string_view part) {
  return int(replaced(text, part, std::string(part) + " ").size() - text.size());
}

struct Mistake {
  std::string_view right;
  std::string_view wrong;
  std::string_view message;
};

class ApplicationCommand : public Command {
 protected:
  void expect_mistakes(const std::string& command, std::string_view text,
                       std::initializer_list<Mistake> mistakes) const {
    for (const auto& [right, wrong, message] : mistakes) {
      folder_.write("f", replaced(text, right, wrong));
      expect_refusal(command + " f", message);
    }
  }
};

TEST_F(ApplicationCommand, ReproducesMarssBridges) {
  for (const auto& [name, value] :
       {std::pair("bridge", 1.912191), {"bridge-two-loads", 0.772458}}) {
    const Json json = report(fmt::format("pierce truss \"$data/{}.json\"", name));
    expect_optimal(json, value);
    EXPECT_NEAR(json.at("truss").at("compliance").get<double>(), value, 1e-6);
    EXPECT_LE(json.at("truss").at("volume"), 20);
  }
}

TEST_F(ApplicationCommand, ReportsBarsAndForces) {
  folder_.write("t.json", kTwoBars);
  for (const std::string formulation : {"semidefinite", "cone"}) {
    const Json json = report("pierce truss t.json --formulation " + formulation);
    expect_optimal(json, 625);
    const Json& bar = json.at("truss").at("bars").at(1);
    EXPECT_EQ(bar.at("from"), "b");
    EXPECT_EQ(json.at("truss").at("nodes").at(bar.at("to").get<std::string>()), Json({4, 3}));
    EXPECT_NEAR(bar.at("area").get<double>(), 62.5, 0.1);
    EXPECT_NEAR(bar.at("forces").at(0).get<double>(), -25, 1e-9);
  }
  EXPECT_TRUE(
      contains(run("pierce truss t.json").out, "bars           2 built\nvolume         62"));
}

// By hand: the ties carry 40 kN and need 2.5 cm^2; the struts carry 50 kN and buckle below 13.8.
TEST_F(ApplicationCommand, SizesARoofInSiUnits) {
  EXPECT_NEAR(report("pierce truss \"$data/roof.json\"").at("objective").get<double>(),
              4 * 3e-4 + 5 * 15e-4, 1e-12);
}

TEST_F(ApplicationCommand, FindsTheSameDesignInAnyUnits) {
  const Json json = report(
      "sed 's/\"areas\"/\"material\": {\"modulus\": 1e9}, &/' \"$data/bridge.json\" | pierce truss "
      "-");
  EXPECT_EQ(json.at("status"), "optimal");
  EXPECT_NEAR(json.at("truss").at("compliance").get<double>() * 1e9, 1.912191, 1e-5);
}

TEST_F(ApplicationCommand, ClaimsNoDesignThatFallsDown) {
  const std::string one_bar =
      R"("areas": {"list": [1]}, "max_volume": 9, "minimize": "compliance"})";
  folder_.write("t.json", std::string(kTwoBars.substr(0, kTwoBars.find("\"minimize"))) + one_bar);
  // Only a limit of the user's own makes that a proof.
  const Json capped = report("pierce truss t.json", 1);
  EXPECT_TRUE(contains(capped.at("reason").get<std::string>(), "no design has a compliance below"));
  const std::string limited =
      "sed 's/\"max_volume\"/\"max_compliance\": 1e3, &/' t.json | pierce truss -";
  EXPECT_EQ(report(limited).at("status"), "infeasible");

  // Under so loose a tolerance, the solver accepts bars that are too thin.
  folder_.write("t.json", replaced(kTwoBars, "\"minimize", "\"areas\": {\"step\": 1}, \"minimize"));
  folder_.write("thin", "[60, 60]");
  const Json json = report("pierce truss t.json --start thin --feasibility 0.1", 1);
  EXPECT_TRUE(contains(json.at("reason").get<std::string>(), "a stiffness solve gives"));
}

TEST_F(ApplicationCommand, DrawsAndKeepsNamesAsText) {
  folder_.write("t.json", replaced(replaced(kTwoBars, "\"c\"", "\"<à \\\"&>\""), "\"version\"",
                                   "\"title\": \"</text><script>\\t\", \"version\""));
  const Json json = report("pierce truss t.json --svg t.svg");
  EXPECT_EQ(json.at("truss").at("bars").at(0).at("to"), "<à \"&>");
  const std::string svg = folder_.read("t.svg");
  EXPECT_TRUE(contains(svg, ">&lt;/text&gt;&lt;script&gt;\t</text>"));
  EXPECT_TRUE(contains(svg, "<title>&lt;à \"&amp;&gt;</title>"));
  EXPECT_EQ(occurrences(svg, "class=\"support\""), 2);
  EXPECT_EQ(occurrences(svg, "class=\"load\""), 1);
  EXPECT_EQ(occurrences(svg, "#d55e00"), 3);  // two struts and the legend
  EXPECT_EQ(run("pierce truss t.json --svg -").out, svg);
}

TEST_F(ApplicationCommand, ReadsATrussAsEditorsSaveIt) {
  const std::string windows = "\xEF\xBB\xBF// a note\r\n" + replaced(kTwoBars, "\n", " \r\n");
  for (const std::string& text : {windows, replaced(kTwoBars, "  ", "\xC2\xA0")}) {
    folder_.write("t.json", text);
    expect_optimum("pierce truss t.json", 625);
  }
}

TEST_F(ApplicationCommand, NamesTheMistakeInATruss) {
  expect_mistakes(
      "pierce truss", kTwoBars,
      {{"max_compliance", "max_complaince", "f:8: the file has the unknown key 'max_complaince'"},
       {"\"force\"", "\"froce\"", "f:6: load_cases[0].forces[0] has the unknown key 'froce'"},
       {"[\"a\", \"c\"]", "[\"a\", \"d\"]", "f:4: bars[0][1] names the unknown node 'd'"},
       {"\"b\", [4, 3]", "\"b\", [4, 2]", "f:4: bars[1][1] is [4, 2], where there is no node"},
       {"\"b\", [4, 3]", "\"c\", \"a\"", "f:4: bars[1] repeats an earlier bar"},
       {"[0, -30]", "[0, -30, 0]", "f:6: load_cases[0].forces[0].force must have 2 numbers"},
       {"\"b\"}", "\"b\", \"fixed\": \"z\"}", "f:5: supports[1].fixed is 'z'"},
       {"\"b\"}", "\"b\", \"fixed\": \"y\"}",
        "f: load case '1': nothing can carry the force at node 'c'"},
       {"50", "\"50\"", "f:8: max_compliance is a string, but must be a number"},
       {"50", "-1", "f:8: max_compliance is -1, but must be positive"},
       {"50", "1e999", "f:8: '1e999' is too large"},
       {"50", "50,", "f:9: this is not valid JSON"},
       {"\"b\": [8", "\"a\": [8", "f:3: the key 'a' is given twice"},
       {"\"b\": [8", "\"\\u001b\": [8", "holds a control character"},
       {"\"version\": 1", "\"version\": 2, \"new\": 0", "f:2: version is 2"},
       {"\"version\": 1,", "", "f:1: version is missing"},
       {"\"minimize\": \"volume\",", "", "f:1: minimize is missing"},
       {"50", std::string(100, '['), "nested too deeply"}});
  expect_refusal("pierce truss \"$data/roof.json\" --formulation cone", "need the big-M");
}

// The Petersen graph's largest cut has 12 edges and its smallest bisection 5; it has 3 colours.
TEST_F(ApplicationCommand, CutsThePetersenGraph) {
  const Json cut = report("pierce maxcut \"$data/petersen.rudy\"");
  expect_optimal(cut, 12);
  EXPECT_EQ(cut.at("partition").at("inside"), 3);
  const std::string partition = "pierce partition \"$data/petersen.rudy\" ";
  expect_optimum(partition + "--parts 3", 0);
  const Json halves = report(partition + "--parts 2 --max-size 5 --min-cut");
  expect_optimal(halves, 5);
  EXPECT_EQ(halves.at("partition").at("parts").at(1).at("nodes").size(), 5);
  EXPECT_FALSE(report(partition + "--parts 2 --relax").contains("partition"));
}

TEST_F(ApplicationCommand, WeighsNodes) {
  folder_.write("g", "\xEF\xBB\xBF# a path\r\n3 2\r\n\r\n1\t2 5\r\n2 3 1.5 % the last\r\n");
  folder_.write("w", "3\n1 1\n");
  const Json json = report("pierce partition g --parts 2 --node-weights w --min-size 2 --min-cut");
  EXPECT_EQ(json.at("partition").at("parts"),
            Json::parse(R"([{"size": 3, "nodes": [1]}, {"size": 2, "nodes": [2, 3]}])"));
  EXPECT_EQ(report("pierce partition g --parts 2 --node-weights w --max-size 2").at("status"),
            "infeasible");
  expect_optimum("printf '1 0' | pierce maxcut -", 0);
  expect_optimum("printf '3 2\\n1 2\\n2 3' | pierce maxcut -", 2);
  expect_refusal("echo 1 2 >w; pierce partition g --parts 2 --node-weights w",
                 "w:1: there are 2 weights");
  expect_refusal("pierce partition g --parts 2 --node-weights w --json w", "uses this file");
  expect_refusal("pierce partition g", "--parts is required");
}

TEST_F(ApplicationCommand, NamesTheMistakeInAGraph) {
  expect_mistakes("pierce maxcut", "3 2\n1 2 5\n2 3 7\n",
                  {{"3 2\n", "", "f:1: a graph starts with a line of two numbers"},
                   {"3 2\n", "3 3\n", "f:3: the file ends after 2 of its 3 edges"},
                   {"3 2\n", "3 1\n", "f:3: there are more than the 1 edges"},
                   {"3 2\n", "9999999 2\n", "f:1: "},
                   {"1 2 5", "0 2 5", "f:2: the first node is '0'"},
                   {"2 3 7", "2 1 5", "f:3: the edge between 2 and 1 is on line 2 already"},
                   {"2 3 7", "2 3", "f:3: this edge is '2 3'"},
                   {"7", "7,5", "f:3: the weight is '7,5'"}});
}

// The optimum of the sample is that of its 64 points.
TEST_F(ApplicationCommand, SolvesQplibFiles) {
  const Json json = report("pierce quadratic \"$data/projects.qplib\"");
  expect_optimal(json, 25);
  EXPECT_EQ(json.at("quadratic").at("ones"), Json({"road", "ferry", "school", "library"}));
  folder_.write("q", kTwoIntegers);
  EXPECT_EQ(report("pierce quadratic q").at("quadratic"),
            Json::parse(R"({"objective": -1, "x": [1, 0], "ones": ["1"]})"));
  folder_.write("q", replaced(kTwoIntegers, "0\n0\n0\n1\n0\n", "0\n0\n0\n1\n1\n1 0\n"));
  expect_optimum("pierce quadratic q", 0.5);
  folder_.write("q", "free\nQBN\nmaximize\n2\n1\n2 1 -3\n1\n0\n0\n1e30\n0\n0\n0\n0\n0\n0\n");
  expect_optimum("pierce quadratic q", 1);
}

TEST_F(ApplicationCommand, NamesTheMistakeInAQplibFile) {
  expect_mistakes("pierce quadratic", kTwoIntegers,
                  {{"QIL", "QCL", "f:2: the type QCL has continuous variables"},
                   {"QIL", "QP", "f:2: the problem's type is 'QP'"},
                   {"minimize\n", "", "f:3: the sense is '2'"},
                   {"2 1 6", "3 1 6", "f:7: the variable is '3'"},
                   {"2 2 1", "2 1 1", "f:8: this position is given twice"},
                   {"2\n2 1 6", "1\n2 1 6", "f:8: the default linear cost is due here"},
                   {"0\n0\n0\n1\n0\n", "0\n0\n0\n2\n0\n", "f:23: variable 1 may be above 1"},
                   {"0\n0\n0\n1\n0\n", "0\n", "the file ends before the default lower bound"}});
}

TEST_F(ApplicationCommand, ExportsItsProblem) {
  const Outcome outcome = run("pierce maxcut \"$data/petersen.rudy\" --write a.dat-s");
  EXPECT_TRUE(contains(outcome.out, "is minus this file's plus 15"));
  expect_optimum("pierce solve a.dat-s", 3);
  expect_optimum("pierce quadratic \"$data/projects.qplib\" --write a.cbf", 25);
  expect_optimum("pierce solve a.cbf", 25);
  folder_.write("t.json", kTwoBars);
  expect_optimum("pierce truss t.json --write - | pierce solve -", 625);
  expect_refusal("pierce truss t.json --formulation cone --write a.dat-s",
                 "cannot hold second-order");
  expect_refusal("pierce truss t.json --write t.json --to cbf", "uses this file");
  expect_refusal("pierce truss t.json --svg missing/a.svg", "cannot write");
  expect_refusal("pierce truss t.json --svg - --json -", "only one file");
}

TEST_F(ApplicationCommand, HasADesignAtALimitAndResumesFromIt) {
  const std::string truss = "pierce truss \"$data/bridge-two-loads.json\" --node-limit 0 ";
  EXPECT_EQ(run(truss + "--json a.json --svg a.svg").code, 1);
  const Json first = Json::parse(folder_.read("a.json"));
  EXPECT_LE(first.at("truss").at("volume"), 20);
  EXPECT_EQ(occurrences(folder_.read("a.svg"), "class=\"load\""), 2);
  EXPECT_FALSE(report(truss + "--start a.json", 1).contains("start_rejected"));
}

TEST_F(ApplicationCommand, GeneratesEveryFamily) {
  for (const std::string family :
       {"truss --columns 3 --rows 2 --load-cases 2", "partition -n 6 -k 2", "maxcut -n 6",
        "sparse-least-squares -n 6", "sparse-eigenvalue -n 5 -k 2 --lowest",
        "boolean-least-squares -m 4 -n 6 --binary-matrix", "quadratic-knapsack -n 6"}) {
    SCOPED_TRACE(family);
    const std::string generate = "pierce generate " + family + " --to cbf - --seed ";
    EXPECT_NE(run(generate + "1").out, run(generate + "2").out);
    EXPECT_EQ(report(generate + "1 | pierce solve -").at("status"), "optimal");
  }
  expect_refusal("pierce generate boolean-least-squares -k 21 a.cbf", "nonzeros is 21");
}

}  // namespace
}  // namespace pierce::testing
