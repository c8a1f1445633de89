#include "model/formats/cbf_structure.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "model/formats/size_limits.h"
#include "model/text.h"

namespace pierce::internal {
namespace {

constexpr int kNewestVersion = 4;
constexpr int kExponentialSize = 3;

// Version 4 has these too. Programs disagree on the order within SVECPSD, so it cannot be read
// safely.
constexpr std::string_view kLackingCones[] = {"SVECPSD",  "ONENORM",   "INFNORM", "GMEAN", "GMEAN*",
                                              "GMEANABS", "GMEANABS*", "POWH",    "POWH*"};

const CbfConeName& find_cone(const LineReader& reader, std::string_view name) {
  const std::string upper = to_upper(name);
  for (const CbfConeName& known : kCbfConeNames) {
    if (known.name == upper) return known;
  }
  if (std::count(std::begin(kLackingCones), std::end(kLackingCones), upper) > 0) {
    reader.fail(fmt::format("Pierce does not support the cone {}", upper));
  }
  reader.fail(fmt::format("{} is not a cone of CBF", quote(name)));
}

}  // namespace

bool CbfStructureReader::read_item() {
  const std::string& keyword = lines_.keyword();
  if (keyword == "VER") {
    lines_.integer("version", 1, kNewestVersion);
  } else if (keyword == "OBJSENSE") {
    read_sense();
  } else if (keyword == "POWCONES") {
    read_weights(power_weights_);
  } else if (keyword == "POW*CONES") {
    read_weights(dual_power_weights_);
  } else if (keyword == "PSDVAR") {
    read_matrix_variables();
  } else if (keyword == "VAR") {
    structure_.scalars = read_cones(structure_.scalar_cones, kMostVariables);
  } else if (keyword == "INT") {
    read_integers();
  } else if (keyword == "PSDCON") {
    read_block_orders();
  } else if (keyword == "CON") {
    structure_.rows = read_cones(structure_.row_cones, kMostRows);
  } else if (keyword == "PSDVARRANK1" || keyword == "PSDCONRANK1") {
    if (lines_.integer("count", 0, kMostBlocks) > 0) {
      reader_.fail(keyword +
                   ": rank-one constraints are not convex, and Pierce does not support them");
    }
  } else {
    return false;
  }
  reader_.require_memory(structure_.items());
  return true;
}

void CbfStructureReader::read_sense() {
  const std::string_view sense = lines_.line("MIN|MAX").front();
  if (equals_ignoring_case(sense, "MAX")) {
    structure_.sense = Sense::kMaximize;
  } else if (!equals_ignoring_case(sense, "MIN")) {
    reader_.fail(fmt::format("OBJSENSE is {}, but must be MIN or MAX", quote(sense)));
  }
}

void CbfStructureReader::read_weights(WeightTable& table) {
  const auto header = lines_.line("cones weights");
  const std::uint32_t header_line = reader_.line();
  const std::int64_t cones = reader_.integer(header[0], "the number of cones", 0, kMostRows);
  const std::int64_t announced = reader_.integer(header[1], "the number of weights", 0, kMostRows);
  std::int64_t total = 0;
  for (std::int64_t c = 0; c < cones; ++c) {
    const std::int64_t count = lines_.integer("count", 1, kMostRows);
    std::vector<double>& weights = table.emplace_back();
    double sum = 0;
    while (std::ssize(weights) < count) {
      weights.push_back(reader_.number(lines_.line("weight").front(), "the weight"));
      sum += weights.back();
      if (weights.back() <= 0 || std::isinf(sum)) {
        reader_.fail("the weights of a power cone must be positive, with a finite sum");
      }
    }
    total += count;
  }
  if (total != announced) {
    reader_.fail_at(header_line, fmt::format("{} announces {} weights, but has {}",
                                             lines_.keyword(), announced, total));
  }
}

void CbfStructureReader::read_matrix_variables() {
  for (std::int64_t count = lines_.integer("count", 0, kMostBlocks); count > 0; --count) {
    const int order = lines_.integer("order", 1, kLargestOrder);
    const std::int64_t entries = structure_.matrix_starts.back() + packed_size(order);
    if (entries > kMostVariables) {
      reader_.fail(fmt::format("the matrix variables have {} entries; the limit is {}", entries,
                               kMostVariables));
    }
    structure_.matrix_orders.push_back(order);
    structure_.matrix_starts.push_back(static_cast<int>(entries));
  }
}

void CbfStructureReader::read_block_orders() {
  for (std::int64_t count = lines_.integer("count", 0, kMostBlocks); count > 0; --count) {
    structure_.block_orders.push_back(lines_.integer("order", 1, kLargestOrder));
  }
}

void CbfStructureReader::read_integers() {
  for (std::int64_t count = lines_.integer("count", 0, kMostVariables); count > 0; --count) {
    structure_.integers.push_back(lines_.integer("variable", 0, structure_.scalars - 1));
  }
}

int CbfStructureReader::read_cones(std::vector<CbfCone>& cones, std::int64_t most) {
  const auto header = lines_.line("size cones");
  const std::uint32_t header_line = reader_.line();
  const std::int64_t size = reader_.integer(header[0], "the size of " + lines_.keyword(), 0, most);
  const std::int64_t count = reader_.integer(header[1], "the number of cones", 0, most);
  std::int64_t total = 0;
  while (std::ssize(cones) < count) {
    const auto fields = lines_.line("cone size");
    total += cones.emplace_back(parse_cone(fields[0], fields[1])).size;
  }
  if (total != size) {
    reader_.fail_at(header_line, fmt::format("{} announces the size {}, but its cones add up to {}",
                                             lines_.keyword(), size, total));
  }
  return static_cast<int>(size);
}

CbfCone CbfStructureReader::parse_cone(std::string_view name, std::string_view size) const {
  // A power cone reads @k:POW, where k is its place in the table of weights.
  const std::size_t colon = name.starts_with('@') ? name.find(':') : std::string_view::npos;
  const bool indexed = colon != std::string_view::npos;
  const CbfConeName& known = find_cone(reader_, indexed ? name.substr(colon + 1) : name);
  const bool power = known.kind == ConeKind::kPower || known.kind == ConeKind::kDualPower;
  if (power != indexed) {
    reader_.fail(fmt::format("{}: power cones, and only they, are written @k:NAME", quote(name)));
  }
  CbfCone cone{known.kind, known.lower, known.upper};
  if (power) {
    const WeightTable& table =
        known.kind == ConeKind::kPower ? power_weights_ : dual_power_weights_;
    cone.weights = table[reader_.integer(name.substr(1, colon - 1), "the index of the weights", 0,
                                         std::ssize(table) - 1)];
  }
  const bool exponential =
      known.kind == ConeKind::kExponential || known.kind == ConeKind::kDualExponential;
  const std::int64_t least = known.kind ? std::max<int>(known.least_size, cone.weights.size()) : 0;
  cone.size = reader_.integer(size, fmt::format("the size of the cone {}", known.name), least,
                              exponential ? kExponentialSize : kMostRows);
  return cone;
}

}  // namespace pierce::internal
