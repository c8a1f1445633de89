#include "model/formats/writers.h"

#include <fmt/core.h>

#include <algorithm>
#include <string_view>

#include "model/formats/problem_file.h"

namespace pierce {
namespace internal {
namespace {

// The part of the problem that the format cannot hold; empty if there is none.
std::string_view obstacle(const Problem& problem, Format format) {
  const auto any_row = [&](auto test) {
    return std::any_of(problem.rows().begin(), problem.rows().end(), test);
  };
  if (!problem.constraints().empty()) return "constraints that are given as code";
  if (any_row([](const Row& row) { return row.budget > 0 && row.deviation > 0; })) {
    return "robust rows";
  }
  if (format != Format::kSdpa && any_row([](const Row& row) { return row.indicator >= 0; })) {
    return "indicator rows";
  }
  if (format == Format::kCbf) return "";
  if (!problem.cones().empty()) return "second-order, exponential or power cones";
  if (problem.sense() == Sense::kMaximize) return "a maximisation";
  if (problem.offset() != 0) return "a constant in the objective";
  return {};
}

}  // namespace

void write_file(const Problem& problem, const std::string& path, Format format,
                const std::string& comment) {
  if (const std::string_view part = obstacle(problem, format); !part.empty()) {
    throw InputError(fmt::format("{}: {} cannot hold {}", path, format_name(format), part));
  }
  OutputFile out(path);
  if (!comment.empty()) out.print("{} {}\n", format == Format::kCbf ? '#' : '"', comment);
  if (format == Format::kCbf) {
    write_cbf(problem, out);
  } else {
    write_sdpa(problem, format, out);
  }
  out.commit();
}

}  // namespace internal

void write_problem(const Problem& problem, const std::string& path, Format format) {
  internal::write_file(problem, path, format, {});
}

}  // namespace pierce
