#include "cutting/core/monitor.h"

#include <algorithm>

#include "model/memory.h"

namespace pierce::internal {

double memory_allowed(const Options& options) {
  return std::min(usable_memory(), options.memory_limit * 1e6);
}

}  // namespace pierce::internal
