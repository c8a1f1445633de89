// The file has no keywords: the three letters of its type say which sections follow.
#include "apps/formats/qplib_file.h"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <limits>
#include <set>
#include <utility>

#include "apps/formats/records.h"
#include "model/formats/size_limits.h"

namespace pierce::internal {
namespace {

class QplibReader {
 public:
  explicit QplibReader(LineReader reader) : reader_(std::move(reader)) {}

  QplibFile read() {
    read_header();
    read_objective();
    if (has_constraint_sections()) read_constraint_terms();
    infinity_ = read_bound("the value for infinity");
    if (!(infinity_ > 0)) reader_.fail("the value for infinity must be positive");
    if (has_constraint_sections()) read_sides();
    if (variable_type_ != 'B') read_domains();
    // Programs that write QPLIB files often stop here, where the problem is complete.
    if (!next_record(reader_).empty()) {
      reader_.put_back();
      read_starts_and_names();
    }
    return std::move(file_);
  }

 private:
  // A default and its exceptions, with the line that each value comes from.
  struct Listed {
    double value;
    std::uint32_t line;
  };

  bool has_constraint_sections() const {
    return constraint_type_ != 'N' && constraint_type_ != 'B';
  }

  // Further fields on a line are a comment.
  std::vector<std::string_view> record(std::size_t count, std::string_view what) {
    std::vector<std::string_view> fields = next_record(reader_);
    if (fields.empty()) reader_.fail(fmt::format("the file ends before {}", what));
    if (fields.size() < count) {
      reader_.fail(
          fmt::format("{} needs {} fields, but is {}", what, count, quote(reader_.text())));
    }
    return fields;
  }

  // A count on a line of several numbers means that an earlier count or the type is wrong.
  std::string_view single(std::string_view what) {
    const std::vector<std::string_view> fields = record(1, what);
    if (fields.size() > 1 && parse_number(fields[1]) &&
        (fields.size() == 2 || parse_number(fields[2]))) {
      reader_.fail(fmt::format("{} is due here, but the line is {}", what, quote(reader_.text())));
    }
    return fields[0];
  }

  int read_count(const std::string& what, std::int64_t least = 0,
                 std::int64_t most = std::numeric_limits<int>::max()) {
    const std::string name = "the number of " + what;
    return int(reader_.integer(single(name), name, least, most));
  }

  int index(std::string_view field, std::string_view what, int count) const {
    return int(reader_.integer(field, what, 1, count)) - 1;
  }

  // The library's own value for infinity is slightly more than a double can hold.
  double bound(std::string_view field, std::string_view what) const {
    const std::optional<double> parsed = parse_number(field);
    const double value = parsed && std::isinf(*parsed) ? *parsed : reader_.number(field, what);
    return std::abs(value) >= infinity_ ? std::copysign(kInfinity, value) : value;
  }

  double read_bound(std::string_view what) { return bound(single(what), what); }

  void require_new(std::array<int, 3> position) {
    if (!seen_.insert(position).second) reader_.fail("this position is given twice");
  }

  std::vector<Listed> read_list(const std::string& what, int size, bool finite = false) {
    const auto value = [&](std::string_view field, const std::string& name) {
      return Listed{finite ? reader_.number(field, name) : bound(field, name), reader_.line()};
    };
    const std::string usual = "the default " + what;
    std::vector<Listed> list(size, value(single(usual), usual));
    seen_.clear();
    for (int left = read_count(fmt::format("non-default {}s", what), 0, size); left > 0; --left) {
      const auto fields = record(2, "a non-default " + what);
      const int place = index(fields[0], "the index", size);
      require_new({place});
      list[place] = value(fields[1], "the " + what);
    }
    return list;
  }

  // Every entry of Q, on the diagonal or not, stands for half its value times two variables.
  void read_terms(const std::string& what, bool of_constraints, bool quadratic) {
    const std::size_t first = of_constraints ? 1 : 0;
    const std::size_t last = first + (quadratic ? 1 : 0);
    seen_.clear();
    for (int left = read_count(what); left > 0; --left) {
      const auto fields = record(last + 2, "one of the " + what);
      const int row = of_constraints ? index(fields[0], "the constraint", constraints_) : 0;
      const int i = index(fields[first], "the variable", program_.variables);
      const int j = index(fields[last], "the variable", program_.variables);
      const double value = reader_.number(fields[last + 1], "the coefficient");
      require_new({row, i, j});
      auto& products = of_constraints ? program_.constraints[row].products : program_.objective;
      products.push_back({i, j, quadratic ? value / 2 : value});
    }
  }

