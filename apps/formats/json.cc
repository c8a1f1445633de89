#include "apps/formats/json.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <optional>

#include "apps/formats/json_tree.h"
#include "model/text.h"

namespace pierce::internal {
namespace {

// It writes infinite numbers as null.
using Json = nlohmann::ordered_json;

Json or_null(std::optional<double> value) { return value ? Json(*value) : Json(nullptr); }

// A file's name need not be valid UTF-8, but JSON must.
std::string to_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

Json to_json(const Verification& verified) {
  Json json = {{"lower", or_null(verified.lower)},
               {"upper", or_null(verified.upper)},
               {"infeasible", verified.infeasible},
               {"distance", verified.distance}};
  if (!verified.reason.empty()) json["reason"] = verified.reason;
  return json;
}

Json to_json(const Result& result, double read_seconds) {
  const Seconds& seconds = result.seconds;
  Json json = {{"status", to_string(result.status)},
               {"objective", or_null(result.objective)},
               {"bound", or_null(result.bound)},
               {"gap", or_null(result.gap)},
               {"max_violation", or_null(result.max_violation)},
               {"nodes", result.nodes},
               {"iterations", result.iterations}};
  json["seconds"] = {
      {"read", read_seconds},       {"solve", seconds.solve}, {"prepare", seconds.prepare},
      {"lp", seconds.lp},           {"data", seconds.data},   {"projection", seconds.projection},
      {"barrier", seconds.barrier}, {"check", seconds.check}, {"low_rank", seconds.low_rank}};
  for (const auto& [name, count] : result.counters) json["counters"][name] = count;
  if (!result.reason.empty()) json["reason"] = result.reason;
  if (!result.start_rejected.empty()) json["start_rejected"] = result.start_rejected;
  if (!result.checkpoint_failure.empty()) json["checkpoint_failure"] = result.checkpoint_failure;
  if (result.dimacs) json["dimacs"] = *result.dimacs;
  for (const int row : result.ignored_rows) json["ignored_rows"].push_back(row + 1);
  if (result.verified) json["verified"] = to_json(*result.verified);
  if (result.objective) json["y"] = result.y;
  if (!result.ray.empty()) json["ray"] = result.ray;
  return json;
}

}  // namespace

std::string solve_json(const std::string& file, double read_seconds,
                       std::span<const Result> results) {
  Json json = {{"file", file}};
  json.update(to_json(results.front(), read_seconds));
  for (const Result& result : results.subspan(1)) json["changes"].push_back(to_json(result, 0));
  return to_text(json);
}

std::string check_json(const Inspection& findings) {
  const Violations& violations = findings.violations;
  Json json = {{"feasible", findings.feasible},
               {"objective", findings.objective},
               {"max_violation", violations.worst},
               {"place", violations.place}};
  json["violations"] = {{"bounds", violations.bounds},
                        {"integrality", violations.integrality},
                        {"rows", violations.rows},
                        {"blocks", violations.blocks},
                        {"cones", violations.cones}};
  if (findings.dual) {
    json["bound"] = findings.dual->bound;
    json["dual_residual"] = findings.dual->residual;
    json["dual_negative_part"] = findings.negative_part;
    json["dimacs"] = findings.dual->dimacs;
  }
  if (findings.proves) json["proves"] = to_string(*findings.proves);
  if (findings.verified) json["verified"] = to_json(*findings.verified);
  return to_text(json);
}

// SDPA's programs put braces around a point, too.
bool opens_json(std::string_view text) {
  if (!text.starts_with('{')) return text.starts_with('[');
  const std::string_view rest = trim(text.substr(1));
  return rest.empty() || rest.starts_with('"') || rest.starts_with('}');
}

std::vector<double> read_json_point(LineReader& reader, int variables) {
  const JsonTree json = read_json_tree(reader);
  const std::uint32_t line = json.line;
  const JsonTree* y = json.kind == JsonTree::Kind::kObject ? json.find("y") : &json;
  if (y == nullptr) reader.fail_at(line, "the JSON has no point \"y\"");
  const auto is_number = [](const JsonTree& item) { return item.kind == JsonTree::Kind::kNumber; };
  if (y->kind != JsonTree::Kind::kList || !std::ranges::all_of(y->items, is_number)) {
    reader.fail_at(line, "the point \"y\" is not a list of numbers");
  }
  if (std::ssize(y->items) != variables) {
    reader.fail_at(line, fmt::format("the point has {} values, but the problem has {} variables",
                                     y->items.size(), variables));
  }
  std::vector<double> point(variables);
  std::ranges::transform(y->items, point.begin(), &JsonTree::number);
  return point;
}

}  // namespace pierce::internal
