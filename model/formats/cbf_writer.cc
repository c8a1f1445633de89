// Writes CBF with scalar variables only: every block is a PSD constraint.

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "model/formats/cbf_cones.h"
#include "model/formats/writers.h"
#include "model/storage/block_entries.h"

namespace pierce::internal {
namespace {

// The lines of a VAR or CON section. Neighbouring linear cones of one kind become one.
class ConeList {
 public:
  void add_linear(const std::string& name) {
    if (cones_.empty() || cones_.back().first != name) cones_.emplace_back(name, 0);
    ++cones_.back().second;
    ++size_;
  }

  void add(const std::string& name, std::size_t size) {
    cones_.emplace_back(name, size);
    size_ += size;
  }

  void write(std::string_view keyword, OutputFile& out) const {
    if (cones_.empty()) return;
    out.print("\n{}\n{} {}\n", keyword, size_, cones_.size());
    for (const auto& [name, size] : cones_) out.print("{} {}\n", name, size);
  }

 private:
  std::vector<std::pair<std::string, std::size_t>> cones_;
  std::size_t size_ = 0;
};

// The affine functions of the CON section: rows, the bounds other than 0, and the cones' members.
struct Constraints {
  void add_range(const std::vector<Term>& terms, double lower, double upper) {
    const auto add = [&](const char* cone, double side) {
      cones.add_linear(cone);
      functions.push_back({terms, -side});
    };
    if (lower == upper) return add("L=", lower);
    if (std::isfinite(lower)) add("L+", lower);
    if (std::isfinite(upper)) add("L-", upper);
  }

  ConeList cones;
  std::vector<Affine> functions;
};

std::string cone_name(ConeKind kind) {
  return std::string(std::find_if(std::begin(kCbfConeNames), std::end(kCbfConeNames),
                                  [&](const CbfConeName& known) { return known.kind == kind; })
                         ->name);
}

Constraints gather_constraints(const Problem& problem) {
  Constraints constraints;
  for (const Row& row : problem.rows()) constraints.add_range(row.terms, row.lower, row.upper);
  for (int v = 0; v < problem.variable_count(); ++v) {
    const Variable& variable = problem.variables()[v];
    constraints.add_range({{v, 1}}, variable.lower == 0 ? -kInfinity : variable.lower,
                          variable.upper == 0 ? kInfinity : variable.upper);
  }
  int powers = 0;
  int dual_powers = 0;
  for (const Cone& cone : problem.cones()) {
    std::string name = cone_name(cone.kind);
    if (!cone.weights.empty()) {
      name = fmt::format("@{}:{}", cone.kind == ConeKind::kPower ? powers++ : dual_powers++, name);
    }
    constraints.cones.add(name, cone.members.size());
    constraints.functions.insert(constraints.functions.end(), cone.members.begin(),
                                 cone.members.end());
  }
  return constraints;
}

int version_needed(const Problem& problem) {
  int version = 1;
  for (const Cone& cone : problem.cones()) {
    if (!cone.weights.empty()) return 3;
    if (cone.kind != ConeKind::kSecondOrder && cone.kind != ConeKind::kRotated) version = 2;
  }
  return version;
}

void write_weights(const Problem& problem, ConeKind kind, OutputFile& out) {
  std::size_t cones = 0;
  std::size_t weights = 0;
  std::string lines;
  for (const Cone& cone : problem.cones()) {
    if (cone.kind != kind) continue;
    ++cones;
    weights += cone.weights.size();
    lines += fmt::format("{}\n", cone.weights.size());
    for (const double weight : cone.weights) lines += fmt::format("{}\n", weight);
  }
  if (cones > 0) out.print("\n{}CONES\n{} {}\n{}", cone_name(kind), cones, weights, lines);
}

void write_list(std::string_view keyword, const std::vector<int>& numbers, OutputFile& out) {
  if (numbers.empty()) return;
  out.print("\n{}\n{}\n", keyword, numbers.size());
  for (const int number : numbers) out.print("{}\n", number);
}

void write_variables(const Problem& problem, OutputFile& out) {
  ConeList cones;
  std::vector<int> integers;
  for (int v = 0; v < problem.variable_count(); ++v) {
    const Variable& variable = problem.variables()[v];
    if (variable.lower == 0) {
      cones.add_linear(variable.upper == 0 ? "L=" : "L+");
    } else {
      cones.add_linear(variable.upper == 0 ? "L-" : "F");
    }
    if (variable.integer) integers.push_back(v);
  }
  cones.write("VAR", out);
  write_list("INT", integers, out);
}

// `each(emit)` calls emit(indices, value) for every coordinate. It runs twice, first to count.
template <class Each>
void write_coordinates(std::string_view keyword, OutputFile& out, const Each& each) {
  std::size_t count = 0;
  each([&](std::initializer_list<int> /*indices*/, double value) { count += value != 0 ? 1 : 0; });
  if (count == 0) return;
  out.print("\n{}\n{}\n", keyword, count);
  each([&](std::initializer_list<int> indices, double value) {
    if (value != 0) out.write_entry(indices, value);
  });
}

void write_linear_data(const Problem& problem, const std::vector<Affine>& functions,
                       OutputFile& out) {
  write_coordinates("OBJACOORD", out, [&](const auto& emit) {
    for (int v = 0; v < problem.variable_count(); ++v) emit({v}, problem.variables()[v].cost);
  });
  if (problem.offset() != 0) out.print("\nOBJBCOORD\n{}\n", problem.offset());
  write_coordinates("ACOORD", out, [&](const auto& emit) {
    for (int r = 0; r < std::ssize(functions); ++r) {
      for (const Term& term : functions[r].terms) emit({r, term.variable}, term.coefficient);
    }
  });
  write_coordinates("BCOORD", out, [&](const auto& emit) {
    for (int r = 0; r < std::ssize(functions); ++r) emit({r}, functions[r].constant);
  });
}

void write_block_data(const Problem& problem, bool constants, OutputFile& out) {
  write_coordinates(constants ? "DCOORD" : "HCOORD", out, [&](const auto& emit) {
    for (int b = 0; b < std::ssize(problem.blocks()); ++b) {
      const BlockData& data = problem.blocks()[b].data();
      for (const StoredMatrix& matrix : stored_matrices(data)) {
        if ((matrix.variable == kConstant) != constants) continue;
        for_each_entry(data, matrix, [&](const Entry& entry) {
          if (constants) return emit({b, entry.row, entry.column}, entry.value);
          emit({b, matrix.variable, entry.row, entry.column}, entry.value);
        });
      }
    }
  });
}

}  // namespace

void write_cbf(const Problem& problem, OutputFile& out) {
  out.print("VER\n{}\n", version_needed(problem));
  write_weights(problem, ConeKind::kPower, out);
  write_weights(problem, ConeKind::kDualPower, out);
  out.print("\nOBJSENSE\n{}\n", problem.sense() == Sense::kMaximize ? "MAX" : "MIN");
  write_variables(problem, out);
  std::vector<int> orders;
  for (const Block& block : problem.blocks()) orders.push_back(block.order());
  write_list("PSDCON", orders, out);
  const Constraints constraints = gather_constraints(problem);
  constraints.cones.write("CON", out);
  write_linear_data(problem, constraints.functions, out);
  write_block_data(problem, false, out);
  write_block_data(problem, true, out);
}

}  // namespace pierce::internal