  void read_header() {
    record(1, "the problem's name");
    const std::string type = to_upper(record(1, "the problem's type")[0]);
    const auto is_among = [](char c, std::string_view all) { return all.find(c) != all.npos; };
    if (type.size() != 3 || !is_among(type[0], "LDCQ") || !is_among(type[1], "CBMIG") ||
        !is_among(type[2], "NBLDCQ")) {
      reader_.fail(fmt::format("the problem's type is {}, but must be three letters such as QBL",
                               quote(reader_.text())));
    }
    if (type[1] == 'C') {
      reader_.fail(fmt::format("the type {} has continuous variables; all must be binary", type));
    }
    objective_type_ = type[0];
    variable_type_ = type[1];
    constraint_type_ = type[2];

    const std::string sense = to_upper(record(1, "the sense")[0]);
    if (sense == "MAXIMIZE" || sense == "MAXIMISE") {
      program_.sense = Sense::kMaximize;
    } else if (sense != "MINIMIZE" && sense != "MINIMISE") {
      reader_.fail(fmt::format("the sense is {}, not minimize or maximize", quote(reader_.text())));
    }
    program_.variables = read_count("variables", 1, kMostVariables);
    if (has_constraint_sections()) constraints_ = read_count("constraints", 0, kMostRows);
    reader_.require_memory(2.0 * program_.variables + constraints_);
    program_.constraints.resize(constraints_);
    for (int i = 1; i <= program_.variables; ++i) file_.names.push_back(std::to_string(i));
  }

  void read_objective() {
    if (objective_type_ != 'L') read_terms("quadratic terms in the objective", false, true);
    const std::vector<Listed> costs = read_list("linear cost", program_.variables, true);
    for (int i = 0; i < program_.variables; ++i)
      program_.objective.push_back({i, i, costs[i].value});
    constexpr std::string_view kWhat = "the objective's constant";
    program_.offset = reader_.number(single(kWhat), kWhat);
  }

  void read_constraint_terms() {
    if (constraint_type_ != 'L') read_terms("quadratic terms in the constraints", true, true);
    read_terms("linear terms in the constraints", true, false);
  }

  void read_sides() {
    const std::vector<Listed> lower = read_list("left-hand side", constraints_);
    const std::vector<Listed> upper = read_list("right-hand side", constraints_);
    for (int row = 0; row < constraints_; ++row) {
      if (lower[row].value == kInfinity || upper[row].value == -kInfinity) {
        reader_.fail_at(
            lower[row].value == kInfinity ? lower[row].line : upper[row].line,
            fmt::format("constraint {} has an infinite side of the wrong sign", row + 1));
      }
      program_.constraints[row].lower = lower[row].value;
      program_.constraints[row].upper = upper[row].value;
    }
  }

  // Other types can still describe binary variables, some of them perhaps fixed.
  void read_domains() {
    constexpr double kInteger = 1;
    constexpr double kBinary = 2;
    const int count = program_.variables;
    const std::vector<Listed> lower = read_list("lower bound", count);
    const std::vector<Listed> upper = read_list("upper bound", count);
    const std::vector<Listed> kinds = variable_type_ == 'I'
                                          ? std::vector<Listed>(count, {kInteger, 0})
                                          : read_list("variable type", count, true);
    for (int i = 0; i < count; ++i) {
      const auto refuse = [&](const Listed& cause, std::string_view what) {
        reader_.fail_at(cause.line, fmt::format("variable {} {}; all must be binary", i + 1, what));
      };
      if (kinds[i].value != kInteger && kinds[i].value != kBinary)
        refuse(kinds[i], "is not integer");
      if (kinds[i].value == kInteger && lower[i].value <= -1) refuse(lower[i], "may be negative");
      if (kinds[i].value == kInteger && upper[i].value >= 2) refuse(upper[i], "may be above 1");
      if (lower[i].value <= 0 && upper[i].value >= 1) continue;
      program_.constraints.push_back({{{i, i, 1}}, lower[i].value, upper[i].value});
    }
  }

  void read_starts_and_names() {
    read_list("starting value", program_.variables);
    if (has_constraint_sections()) read_list("constraint multiplier", constraints_);
    read_list("bound multiplier", program_.variables);
    for (int left = read_count("variable names", 0, program_.variables); left > 0; --left) {
      const auto fields = record(2, "a variable's name");
      file_.names[index(fields[0], "the variable", program_.variables)] = fields[1];
    }
    if (next_record(reader_).empty()) return;
    reader_.put_back();
    for (int left = read_count("constraint names", 0, constraints_); left > 0; --left) {
      index(record(2, "a constraint's name")[0], "the constraint", constraints_);
    }
    if (!next_record(reader_).empty()) reader_.fail("there is more text after the last section");
  }

  LineReader reader_;
  QplibFile file_;
  models::BinaryQuadratic& program_ = file_.program;
  char objective_type_ = 0;
  char variable_type_ = 0;
  char constraint_type_ = 0;
  int constraints_ = 0;
  double infinity_ = kInfinity;
  std::set<std::array<int, 3>> seen_;  // in the current section
};

}  // namespace

QplibFile read_qplib(LineReader reader) { return QplibReader(std::move(reader)).read(); }

}  // namespace pierce::internal
