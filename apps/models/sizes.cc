#include "apps/models/sizes.h"

#include <fmt/core.h>

#include <cmath>

#include "model/formats/size_limits.h"
#include "model/memory.h"
#include "model/storage/block_data.h"
#include "pierce/error.h"

namespace pierce::internal {
namespace {

constexpr double kWorkingTriangles = 6;
// Its pairs stay below kMostVariables.
constexpr int kLargestPairedOrder = 9000;

void require_rule(bool holds, std::string_view what, double value, std::string_view rule) {
  if (!holds) throw InputError(fmt::format("{} is {}, but must be {}", what, value, rule));
}

}  // namespace

void require_between(std::string_view what, std::int64_t value, std::int64_t least,
                     std::int64_t most) {
  if (value < least || value > most) {
    throw InputError(fmt::format("{} is {}, but must be from {} to {}", what, value, least, most));
  }
}

void require_finite(std::string_view what, double value) {
  require_rule(std::isfinite(value), what, value, "finite");
}

void require_amount(std::string_view what, double value) {
  require_rule(std::isfinite(value) && value >= 0, what, value, "finite and not negative");
}

void require_positive(std::string_view what, double value) {
  require_rule(std::isfinite(value) && value > 0, what, value, "finite and positive");
}

void require_limit(std::string_view what, double value) {
  require_rule(value > 0, what, value, "positive");
}

void require_point(std::span<const double> y, int variables) {
  if (std::ssize(y) != variables) {
    throw InputError(fmt::format("the point has {} values, but the problem has {} variables",
                                 y.size(), variables));
  }
  for (const double value : y) require_finite("a value of the point", value);
}

double dense_bytes(int order, double matrices) {
  return (matrices + kWorkingTriangles) * double(packed_size(order) * sizeof(double));
}

void require_bytes(double bytes) {
  if (const double memory = usable_memory(); bytes > memory) {
    throw InputError(describe_shortage(bytes, memory));
  }
}

void require_dense_size(int order, std::int64_t variables) {
  require_between("the order", order, 1, kLargestOrder);
  require_between("the number of variables", variables, 1, kMostVariables);
  require_bytes(dense_bytes(order, double(variables + 1)) + kBytesPerItem * double(variables));
}

void require_pairs_size(int order, double items) {
  require_between("the order of the block", order, 1, kLargestPairedOrder);
  require_bytes(dense_bytes(order, 1) + kBytesPerItem * items * double(packed_size(order)));
}

}  // namespace pierce::internal
